//! A figure: a system with its algorithm and style, and what renderers ask of it.

use std::sync::{Arc, OnceLock};

use rayon::iter::Either;

use super::method::IfsMethodOf;
use super::style::{ColorBy, PaletteColoring, Style};
use crate::fractal::density::{Palette, SamplingContext};
use crate::fractal::ifs::{
    Address, Affine, CurvedSystem, FigureHull, FigurePart, MapDomain, OrbitPoint, System,
};
use crate::math::{Bounds, Vec3};
use crate::scene::color::{Color, Gamma};

/// A box smaller than this share of its coordinates is what rounding leaves around a single point.
const POINT_TOLERANCE: f64 = 1e-12;
/// Below this, squares of lengths stay finite too.
const MAX_COORDINATE: f64 = 1e100;
/// A solid's flat and linear parts are given a thickness, of up to this share of its length.
const THICKNESS_MARGIN: f64 = 0.02;

/// A figure with finite bounds. `S` is the type of a solid initiator.
#[derive(Clone, Debug)]
pub struct IfsOf<S> {
    /// Of a curved map, this has only the probability and the transforms before its formula.
    pub system: System,
    curved: Option<Arc<CurvedSystem>>,
    /// `None` goes on until the parts are finer than a pixel, or plays the chaos game.
    pub steps: Option<u32>,
    pub method: IfsMethodOf<S>,
    pub style: Style,
    bounds: Bounds,
    part_bounds: OnceLock<Vec<Bounds>>,
}

impl<S> IfsOf<S> {
    /// `None` if the figure runs off to infinity.
    pub fn new(
        system: System,
        steps: Option<u32>,
        method: IfsMethodOf<S>,
        style: Style,
    ) -> Option<Self> {
        let mut bounds = method.bounds(&system, steps)?;
        if bounds.size().max() < POINT_TOLERANCE * bounds.center().amax() {
            bounds = Bounds::around([bounds.center()]);
        }
        let farthest = bounds.min.amax().max(bounds.max.amax());
        if bounds.is_finite() && farthest < MAX_COORDINATE {
            Some(Self {
                system,
                curved: None,
                steps,
                method,
                style,
                bounds,
                part_bounds: OnceLock::new(),
            })
        } else {
            None
        }
    }

    /// The random figure of a system with curved maps, in the default style.
    pub fn with_curved_maps(system: System, curved: CurvedSystem, samples: Option<u64>) -> Self {
        Self {
            system,
            steps: curved.steps(),
            method: IfsMethodOf::Random { samples, range: curved.range() },
            style: Style::default(),
            bounds: curved.bounds(),
            part_bounds: OnceLock::new(),
            curved: Some(Arc::new(curved)),
        }
    }

    /// The whole maps, if some of them are formulas. Such a figure has no parts that are known.
    pub fn curved(&self) -> Option<&CurvedSystem> {
        self.curved.as_deref()
    }

    /// `count` random points in batches, of walks that start in `range`.
    pub fn samples(
        &self,
        count: u64,
        range: Bounds,
        context: SamplingContext,
    ) -> impl Iterator<Item = Vec<OrbitPoint>> {
        let SamplingContext { seed, cancel, .. } = context;
        match self.curved() {
            Some(curved) => Either::Left(curved.samples(count, context)),
            None => Either::Right(self.system.samples(count, self.steps, range, seed, cancel)),
        }
    }

    /// A tight box around the figure, in its own space. A system that is curved, or contracts only
    /// on average, may have a few outliers beyond it.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// The word for its algorithm in a scene.
    pub fn algorithm(&self) -> &'static str {
        match self.method {
            IfsMethodOf::Solid { .. } | IfsMethodOf::Absolute(_) => "absolute",
            IfsMethodOf::Relative { .. } => "relative",
            IfsMethodOf::Random { .. } => "random",
        }
    }

    /// Whether the figure lies in the plane z = 0 of its own space.
    pub fn is_flat(&self) -> bool {
        self.system.domain() == MapDomain::Plane
    }

    /// The initiator, if the figure is a solid that rays meet as a tree of instances.
    pub fn solid(&self) -> Option<&S> {
        match &self.method {
            IfsMethodOf::Solid { initiator, .. } => Some(initiator),
            _ => None,
        }
    }

    /// The same initiator, to be replaced by one that keeps within its box.
    pub fn solid_mut(&mut self) -> Option<&mut S> {
        match &mut self.method {
            IfsMethodOf::Solid { initiator, .. } => Some(initiator),
            _ => None,
        }
    }

    /// The summed volumes of the copies of the initiator, in units of its own. Much more than 1 shows
    /// that they overlap.
    pub fn summed_volume(&self) -> f64 {
        let per_step: f64 =
            self.system.maps().iter().map(|map| map.linear.determinant().abs()).sum();
        per_step.powf(self.steps.map_or(f64::INFINITY, f64::from))
    }

    /// Whether the maps' images together have more area than the whole, or in space more volume.
    pub fn must_overlap(&self) -> bool {
        let is_flat = self.is_flat();
        let shares = self.system.maps().iter().map(|map| {
            let area = map.linear.fixed_view::<2, 2>(0, 0).determinant();
            if is_flat { area.abs() } else { map.linear.determinant().abs() }
        });
        shares.sum::<f64>() > 1.0
    }

    /// Whether parts may differ in colour by their address.
    pub fn has_part_colors(&self) -> bool {
        match self.style.color_by() {
            Some(by) => matches!(by, ColorBy::Map | ColorBy::Path),
            None => !self.style.map_colors.is_empty(),
        }
    }

    /// Whether no light gets through any colour that a part may have of its own.
    pub fn has_opaque_parts(&self) -> bool {
        self.style.map_colors.iter().flatten().all(|color| color.is_opaque())
            && self.style.coloring.as_ref().is_none_or(|coloring| coloring.palette.is_opaque())
    }

    /// The colour of a part, if it has one that wins over the object's pigment.
    pub fn color(&self, address: Address, gamma: Gamma) -> Option<Color> {
        self.color_with(address, |palette, tone| Color::from_palette(palette, tone, gamma))
    }

    /// The same, for a caller that can read the palette faster.
    pub fn color_with(
        &self,
        address: Address,
        read_palette: impl FnOnce(&Palette, f32) -> Color,
    ) -> Option<Color> {
        let map_color = self.style.map_colors.get(address.map).copied().flatten();
        let Some(PaletteColoring { by, palette }) = &self.style.coloring else { return map_color };
        match by {
            ColorBy::Density(_) => None,
            ColorBy::Map if map_color.is_some() => map_color,
            ColorBy::Map => {
                let last_map = (self.system.maps().len() - 1).max(1);
                Some(read_palette(palette, address.map as f32 / last_map as f32))
            }
            ColorBy::Path => Some(read_palette(palette, address.fraction as f32)),
        }
    }

    /// The figure before it is subdivided, moved by `map`: one part, or one for each side.
    pub fn roots(&self, map: &Affine) -> Vec<FigurePart> {
        let IfsMethodOf::Relative { chain, initiator } = &self.method else {
            return vec![FigurePart::whole(*map)];
        };
        let count = initiator.sides().count();
        let root = |(number, (from, to))| {
            FigurePart::side(map.after(&chain.onto(from, to)), number, count)
        };
        initiator.sides().enumerate().map(root).collect()
    }

    /// For each map of a curve, whether its image runs backwards. Otherwise empty.
    pub fn reversals(&self) -> &[bool] {
        match &self.method {
            IfsMethodOf::Relative { chain, .. } => &chain.reversed,
            _ => &[],
        }
    }

    /// Boxes around the figure's parts in their own space, by the steps that those have left. The
    /// last serves for all greater numbers, and so for the whole. Empty if the figure has no bound.
    pub fn part_bounds(&self) -> &[Bounds] {
        self.part_bounds.get_or_init(|| {
            let Some(hull) = self.rough_hull() else { return Vec::new() };
            hull.step_classes().into_iter().map(|steps| hull.bounds(steps)).collect()
        })
    }

    /// A box around each of the `roots` in its own space, or else around most of the figure.
    pub fn root_bounds(&self) -> Bounds {
        self.part_bounds().last().copied().unwrap_or(self.bounds)
    }

    /// The support function, rounded up: for each direction, a little more than its greatest
    /// product with the figure's points. `None` if the figure has no bound.
    pub fn support(&self, directions: &[Vec3]) -> Option<Vec<f64>> {
        let hull = self.rough_hull()?;
        let roots = self.roots(&Affine::IDENTITY);
        let is_solid = self.solid().is_some();
        let margin = if is_solid { THICKNESS_MARGIN * self.bounds.size().max() } else { 0.0 };
        let support = |direction: &Vec3| {
            let of_root = |FigurePart { map, .. }: &FigurePart| {
                let own_direction = map.linear.tr_mul(direction);
                direction.dot(&map.offset) + hull.support(own_direction, hull.whole())
            };
            let greatest = roots.iter().map(of_root).fold(f64::NEG_INFINITY, f64::max);
            greatest + margin * direction.norm()
        };
        Some(directions.iter().map(support).collect())
    }

    fn rough_hull(&self) -> Option<FigureHull> {
        if self.curved.is_some() {
            return None;
        }
        Some(self.method.hull(&self.system, self.steps)?.rough())
    }
}
