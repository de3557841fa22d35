//! What a texture has where the scene gives nothing.

use std::sync::LazyLock;

use crate::lang::build::context::BuildContext;
use crate::scene::texture::{
    BlendMap, BlockPattern, EscapeTime, PatternKind, RationalMap, TextureLayer,
};
use crate::scene::{Color, Finish, Pigment, Rgb, Texture};

/// The top layer of the `#default` texture, or of the dialect's if that one has no layers.
pub fn layer(cx: &BuildContext) -> TextureLayer {
    let top = |texture: &Texture| match texture {
        Texture::Layers(layers) => layers.last().cloned(),
        Texture::Patterned(_) => None,
    };
    let black = TextureLayer {
        pigment: Pigment::Plain(Color::BLACK),
        normal: None,
        finish: Finish::POVRAY,
    };
    top(&cx.default_texture).or_else(|| top(&cx.initial_texture)).unwrap_or(black)
}

/// The corners of the colour cube, of which most of POV-Ray's defaults are made.
const BLACK: [f32; 3] = [0.0; 3];
const WHITE: [f32; 3] = [1.0; 3];
const RED: [f32; 3] = [1.0, 0.0, 0.0];
const GREEN: [f32; 3] = [0.0, 1.0, 0.0];
const BLUE: [f32; 3] = [0.0, 0.0, 1.0];
const CYAN: [f32; 3] = [0.0, 1.0, 1.0];
const MAGENTA: [f32; 3] = [1.0, 0.0, 1.0];
const YELLOW: [f32; 3] = [1.0, 1.0, 0.0];

fn plain(rgb: [f32; 3]) -> Pigment {
    Pigment::Plain(Color::opaque(Rgb::from(rgb)))
}

/// The colour of a block that the scene gives none.
pub fn block_color(blocks: &BlockPattern, number: usize) -> Pigment {
    plain(match blocks {
        BlockPattern::Brick { .. } => [[0.5; 3], [0.6, 0.15, 0.15]][number],
        BlockPattern::Cubic | BlockPattern::Square | BlockPattern::Triangular => {
            [RED, GREEN, BLUE, YELLOW, CYAN, MAGENTA][number]
        }
        _ => [BLUE, GREEN, RED][number],
    })
}

/// The colours of the patterns that the scene gives no map. All but the orbit trap's are those that
/// POV-Ray shows.
struct DefaultColorMaps {
    gray: BlendMap<Pigment>,
    bozo: BlendMap<Pigment>,
    wood: BlendMap<Pigment>,
    marble: BlendMap<Pigment>,
    radial: BlendMap<Pigment>,
    mandel: BlendMap<Pigment>,
    agate: BlendMap<Pigment>,
    orbit_trap: BlendMap<Pigment>,
}

/// Made once, so that [`is_color_map`] can know them by their addresses.
static COLOR_MAPS: LazyLock<DefaultColorMaps> = LazyLock::new(|| DefaultColorMaps {
    gray: map_of(&[(0.0, BLACK), (1.0, WHITE)]),
    bozo: map_of(&[(0.4, WHITE), (0.4, GREEN), (0.6, GREEN), (0.6, BLUE), (0.8, BLUE), (0.8, RED)]),
    wood: map_of(&[(0.6, [0.666, 0.312, 0.2]), (0.6, [0.4, 0.133, 0.066])]),
    marble: map_of(&[(0.0, [0.9, 0.8, 0.8]), (0.9, [0.9, 0.08, 0.08]), (0.9, BLACK)]),
    radial: map_of(&[(0.0, CYAN), (0.333, YELLOW), (0.666, MAGENTA), (1.0, CYAN)]),
    mandel: map_of(&[(0.001, BLACK), (0.001, YELLOW), (0.015, MAGENTA), (0.1, CYAN)]),
    agate: map_of(&[
        (0.0, WHITE),
        (0.5, [0.95, 0.75, 0.5]),
        (0.5, [0.9, 0.7, 0.5]),
        (0.6, [0.9, 0.7, 0.4]),
        (0.6, [1.0, 0.7, 0.4]),
        (1.0, [0.6, 0.3, 0.0]),
    ]),
    orbit_trap: map_of(&[
        (0.0, [1.0, 0.9, 0.6]),
        (0.2, [1.0, 0.5, 0.05]),
        (0.4, [0.7, 0.06, 0.08]),
        (0.6, [0.16, 0.03, 0.3]),
        (0.8, [0.02, 0.25, 0.55]),
        (1.0, [0.45, 0.8, 0.85]),
    ]),
});

fn map_of(stops: &[(f64, [f32; 3])]) -> BlendMap<Pigment> {
    let entries = stops.iter().map(|&(key, rgb)| (key, plain(rgb)));
    BlendMap::new(entries.collect()).expect("each default map has entries")
}

/// The colours of a pattern that the scene gives no map.
pub fn color_map(kind: &PatternKind) -> BlendMap<Pigment> {
    let maps = &*COLOR_MAPS;
    let map = match kind {
        PatternKind::Bozo => &maps.bozo,
        PatternKind::Wood => &maps.wood,
        PatternKind::Marble => &maps.marble,
        PatternKind::Radial => &maps.radial,
        PatternKind::EscapeTime(EscapeTime { c: None, map: RationalMap::Power(_), .. }) => {
            &maps.mandel
        }
        PatternKind::Agate { .. } => &maps.agate,
        PatternKind::OrbitTrap { .. } => &maps.orbit_trap,
        _ => &maps.gray,
    };
    map.clone()
}

/// Whether a map came from [`color_map`], and not from the scene.
pub fn is_color_map(map: &BlendMap<Pigment>) -> bool {
    let DefaultColorMaps { gray, bozo, wood, marble, radial, mandel, agate, orbit_trap } =
        &*COLOR_MAPS;
    let all = [gray, bozo, wood, marble, radial, mandel, agate, orbit_trap];
    all.iter().any(|default| std::ptr::eq(default.entries(), map.entries()))
}
