//! Cuts a random figure into pieces that are in view.
//!
//! A piece is the image of the whole figure under a run of maps, and holds the product of their
//! probabilities. So points of the whole figure, sent through a piece's map, sample that piece
//! alone, however small it is.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::lens::{Lens, Rect};
use crate::fractal::ifs::{FigurePart, MAX_DEPTH};
use crate::scene::ifs::{ColorBy, Ifs};

/// A piece that sticks out of the picture is divided down to this share of the picture's length.
const EDGE_LENGTH: f64 = 1.0 / 16.0;
/// The same for every piece, where thin parts are to get extra samples.
const EVEN_LENGTH: f64 = 1.0 / 8.0;
/// Colour changes along the path in at least this many steps.
const PATH_STEPS: f64 = 400.0;
/// Where pieces overlap, their number grows without end as they shrink. Past these numbers of
/// pieces still to divide, and of finished ones, a fair selection stands for all.
const MAX_OPEN: usize = 4096;
const MAX_FINISHED: usize = 1 << 17;

#[derive(Clone, Copy)]
pub struct Piece {
    /// Its map leads to camera space.
    pub part: FigurePart,
    /// The share of all points that fall in it.
    pub mass: f64,
    pub place: Rect,
    /// About how many pixels it covers.
    pub area: f64,
}

/// With `even`, no piece is large.
pub fn in_view(ifs: &Ifs, lens: &Lens, even: bool, seed: u64) -> Vec<Piece> {
    let (maps, probabilities) = (ifs.system.maps(), ifs.system.probabilities());
    let window = Rect::from(lens.region);
    let by_path = ifs.style.shading.as_ref().is_some_and(|shading| shading.by == ColorBy::Path);
    let divides = |Piece { part, place, .. }: &Piece| {
        let inside = window.holds(place.min) && window.holds(place.max);
        let share = if lens.is_bounded() { place.length() / window.length() } else { 0.0 };
        part.depth < ifs.steps.unwrap_or(MAX_DEPTH).min(MAX_DEPTH)
            && ((!inside && share > EDGE_LENGTH)
                || (even && share > EVEN_LENGTH)
                || (by_path && part.share * PATH_STEPS > 1.0)
                || (ifs.has_part_colors() && part.depth == 0))
    };
    let piece = |part: FigurePart, mass: f64| {
        let place = lens.place(&part).filter(|place| mass > 0.0 && place.meets(&window))?;
        Some(Piece { part, mass, place, area: area(&part, place, lens) })
    };

    let mut random = StdRng::seed_from_u64(seed);
    let roots = ifs.roots(&lens.to_camera).into_iter();
    let mut open: Vec<Piece> = roots.filter_map(|root| piece(root, root.share)).collect();
    let mut finished = Vec::new();
    while !open.is_empty() {
        finished.extend(open.extract_if(.., |piece| !divides(piece)));
        thin_out(&mut finished, MAX_FINISHED, &mut random);
        thin_out(&mut open, MAX_OPEN.min(8 * MAX_FINISHED / maps.len()), &mut random);
        let children = open.iter().flat_map(|parent| {
            probabilities.iter().enumerate().filter_map(|(map, probability)| {
                piece(parent.part.child(map, maps, &[]), parent.mass * probability)
            })
        });
        open = children.collect();
    }
    finished
}

/// The area of the shadow of a part's box, with a pixel's width for one that is seen edge-on.
fn area(part: &FigurePart, place: Rect, lens: &Lens) -> f64 {
    let most = place.pixels_of(lens.region).map_or(1.0, |region| region.pixel_count() as f64);
    let Some(bounds) = lens.own_box(part) else { return most };
    let z = if lens.is_perspective() { part.map.point(bounds.center()).z } else { 1.0 };
    let [a, b, c] = [0, 1, 2].map(|i| part.map.linear.column(i).xy() * bounds.size()[i] / z);
    let faces = a.perp(&b).abs() + b.perp(&c).abs() + c.perp(&a).abs();
    most.min(faces + place.length() + 1.0)
}

/// If there are more than `most` pieces, keeps about half that many. Each is kept with a chance by
/// its mass or its area, and its mass grows to make up for that chance.
fn thin_out(pieces: &mut Vec<Piece>, most: usize, random: &mut StdRng) {
    if pieces.len() <= most {
        return;
    }
    let mass: f64 = pieces.iter().map(|piece| piece.mass).sum();
    let area: f64 = pieces.iter().map(|piece| piece.area).sum();
    pieces.retain_mut(|piece| {
        let chance = ((piece.mass / mass + piece.area / area) * most as f64 / 4.0).min(1.0);
        piece.mass /= chance;
        random.random::<f64>() < chance
    });
}
