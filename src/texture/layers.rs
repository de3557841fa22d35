//! Flattens a texture at a batch's points into weighted stacks of layers.

use super::blend::WeightedRows;
use super::context::TextureContext;
use super::soa::{Colors, Vectors};
use super::{bump, pattern};
use crate::scene::texture::{MapEntry, TextureLayer};
use crate::scene::{Color, Finish, Texture};

/// One layer of a texture, on those points of a batch where it shows.
pub struct LayerBatch<'t> {
    /// Those points' rows in the batch, in ascending order. The columns below have one row for each.
    pub rows: Vec<u32>,
    pub colors: Colors,
    /// The shading normals, if the layer has bumps: in world space, of unit length.
    pub normals: Option<Vectors>,
    /// `Some` on the top layer of a stack: its shares, where a map blends several textures.
    pub stack_weights: Option<Vec<f32>>,
    pub finish: &'t Finish,
}

/// The colour of one layer at one point.
#[derive(Clone, Copy, Debug)]
pub struct LayerSample {
    pub color: Color,
    /// `Some` on the top layer of a stack: its share, where a map blends several textures.
    pub stack_weight: Option<f32>,
}

impl LayerBatch<'_> {
    /// At the point that is `index` in `rows`.
    pub fn sample(&self, index: usize) -> LayerSample {
        let stack_weight = self.stack_weights.as_ref().map(|weights| weights[index]);
        LayerSample { color: self.colors.color(index), stack_weight }
    }
}

/// The layers that show at `points`. Those of any one point come stack by stack, each from its top
/// layer down to its first opaque one.
pub fn sample_layers<'t>(
    texture: &'t Texture,
    points: &Vectors,
    context: &TextureContext,
) -> Vec<LayerBatch<'t>> {
    let mut batches = Vec::new();
    push_stacks(texture, WeightedRows::all(points.len(), 1.0), points, context, &mut batches);
    batches
}

/// Whether the texture reads `TextureContext::julia`.
pub fn needs_orbit(texture: &Texture) -> bool {
    texture.summary().needs_orbit
}

/// `points` are those of `selection` in the whole batch, and each one's stacks share its weight.
fn push_stacks<'t>(
    texture: &'t Texture,
    selection: WeightedRows,
    points: &Vectors,
    context: &TextureContext,
    batches: &mut Vec<LayerBatch<'t>>,
) {
    let patterned = match texture {
        Texture::Patterned(patterned) => patterned,
        Texture::Layers(layers) => {
            let WeightedRows { rows, weights } = selection;
            return push_layers(layers, rows, Some(weights), points, context, batches);
        }
    };
    let pattern = &patterned.pattern;
    let points = pattern::pattern_points(context.level, pattern, &patterned.space, points);
    let placement = &patterned.space.transforms_then(context.placement);
    let context = TextureContext { placement, ..*context };
    for (entry, chosen) in pattern::choose(pattern, &patterned.map, &points, &context) {
        let in_batch = WeightedRows {
            rows: chosen.iter().map(|(row, _)| selection.rows[row]).collect(),
            weights: chosen.iter().map(|(row, share)| selection.weights[row] * share).collect(),
        };
        context.with_rows(&points, &chosen.rows, |points, context| {
            push_stacks(entry, in_batch, points, context, batches);
        });
    }
}

/// Pushes the last of `layers`, and then the others where it lets light through.
fn push_layers<'t>(
    layers: &'t [TextureLayer],
    rows: Vec<u32>,
    stack_weights: Option<Vec<f32>>,
    points: &Vectors,
    context: &TextureContext,
    batches: &mut Vec<LayerBatch<'t>>,
) {
    let Some((top, lower)) = layers.split_last() else { return };
    // Patterns such as `slope` and `aoi` see the normal with its bumps.
    let normals = top.normal.as_ref().map(|bumps| bump::shading_normals(bumps, points, context));
    let bumped =
        TextureContext { normals: normals.as_ref().unwrap_or(context.normals), ..*context };
    let colors = pattern::pigment_colors(&top.pigment, points, &bumped);

    let candidates = if lower.is_empty() { 0 } else { points.len() as u32 };
    let clear: Vec<u32> =
        (0..candidates).filter(|&row| !colors.color(row as usize).is_opaque()).collect();
    let lower_rows = clear.iter().map(|&row| rows[row as usize]).collect();
    batches.push(LayerBatch { rows, colors, normals, stack_weights, finish: &top.finish });
    if !clear.is_empty() {
        context.with_rows(points, &clear, |points, context| {
            push_layers(lower, lower_rows, None, points, context, batches);
        });
    }
}
