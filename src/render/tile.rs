//! One tile's colours: a ray through each pixel, then more where the picture has an edge.

use std::cell::RefCell;
use std::f32::consts::TAU;

use super::develop::{Canvas, Rgba};
use super::set::Set;
use super::shade::{Shader, WAVE};
use super::shots::{self, LensPoints, Shot};
use super::{Film, Format, Renderer};
use crate::bake::ifs::{Dab, Overlay};
use crate::geometry::{Beam, LANES, each, get};
use crate::math::Vec2;
use crate::scene::{FocalBlur, Region};

/// Blur with fewer rays than this is visibly grainy, whatever the scene asks for.
const FEWEST_BLUR_RAYS: u32 = 48;

/// Off a pixel's centre, a slanted face may lie this much before a figure that is drawn on it.
const SLANT_IN_PIXELS: f64 = 4.0;

#[derive(Default)]
struct Workspace {
    shader: Shader,
    shots: Vec<Shot>,
    canvas: Canvas,
}

thread_local! {
    static WORKSPACE: RefCell<Workspace> = RefCell::default();
}

impl Renderer<'_> {
    /// How many pixels around a tile are sampled with it, to find the edges at its rim.
    pub(super) fn apron(&self) -> u32 {
        let measures = matches!(self.options.format, Format::Depth | Format::Normal);
        u32::from(self.options.antialias > 1 && !measures && self.blur().is_none())
    }

    fn blur(&self) -> Option<FocalBlur> {
        self.set.view.camera.blur.filter(|blur| blur.aperture != 0.0)
    }

    /// Whether it is certain that the tile has only background, and perhaps overlays.
    fn shows_nothing(&self, Region { x, y, width, height }: Region) -> bool {
        let corners = [[x, y], [x + width, y], [x + width, y + height], [x, y + height]];
        let edges = corners.map(|[x, y]| self.set.view.line(Vec2::new(x.into(), y.into())));
        self.set.air.is_plain() && self.set.world.is_clear(&Beam::new(edges))
    }

    pub(super) fn paint(&self, tile: Region) -> Film {
        let apron = self.apron();
        let (x, y) = (tile.x.saturating_sub(apron), tile.y.saturating_sub(apron));
        let (width, height) = (tile.x + tile.width + apron - x, tile.y + tile.height + apron - y);
        let area = Region { x, y, width, height }.within(self.set.view.size.whole());
        let touches = |overlay: &&Overlay| overlay.region().within(tile).pixel_count() > 0;
        let overlays = self.overlays.iter().map(|overlay| &**overlay).filter(touches).collect();
        WORKSPACE.with_borrow_mut(|work| {
            let mut painter =
                Painter { renderer: self, tile, area, overlays, work, dabs: Vec::new() };
            match self.blur() {
                Some(blur) => painter.blur(blur.samples.max(FEWEST_BLUR_RAYS)),
                None if self.shows_nothing(tile) => painter.backdrop(),
                None => painter.sharp(),
            }
            self.developer.develop(&work.canvas, tile)
        })
    }
}

struct Painter<'a> {
    renderer: &'a Renderer<'a>,
    tile: Region,
    /// The tile with its apron.
    area: Region,
    overlays: Vec<&'a Overlay>,
    work: &'a mut Workspace,
    dabs: Vec<Dab>,
}

impl Painter<'_> {
    fn expose(&mut self, lens: &[LensPoints], per_pixel: u32) {
        let Renderer { set, cancel, .. } = self.renderer;
        self.work.shader.expose(
            set,
            &self.work.shots,
            lens,
            per_pixel,
            !self.overlays.is_empty(),
            cancel,
        );
    }

    fn backdrop(&mut self) {
        let set = &self.renderer.set;
        let row =
            |y: u32| if set.transparent { Rgba::w() } else { set.air.row(y as f32).push(0.0) };
        self.work.canvas.fill_rows(self.area, row);
        self.lay_overlays(|_, _| f64::INFINITY);
    }

    fn sharp(&mut self) {
        shots::cover(self.area, &mut self.work.shots);
        self.expose(&[], 1);
        self.work.canvas.fill(self.area, &self.work.shader.exposures);
        let edges = match self.renderer.apron() {
            0 => Vec::new(),
            _ => self.work.canvas.edges(self.tile, self.renderer.options.level),
        };
        // Overlays come with smooth edges of their own, so they are laid on only now.
        let (depths, area) = (std::mem::take(&mut self.work.shader.depths), self.area);
        self.lay_overlays(|x, y| {
            let (shot, lane) = shots::sample_at(area, x, y);
            depths[shot][lane]
        });
        self.refine(&edges);
    }

    /// `depth` gives how far the ray through a pixel's centre went.
    fn lay_overlays(&mut self, depth: impl Fn(u32, u32) -> f64) {
        let tile = self.tile;
        for y in (tile.y..tile.y + tile.height).filter(|_| !self.overlays.is_empty()) {
            for x in tile.x..tile.x + tile.width {
                gather(&self.renderer.set, &self.overlays, x, y, &mut self.dabs);
                if !self.dabs.is_empty() {
                    let color = covered(self.work.canvas.get(x, y), depth(x, y), &self.dabs);
                    self.work.canvas.set(x, y, color);
                }
            }
        }
    }

    /// Replaces each of `pixels` by the mean of a grid of samples.
    fn refine(&mut self, pixels: &[[u32; 2]]) {
        let side = self.renderer.options.antialias;
        let offset = |step: u32| (step as f32 + 0.5) / side as f32;
        let grid = (0..side * side).map(|index| [offset(index % side), offset(index / side)]);
        let offsets: Vec<[f32; 2]> = grid.filter(|&offset| offset != [0.5; 2]).collect();
        let share = ((side * side) as f32).recip();
        let has_center = side % 2 == 1;
        for &[x, y] in pixels {
            let center = self.renderer.developer.clipped(self.work.canvas.get(x, y));
            self.work.canvas.set(x, y, center * if has_center { share } else { 0.0 });
        }
        let mut places = (pixels.iter())
            .flat_map(|&[x, y]| offsets.iter().map(move |[u, v]| (x as f32 + u, y as f32 + v)))
            .peekable();
        while places.peek().is_some() && !self.renderer.is_cancelled() {
            self.work.shots.clear();
            while self.work.shots.len() < WAVE && places.peek().is_some() {
                let mut shot = Shot::default();
                for (lane, place) in (0..LANES).zip(&mut places) {
                    (shot.x[lane], shot.y[lane]) = place;
                    shot.lanes |= 1 << lane;
                }
                self.work.shots.push(shot);
            }
            self.expose(&[], side * side);
            self.accumulate(share);
        }
    }

    /// Each pixel takes the same even patterns of places and of lens points, shifted by a step that
    /// differs from its neighbours', which turns the error into the finest grain.
    fn blur(&mut self, count: u32) {
        const PLASTIC: [f32; 2] = [0.754_877_7, 0.569_840_3];
        const GOLDEN: f32 = 0.618_034;
        self.work.canvas.clear(self.area);
        let mut lens = Vec::new();
        for ray in (0..count).take_while(|_| !self.renderer.is_cancelled()) {
            shots::cover(self.area, &mut self.work.shots);
            lens.resize(self.work.shots.len(), LensPoints::default());
            let [u, v] = PLASTIC.map(|step| ((ray as f32 * step + 0.5).fract() - 0.5) * 0.99);
            for (shot, [across, up]) in self.work.shots.iter_mut().zip(&mut lens) {
                for lane in 0..LANES {
                    let (x, y) = (shot.x[lane] % 256.0, shot.y[lane] % 256.0);
                    let shift = (x * PLASTIC[0] + y * PLASTIC[1]).fract();
                    let radius = ((ray as f32 + shift) / count as f32).sqrt();
                    let (sin, cos) = ((ray as f32 * GOLDEN + shift).fract() * TAU).sin_cos();
                    (across[lane], up[lane]) = (radius * cos, radius * sin);
                    (shot.x[lane], shot.y[lane]) = (shot.x[lane] + u, shot.y[lane] + v);
                }
            }
            self.expose(&lens, count);
            self.accumulate((count as f32).recip());
        }
    }

    /// Adds a share of each sample to its pixel.
    fn accumulate(&mut self, share: f32) {
        for shot in 0..self.work.shots.len() {
            for lane in each(self.work.shots[shot].lanes) {
                let color = self.renderer.developer.clipped(self.sample(shot, lane));
                let Shot { x, y, .. } = &self.work.shots[shot];
                self.work.canvas.add(x[lane] as u32, y[lane] as u32, color * share);
            }
        }
    }

    /// A sample's colour, under the overlays that are nearer than its hit.
    #[inline]
    fn sample(&mut self, shot: usize, lane: usize) -> Rgba {
        let exposure = &self.work.shader.exposures[shot];
        let color = get(&exposure.color, lane).push(exposure.clear[lane]);
        if self.overlays.is_empty() {
            return color;
        }
        let Shot { x, y, .. } = &self.work.shots[shot];
        gather(&self.renderer.set, &self.overlays, x[lane] as u32, y[lane] as u32, &mut self.dabs);
        let depth = self.work.shader.depths[shot][lane];
        let leeway = SLANT_IN_PIXELS * self.renderer.set.view.pixel_width(depth.min(f64::MAX));
        covered(color, depth + leeway, &self.dabs)
    }
}

/// Replaces `dabs` by those at a pixel as they look through the fog, the farthest first.
#[inline]
fn gather(set: &Set, overlays: &[&Overlay], x: u32, y: u32, dabs: &mut Vec<Dab>) {
    dabs.clear();
    for overlay in overlays.iter().filter(|overlay| overlay.region().contains(x, y)) {
        dabs.extend(overlay.dab(x, y));
    }
    for dab in dabs.iter_mut().filter(|_| set.air.has_fog()) {
        let ray = set.view.ray(Vec2::new(x.into(), y.into()).add_scalar(0.5));
        let (own, left) = set.air.veil(&ray, dab.depth);
        dab.color = dab.color.component_mul(&left) + own * dab.coverage;
    }
    if dabs.len() > 1 {
        dabs.sort_by(|a, b| b.depth.total_cmp(&a.depth));
    }
}

/// `color`, which lies at `depth`, under the dabs that are nearer. Rays have unit length only to
/// single precision.
#[inline]
fn covered(color: Rgba, depth: f64, dabs: &[Dab]) -> Rgba {
    let nearer = dabs.iter().filter(|dab| dab.depth <= depth * (1.0 + 1e-6));
    nearer.fold(color, |under, dab| under * (1.0 - dab.coverage) + dab.color.push(0.0))
}
