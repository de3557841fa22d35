//! The functions that `function { internal(N) }` names, and that `functions.inc` declares.
//!
//! Each is a formula in terms, so it has derivatives and bounds, and constant parameters fold away.
//! The formulas come from POV-Ray's manual and from fitting the values that it prints, which
//! `tests/outside/functions.sh` compares. Each takes a point and then its parameters.

mod coils;
mod curves;
mod multifractals;
mod solids;
mod surfaces;
mod terms;
#[cfg(test)]
mod tests;

use std::sync::OnceLock;

use crate::formula::{Function, Graph, Term};

/// The number of `f_noise3d`, which depends on the scene's `noise_generator`, and so is not here.
pub const SCENE_NOISE: usize = 76;
/// All numbers are below this.
const NUMBERS: usize = 79;

/// The function with POV-Ray's `number`.
pub fn numbered(number: usize) -> Option<Function> {
    static BUILT: [OnceLock<Option<Function>>; NUMBERS] = [const { OnceLock::new() }; NUMBERS];
    BUILT.get(number)?.get_or_init(|| build(number)).clone()
}

fn build(number: usize) -> Option<Function> {
    Some(match number {
        0 => function(curves::figure_of_eight),
        1 => function(curves::tacnode),
        2 => function(curves::ramphoid_cusp),
        3 => function(curves::trifolium),
        4 => function(surfaces::bicorn),
        5 => function(surfaces::bifolia),
        6 => function(solids::blob),
        7 => function(solids::gaussian_blob),
        8 => function(surfaces::boy_surface),
        9 => function(solids::comma),
        10 => function(solids::ellipsoid_union),
        11 => function(surfaces::crossed_trough),
        12 => function(surfaces::cubic_saddle),
        13 => function(surfaces::cushion),
        14 => function(surfaces::devils_curve),
        15 => function(curves::devils_curve),
        16 => function(surfaces::dupin_cyclide),
        17 => function(solids::ellipsoid),
        18 => function(surfaces::enneper),
        19 => function(solids::flange_cover),
        20 => function(surfaces::folium),
        21 => function(curves::folium),
        22 => function(surfaces::glob),
        23 => function(surfaces::heart),
        24 => function(coils::helical_torus),
        25 => function(coils::helix),
        26 => function(coils::twisted_column),
        27 => function(solids::hexagons),
        28 => function(solids::triangles),
        29 => function(multifractals::heterogeneous),
        30 => function(surfaces::hunt),
        31 => function(surfaces::hyperbolic_torus),
        32 => function(solids::ellipsoid_intersection),
        33 => function(surfaces::kampyle),
        34 => function(curves::kampyle),
        35 => function(surfaces::klein_bottle),
        36 => function(surfaces::kummer),
        37 => function(surfaces::kummer_family),
        38 => function(surfaces::lemniscate),
        39 => function(curves::lemniscate),
        40 => function(solids::weave),
        41 => function(surfaces::mitre),
        42 => function(surfaces::nodal_cubic),
        43 => function(surfaces::cushion),
        44 => function(surfaces::cassini),
        45 => function(surfaces::paraboloid),
        46 => function(surfaces::parabolic_torus),
        47 => function(solids::colatitude),
        48 => function(surfaces::pillow),
        49 => function(surfaces::piriform),
        50 => function(curves::piriform),
        51 => function(solids::polynomial_lathe),
        52 => function(coils::tubes),
        53 => function(solids::orbital),
        54 => function(surfaces::quartic_paraboloid),
        55 => function(surfaces::quartic_saddle),
        56 => function(surfaces::quartic_cylinder),
        57 => function(solids::radius),
        58 => function(multifractals::ridge),
        59 => function(multifractals::ridged),
        60 => function(solids::rounded_box),
        61 => function(solids::sphere),
        62 => function(solids::spikes),
        63 => function(solids::spiky_plane),
        64 => function(coils::spiral),
        65 => function(surfaces::roman_surface),
        66 => function(surfaces::strophoid),
        67 => function(curves::strophoid),
        68 => function(solids::superellipsoid),
        69 => function(solids::longitude),
        70 => function(solids::torus),
        71 => function(surfaces::torus),
        72 => function(surfaces::torus_gumdrop),
        73 => function(surfaces::umbrella),
        74 => function(surfaces::witch_of_agnesi),
        75 => function(curves::witch_of_agnesi),
        78 => function(multifractals::noise),
        _ => return None,
    })
}

fn function<const N: usize>(formula: fn([Term; N]) -> Term) -> Function {
    let graph = Graph::new();
    graph.function(N, &[formula(graph.inputs())])
}
