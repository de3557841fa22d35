//! Answers one request for a picture.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::pose::Pose;
use super::problem::Problem;
use super::protocol::{Quality, Reply, Request, Shown, Slider, check_size};
use super::reshape::drafted;
use super::revision::{Key, Revision};
use super::sliders::Declared;
use super::take::Take;
use super::{Config, julia, text};
use crate::bake;
use crate::job::Failure;
use crate::math::{Vec2, Vec3};
use crate::output::{Header, PictureKind};
use crate::render::defaults::Framing;
use crate::render::{self, Format, Renderer};
use crate::scene::{Camera, Frame, Region, Scene, Size, View};

const DEFAULT_ANTIALIAS: u32 = 3;
/// The box that a saved picture fills if nothing gives it a size.
const FULL: Size = Size { width: 2560, height: 2560 };
/// The box of the picture in which a zoom looks for the surface under the pointer.
const PICKING: Size = Size { width: 255, height: 255 };

/// Samples are kept apart by purpose, so that a draft does not push out those that took long.
#[derive(Default)]
pub struct Caches {
    drafts: bake::Cache,
    finished: bake::Cache,
}

/// Works on the caller's rayon pool. Once `cancel` is set, the reply comes soon and is of no use.
pub fn answer(
    revision: &Revision,
    request: &Request,
    caches: &mut Caches,
    cancel: &AtomicBool,
) -> Reply {
    let (declared, warnings) = revision.sliders(request.room(), cancel);
    let mut problems = warnings.to_vec();
    let mut job = Job { config: &revision.config, request, caches, cancel };
    let shown = job.show(revision, declared, &mut problems);
    let shown = shown.map_err(|failure| problems.extend(Problem::from_failure(&failure))).ok();
    let name = revision.config.scene.file_name().unwrap_or_default().display().to_string();
    Reply { revision: revision.number, name, problems, shown }
}

struct Job<'a> {
    config: &'a Config,
    request: &'a Request,
    caches: &'a mut Caches,
    cancel: &'a AtomicBool,
}

impl<'a> Job<'a> {
    fn show(
        &mut self,
        revision: &Revision,
        declared: &[Declared],
        warnings: &mut Vec<Problem>,
    ) -> Result<Shown, Failure> {
        let (request, room) = (self.request, self.request.room());
        let defines = declared.iter().filter_map(|one| one.define(&request.values)).collect();
        let take = revision.take(&Key { room, defines }, self.cancel)?;
        warnings.extend(Problem::from_report(&take.warnings));
        let Frame { camera: own_camera, mut scene } = take.frame(request.frame, self.cancel)?;

        // Taking in the scene as written too keeps the view still while a slider shrinks things.
        let mut framing = take.framing.clone();
        if !declared.is_empty()
            && let Ok(written) = revision.take(&Key { room, defines: Vec::new() }, self.cancel)
        {
            framing = framing.merged(written.framing.clone());
        }
        let (sliders, values) = self.adjust(declared, &mut scene, &mut framing);

        let camera =
            own_camera.clone().unwrap_or_else(|| framing.camera(take.size().unwrap_or(room)));
        let own_aspect = camera.right.norm() / camera.up.norm();
        let aspect = take.size().map_or(own_aspect, Size::aspect);
        let start = request.pose.clone().map(|pose| pose.with_aspect(own_aspect));
        let start = start.unwrap_or_else(|| Pose::new(&camera, &framing.bounds()));
        let pose = request
            .moves
            .iter()
            .fold(start, |pose, &by| pose.moved(by, |camera, at| self.surface(&scene, camera, at)));

        let (fitted, started) = (fit(aspect, room), Instant::now());
        let (size, antialias) = self.size_and_antialias(&take, fitted, aspect)?;
        let view = View { camera: pose.camera(camera.blur), size };
        let png = self.draw(&scene, view, antialias)?;
        let is_moved = request.pose.is_some() || !request.moves.is_empty();
        Ok(Shown {
            sliders,
            frames: take.frames,
            fps: take.fps,
            flat: framing.is_flat(),
            home: fingerprint(own_camera.as_ref(), framing.is_flat()),
            text: text::camera(&pose, camera.blur) + &values,
            pose: (is_moved && pose.is_sound()).then_some(pose),
            fitted: [fitted.width, fitted.height],
            milliseconds: started.elapsed().as_secs_f64() * 1e3,
            png,
        })
    }

    /// The sliders, and their values as scene text. Those of a Julia solid take effect here.
    fn adjust(
        &self,
        declared: &[Declared],
        scene: &mut Scene,
        framing: &mut Framing,
    ) -> (Vec<Slider>, String) {
        let values = &self.request.values;
        let Some(written) = declared.is_empty().then(|| julia::first(&scene.objects)).flatten()
        else {
            let sliders = declared.iter().flat_map(|one| one.sliders.iter().cloned()).collect();
            return (sliders, declared.iter().map(|one| one.text(values)).collect());
        };
        let adjusted = julia::adjusted(&written, values);
        if adjusted != written {
            *scene = julia::replaced(scene, &written, &adjusted);
            if self.request.pose.is_none() {
                framing.include(scene, self.config.level);
            }
        }
        (julia::sliders(&written), julia::text(&adjusted))
    }

    fn size_and_antialias(
        &self,
        take: &Take,
        fitted: Size,
        aspect: f64,
    ) -> Result<(Size, u32), Failure> {
        let antialias = self.config.antialias.or(take.settings.antialias);
        let antialias = antialias.unwrap_or(DEFAULT_ANTIALIAS);
        match self.request.quality {
            Quality::Draft(share) => {
                let part = |side: u32| (f64::from(side) * share).ceil() as u32;
                Ok((Size { width: part(fitted.width), height: part(fitted.height) }, 1))
            }
            Quality::Sharp => Ok((fitted, antialias)),
            Quality::Full => {
                let is_large = fitted.width > FULL.width || fitted.height > FULL.height;
                let size = take.size().unwrap_or(if is_large { fitted } else { fit(aspect, FULL) });
                let help = "copy the scene text, and render it with `qfs SCENE`";
                check_size(size).map_err(|why| Failure::Input(format!("{why}\n{help}")))?;
                Ok((size, antialias))
            }
        }
    }

    fn options(&self, format: Format, antialias: u32) -> render::Options {
        render::Options { format, antialias, seed: self.config.seed, level: self.config.level }
    }

    fn drafter(
        &mut self,
        scene: &Scene,
        view: &View,
        options: render::Options,
    ) -> Result<Renderer<'a>, bake::Error> {
        Renderer::new(
            &drafted(scene, view.size),
            view,
            options,
            &mut self.caches.drafts,
            self.cancel,
        )
    }

    fn draw(&mut self, scene: &Scene, view: View, antialias: u32) -> Result<Vec<u8>, Failure> {
        let format = Format::Color8 { alpha: false };
        let (options, cancel) = (self.options(format, antialias), self.cancel);
        let renderer = match self.request.quality {
            Quality::Draft(_) => self.drafter(scene, &view, options)?,
            _ => Renderer::new(scene, &view, options, &mut self.caches.finished, cancel)?,
        };
        let (header, mut png) = (Header { size: view.size, format, notes: Vec::new() }, Vec::new());
        let strips = renderer.strips(view.size.whole()).into_iter();
        PictureKind::Png.write(&mut png, &header, strips, |strip| {
            match cancel.load(Ordering::Relaxed) {
                true => Err(Failure::Interrupted(None)),
                false => Ok(renderer.draw(strip)),
            }
        })?;
        Ok(png)
    }

    /// The point that `camera` sees at a place in its picture.
    fn surface(&mut self, scene: &Scene, camera: Camera, [x, y]: [f64; 2]) -> Option<Vec3> {
        // The middle pixel of a camera that is aimed there has exactly the ray that is wanted.
        let direction = camera.direction + camera.right * (x - 0.5) + camera.up * (0.5 - y);
        let view = View { camera: Camera { direction, ..camera }, size: PICKING };
        let options = self.options(Format::Depth, 1);
        let renderer = self.drafter(scene, &view, options).ok()?;
        let middle = Region { x: PICKING.width / 2, y: PICKING.height / 2, width: 1, height: 1 };
        let depth = f64::from(renderer.draw(middle).floats()[0]);
        let ray = view.ray(Vec2::new(PICKING.width.into(), PICKING.height.into()) / 2.0);
        depth.is_finite().then(|| ray.at(depth))
    }
}

/// The largest picture of this shape in `room`.
fn fit(aspect: f64, room: Size) -> Size {
    let side = |length: f64, most: u32| (length.round() as u32).clamp(1, most);
    Size {
        width: side(f64::from(room.height) * aspect, room.width),
        height: side(f64::from(room.width) / aspect, room.height),
    }
}

fn fingerprint(camera: Option<&Camera>, is_flat: bool) -> String {
    let mut hasher = DefaultHasher::new();
    (format!("{camera:?}"), is_flat).hash(&mut hasher);
    format!("{:x}", hasher.finish())
}
