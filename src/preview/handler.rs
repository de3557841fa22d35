//! Answers one request for a picture.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use super::config::PreviewConfig;
use super::draft::draft_scene;
use super::evaluated::EvaluatedScene;
use super::pose::Pose;
use super::problem::Problem;
use super::protocol::{PictureReply, PictureRequest, Quality, ShownPicture, Slider, check_size};
use super::revision::{EvaluationKey, Revision};
use super::sliders::SliderDeclaration;
use super::{julia, text};
use crate::bake::{BakeCache, BakeError};
use crate::job::{DEFAULT_ANTIALIAS, Failure, proceed};
use crate::math::{Vec2, Vec3};
use crate::output::{PictureHeader, PictureKind};
use crate::render::defaults::Framing;
use crate::render::{PixelFormat, RenderOptions, Renderer};
use crate::scene::{Camera, Frame, Region, SceneDescription, Size, View};

/// The box that a saved picture fills if nothing gives it a size.
const FULL_SIZE: Size = Size { width: 2560, height: 2560 };
/// The box of the picture in which a zoom looks for the surface under the pointer. Its sides are
/// odd, so that it has a middle pixel.
const PICKING_SIZE: Size = Size { width: 255, height: 255 };

/// Samples are kept apart by purpose, so that a draft does not push out those that took long.
#[derive(Default)]
pub struct BakeCaches {
    drafts: BakeCache,
    finished: BakeCache,
}

/// Works on the caller's rayon pool. Once `cancel` is set, the reply comes soon and is of no use.
pub fn answer(
    revision: &Revision,
    request: &PictureRequest,
    caches: &mut BakeCaches,
    cancel: &AtomicBool,
) -> PictureReply {
    let (declared, warnings) = revision.sliders(request.viewport(), cancel);
    let mut problems = warnings.to_vec();
    let mut handler = RequestHandler { config: &revision.config, request, caches, cancel };
    let shown = match handler.show(revision, declared, &mut problems) {
        Ok(shown) => Some(shown),
        Err(failure) => {
            problems.extend(Problem::from_failure(&failure));
            None
        }
    };
    let name = revision.config.scene.file_name().unwrap_or_default().display().to_string();
    PictureReply { revision: revision.number, name, problems, shown }
}

/// One request, with what it is answered from.
struct RequestHandler<'a> {
    config: &'a PreviewConfig,
    request: &'a PictureRequest,
    caches: &'a mut BakeCaches,
    cancel: &'a AtomicBool,
}

impl<'a> RequestHandler<'a> {
    /// Evaluates the scene with the sliders' values, moves the camera, and draws.
    fn show(
        &mut self,
        revision: &Revision,
        declared: &[SliderDeclaration],
        warnings: &mut Vec<Problem>,
    ) -> Result<ShownPicture, Failure> {
        let request = self.request;
        let viewport = request.viewport();
        let defines = declared.iter().filter_map(|one| one.define(&request.values)).collect();
        let evaluated = revision.evaluated(&EvaluationKey { viewport, defines }, self.cancel)?;
        warnings.extend(Problem::from_report(&evaluated.warnings));
        let Frame { camera: own_camera, mut scene } =
            evaluated.frame(request.frame, self.cancel)?;

        // Taking in the scene as written too keeps the view still while a slider shrinks things.
        let mut framing = evaluated.framing.clone();
        let as_written = EvaluationKey { viewport, defines: Vec::new() };
        if !declared.is_empty()
            && let Ok(written) = revision.evaluated(&as_written, self.cancel)
        {
            framing = framing.merged(written.framing.clone());
        }
        let (sliders, values_text) = self.apply_sliders(declared, &mut scene, &mut framing)?;

        let camera = match &own_camera {
            Some(camera) => camera.clone(),
            None => framing.camera(evaluated.size().unwrap_or(viewport)),
        };
        let pose = self.pose(&scene, &camera, &framing);
        let aspect = evaluated.size().map_or(aspect_of(&camera), Size::aspect);
        let fitted = fit(aspect, viewport);

        let started = Instant::now();
        let (size, antialias) = self.size_and_antialias(&evaluated, fitted, aspect)?;
        let view = View { camera: pose.camera(camera.blur), size };
        let png = self.draw(&scene, view, antialias)?;
        let is_moved = request.pose.is_some() || !request.moves.is_empty();
        Ok(ShownPicture {
            sliders,
            frames: evaluated.frame_count,
            fps: evaluated.fps,
            flat: framing.is_flat(),
            home: fingerprint(own_camera.as_ref(), framing.is_flat()),
            text: text::camera(&pose, camera.blur) + &values_text,
            pose: (is_moved && pose.is_sound()).then_some(pose),
            fitted: [fitted.width, fitted.height],
            milliseconds: started.elapsed().as_secs_f64() * 1e3,
            png,
        })
    }

    /// Where the request's moves lead, from its own pose or else from the scene's `camera`.
    fn pose(&mut self, scene: &SceneDescription, camera: &Camera, framing: &Framing) -> Pose {
        let request = self.request;
        let mut pose = match &request.pose {
            Some(pose) => pose.clone().with_aspect(aspect_of(camera)),
            None => Pose::new(camera, &framing.bounds()),
        };
        for &step in &request.moves {
            pose = pose.moved(step, |camera, at| self.pick(scene, camera, at));
        }
        pose
    }

    /// The sliders, and their values as scene text. Those of a Julia solid take effect here.
    fn apply_sliders(
        &self,
        declared: &[SliderDeclaration],
        scene: &mut SceneDescription,
        framing: &mut Framing,
    ) -> Result<(Vec<Slider>, String), Failure> {
        let values = &self.request.values;
        let solid = if declared.is_empty() { julia::first(&scene.objects) } else { None };
        let Some(written) = solid else {
            let sliders = declared.iter().flat_map(|one| one.sliders.iter().cloned()).collect();
            return Ok((sliders, declared.iter().map(|one| one.text(values)).collect()));
        };
        let adjusted = julia::adjusted(&written, values);
        if adjusted != written {
            scene.objects = julia::replaced(&scene.objects, &written, &adjusted);
            if self.request.pose.is_none() {
                framing.include(scene, self.config.level, self.cancel)?;
            }
        }
        Ok((julia::sliders(&written), julia::text(&adjusted)))
    }

    fn size_and_antialias(
        &self,
        evaluated: &EvaluatedScene,
        fitted: Size,
        aspect: f64,
    ) -> Result<(Size, u32), Failure> {
        let antialias = self.config.antialias.or(evaluated.settings.antialias);
        let antialias = antialias.unwrap_or(DEFAULT_ANTIALIAS);
        match self.request.quality {
            Quality::Draft(share) => {
                let part = |side: u32| (f64::from(side) * share).ceil() as u32;
                Ok((Size { width: part(fitted.width), height: part(fitted.height) }, 1))
            }
            Quality::Sharp => Ok((fitted, antialias)),
            Quality::Full => {
                let is_large = fitted.width > FULL_SIZE.width || fitted.height > FULL_SIZE.height;
                let size = evaluated.size().unwrap_or(if is_large {
                    fitted
                } else {
                    fit(aspect, FULL_SIZE)
                });
                let help = "copy the scene text, and render it with `qfs SCENE`";
                check_size(size).map_err(|why| Failure::Input(format!("{why}\n{help}")))?;
                Ok((size, antialias))
            }
        }
    }

    fn options(&self, format: PixelFormat, antialias: u32) -> RenderOptions {
        RenderOptions { format, antialias, seed: self.config.seed, level: self.config.level }
    }

    /// A renderer of `scene` with no more samples than a draft needs.
    fn draft_renderer(
        &mut self,
        scene: &SceneDescription,
        view: &View,
        options: RenderOptions,
    ) -> Result<Renderer<'a>, BakeError> {
        let scene = draft_scene(scene, view.size);
        Renderer::new(&scene, view, options, &mut self.caches.drafts, self.cancel)
    }

    /// Gives a PNG file.
    fn draw(
        &mut self,
        scene: &SceneDescription,
        view: View,
        antialias: u32,
    ) -> Result<Vec<u8>, Failure> {
        let format = PixelFormat::Color8 { alpha: false };
        let options = self.options(format, antialias);
        let cancel = self.cancel;
        let renderer = match self.request.quality {
            Quality::Draft(_) => self.draft_renderer(scene, &view, options)?,
            _ => Renderer::new(scene, &view, options, &mut self.caches.finished, cancel)?,
        };
        let header = PictureHeader { size: view.size, format, notes: Vec::new() };
        let mut png = Vec::new();
        let strips = renderer.strips(view.size.whole()).into_iter();
        PictureKind::Png.write(&mut png, &header, strips, |strip| {
            let film = renderer.draw(strip)?;
            proceed(cancel).map(|()| film)
        })?;
        Ok(png)
    }

    /// The point that `camera` sees at a place in its picture.
    fn pick(&mut self, scene: &SceneDescription, camera: Camera, [x, y]: [f64; 2]) -> Option<Vec3> {
        // The middle pixel of a camera that is aimed there has exactly the ray that is wanted.
        let direction = camera.direction + camera.right * (x - 0.5) + camera.up * (0.5 - y);
        let view = View { camera: Camera { direction, ..camera }, size: PICKING_SIZE };
        let options = self.options(PixelFormat::Depth, 1);
        let renderer = self.draft_renderer(scene, &view, options).ok()?;
        let middle =
            Region { x: PICKING_SIZE.width / 2, y: PICKING_SIZE.height / 2, width: 1, height: 1 };
        let depth = f64::from(renderer.draw(middle).ok()?.floats()[0]);
        let ray = view.ray(Vec2::new(PICKING_SIZE.width.into(), PICKING_SIZE.height.into()) / 2.0);
        depth.is_finite().then(|| ray.at(depth))
    }
}

/// The width of `camera`'s picture over its height.
fn aspect_of(camera: &Camera) -> f64 {
    camera.right.norm() / camera.up.norm()
}

/// The largest picture of this shape in `viewport`.
fn fit(aspect: f64, viewport: Size) -> Size {
    let side = |length: f64, most: u32| (length.round() as u32).clamp(1, most);
    Size {
        width: side(f64::from(viewport.height) * aspect, viewport.width),
        height: side(f64::from(viewport.width) / aspect, viewport.height),
    }
}

/// Differs whenever the scene's own view does, which tells the page to drop its pose.
fn fingerprint(camera: Option<&Camera>, is_flat: bool) -> String {
    let mut hasher = DefaultHasher::new();
    (format!("{camera:?}"), is_flat).hash(&mut hasher);
    format!("{:x}", hasher.finish())
}
