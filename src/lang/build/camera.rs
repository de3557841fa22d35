//! Builds cameras, by POV-Ray's rules.

use super::body::{Arg, Body, BodyEntry};
use super::builder::{BuildFn, built};
use super::context::BuildContext;
use super::transform;
use crate::lang::options::Dialect;
use crate::lang::source::{Code, Diagnostic, Result};
use crate::math::{Mat3, Vec3};
use crate::scene::{Camera, FocalBlur, Projection};

/// This topic's builders.
pub const BUILDERS: &[(&str, BuildFn)] = &[("camera", |cx, body| built(build(cx, body)))];

/// The length of POV-Ray's default `right`, which is not quite 4/3.
const POVRAY_ASPECT: f64 = 1.33;
/// Unit axes that span less volume than this lie in one plane, up to rounding.
const MIN_AXES_VOLUME: f64 = 1e-12;
/// A shorter cross product means parallel vectors, and its direction is rounding noise.
const MIN_CROSS_LENGTH: f64 = 1e-10;
/// The default `blur_samples` of a `.qfs` scene, so that `aperture` alone blurs. POV-Ray's is 0.
const QFS_BLUR_SAMPLES: u32 = 48;
/// POV-Ray's default `confidence`.
const DEFAULT_CONFIDENCE: f64 = 0.9;
/// POV-Ray's default `variance`.
const DEFAULT_VARIANCE: f64 = 1e-4;

/// The value of a `camera` block: the camera, and what a block that starts from it has to know.
#[derive(Clone)]
pub struct CameraValue {
    pub camera: Camera,
    sky: Vec3,
    look_at: Vec3,
}

/// When an item acts. Since POV-Ray 3.5 that follows this order, and not that of the text.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum ItemOrder {
    /// `location`, `direction` and the other items that only set a field.
    Setting,
    Angle,
    LookAt,
    Projection,
    FocalPoint,
    Transform,
}

impl ItemOrder {
    fn of(entry: &BodyEntry) -> Self {
        match entry.word {
            "angle" => Self::Angle,
            "look_at" => Self::LookAt,
            "orthographic" | "perspective" => Self::Projection,
            "focal_point" => Self::FocalPoint,
            "translate" | "rotate" | "scale" | "matrix" | "transform" => Self::Transform,
            _ => Self::Setting,
        }
    }
}

/// The camera of a `.pov` scene that has none.
pub fn povray_default() -> Camera {
    Camera {
        projection: Projection::Perspective,
        location: Vec3::zeros(),
        direction: Vec3::z(),
        right: Vec3::x() * POVRAY_ASPECT,
        up: Vec3::y(),
        blur: None,
    }
}

pub fn build(cx: &mut BuildContext, body: &Body) -> Result<CameraValue> {
    let mut value = match body.base::<CameraValue>() {
        Some(base) => base.clone(),
        None => CameraValue::initial(cx, body),
    };
    let in_text_order = cx.dialect == Dialect::Povray && cx.version < 3.5;
    let entries = if in_text_order { body.entries.iter().collect() } else { sorted_entries(body) };
    let has_size = !in_text_order && !body.has("angle") && (body.has("up") || body.has("right"));
    let mut focal_distance = None;
    for entry in entries {
        match entry.word {
            "focal_point" => {
                focal_distance = Some((entry[0].vec3() - value.camera.location).norm());
            }
            "orthographic" => value.make_orthographic(has_size),
            _ => value.apply(cx, entry)?,
        }
    }
    value.camera.blur = focal_blur(cx, body, &value.camera, focal_distance);
    if has_coplanar_axes(&value.camera) {
        let message =
            "the camera's `right`, `up` and `direction` lie in one plane, so it sees nothing";
        return Err(Diagnostic::error(Code::BadValue, body.span, message));
    }
    Ok(value)
}

/// The entries by [`ItemOrder`]. Every setting and transform acts; of any other word, the last.
fn sorted_entries(body: &Body) -> Vec<&BodyEntry> {
    let acts = |entry: &&BodyEntry| {
        matches!(ItemOrder::of(entry), ItemOrder::Setting | ItemOrder::Transform)
            || body.last(entry.word).is_some_and(|last| std::ptr::eq(last, *entry))
    };
    let mut entries: Vec<&BodyEntry> = body.entries.iter().filter(acts).collect();
    entries.sort_by_key(|entry| ItemOrder::of(entry));
    entries
}

fn has_coplanar_axes(camera: &Camera) -> bool {
    let axes = [camera.right, camera.up, camera.direction].map(|axis| axis.normalize());
    let volume = Mat3::from_columns(&axes).determinant();
    volume.is_nan() || volume.abs() < MIN_AXES_VOLUME
}

fn focal_blur(
    cx: &mut BuildContext,
    body: &Body,
    camera: &Camera,
    focal_distance: Option<f64>,
) -> Option<FocalBlur> {
    let base = camera.blur.unwrap_or(FocalBlur {
        aperture: 0.0,
        distance: camera.direction.norm(),
        samples: if cx.dialect == Dialect::Qfs { QFS_BLUR_SAMPLES } else { 0 },
        min_samples: 0,
        confidence: DEFAULT_CONFIDENCE,
        variance: DEFAULT_VARIANCE,
    });
    let [min_samples, samples] = match body.last("blur_samples") {
        Some(entry) => sample_counts(cx, entry),
        None => [base.min_samples, base.samples],
    };
    let is_probability = |level: &f64| 0.0 < *level && *level < 1.0;
    let confidence = setting(cx, body, "confidence", is_probability, "above 0 and below 1");
    let variance =
        setting(cx, body, "variance", |level| (0.0..=1.0).contains(level), "from 0 to 1");
    let blur = FocalBlur {
        aperture: body.arg("aperture").map_or(base.aperture, |size| size.float().abs()),
        distance: focal_distance.filter(|&distance| distance > 0.0).unwrap_or(base.distance),
        min_samples,
        samples,
        confidence: confidence.unwrap_or(base.confidence),
        variance: variance.unwrap_or(base.variance),
    };
    (blur.aperture > 0.0 && blur.samples > 0).then_some(blur)
}

/// The fewest and the most rays of `blur_samples`.
fn sample_counts(cx: &mut BuildContext, entry: &BodyEntry) -> [u32; 2] {
    let first = entry[0].float() as u32;
    let Some(second) = entry.args.get(1) else { return [0, first] };
    let most = second.float() as u32;
    if first > most {
        let message = format!("the second number is the most rays, so no pixel gets {first}");
        let warning = Diagnostic::warning(Code::Suspicious, entry.span, message);
        cx.defer_warning(warning.with_help(format!("write `blur_samples {most}, {first}`")));
    }
    [first, most]
}

/// The number after `word`. One that is out of its `range` gets a warning and is left out, as in
/// POV-Ray.
fn setting(
    cx: &mut BuildContext,
    body: &Body,
    word: &str,
    is_in_range: fn(&f64) -> bool,
    range: &str,
) -> Option<f64> {
    let entry = body.last(word)?;
    let level = Some(entry[0].float()).filter(is_in_range);
    if level.is_none() {
        let message = format!("`{word}` has no effect unless it is {range}");
        cx.defer_warning(Diagnostic::warning(Code::Suspicious, entry.span, message));
    }
    level
}

/// The vector of `direction`, `right` or `up`.
fn axis(entry: &BodyEntry) -> Result<Vec3> {
    let axis = entry[0].vec3();
    if axis.norm() > 0.0 {
        return Ok(axis);
    }
    Err(entry[0].bad_value(format!("the camera's `{}` has length 0", entry.word)))
}

impl CameraValue {
    /// What a block without a base starts from. In a `.qfs` scene, `right` follows the picture.
    fn initial(cx: &mut BuildContext, body: &Body) -> Self {
        let mut camera = povray_default();
        if cx.dialect == Dialect::Qfs && !body.has("right") {
            let height = body.arg("up").map_or(1.0, |up| up.vec3().norm());
            camera.right = Vec3::x() * height * cx.read_size().aspect();
        }
        Self { camera, sky: Vec3::y(), look_at: Vec3::z() }
    }

    fn apply(&mut self, cx: &mut BuildContext, entry: &BodyEntry) -> Result<()> {
        let camera = &mut self.camera;
        match entry.word {
            "perspective" => camera.projection = Projection::Perspective,
            "location" => camera.location = entry[0].vec3(),
            "direction" => camera.direction = axis(entry)?,
            "right" => camera.right = axis(entry)?,
            "up" => camera.up = axis(entry)?,
            "sky" => self.sky = entry[0].vec3(),
            "angle" => self.set_angle(cx, &entry[0])?,
            "look_at" => self.aim(cx, &entry[0])?,
            _ => {
                if let Some(step) = transform::from_entry(cx, entry)? {
                    camera.location = transform::move_point(camera.location, &step, entry.span)?;
                    for axis in [&mut camera.direction, &mut camera.right, &mut camera.up] {
                        *axis = step.vector(*axis);
                    }
                }
            }
        }
        Ok(())
    }

    /// Sets the horizontal field of view, by the length of `direction`.
    fn set_angle(&mut self, cx: &mut BuildContext, angle: &Arg) -> Result<()> {
        match angle.float() {
            180.0.. => Err(angle.bad_value("the camera's `angle` has to be below 180 degrees")),
            0.0 => cx.tolerate(angle.bad_value("the camera's `angle` has to be above 0")),
            degrees => {
                let half_angle = (degrees / 2.0).to_radians();
                let focal_length = self.camera.right.norm() / half_angle.tan() / 2.0;
                self.camera.direction.set_magnitude(focal_length);
                Ok(())
            }
        }
    }

    /// Turns the axes towards `target`, with `up` as near to `sky` as it can be. Their lengths and
    /// their handedness stay.
    fn aim(&mut self, cx: &mut BuildContext, target: &Arg) -> Result<()> {
        let Camera { location, direction, right, up, .. } = &mut self.camera;
        self.look_at = target.vec3();
        let Some(forward) = (self.look_at - *location).try_normalize(0.0) else {
            let error = target.bad_value("the camera looks at its own location");
            return Err(error.with_help("give it a `location` somewhere else"));
        };
        let handedness = if up.cross(direction).dot(right) > 0.0 { 1.0 } else { -1.0 };
        let across =
            self.sky.cross(&forward).try_normalize(MIN_CROSS_LENGTH).unwrap_or_else(|| {
                let message =
                    "the camera looks along its `sky` vector, so `right` is kept as it is";
                let help = "say which way is up in the picture, as with `sky z`";
                cx.defer_warning(target.bad_value(message).with_help(help));
                let projected = *right - forward * forward.dot(right);
                // Looking along `right` too, any other direction has to do.
                let kept = projected.try_normalize(MIN_CROSS_LENGTH);
                kept.unwrap_or_else(|| up.cross(&forward).normalize())
            });
        *direction = forward * direction.norm();
        *up = forward.cross(&across) * up.norm();
        *right = across * handedness * right.norm();
        Ok(())
    }

    /// Unless `up` or `right` give its size, the picture shows what a perspective one shows at
    /// the distance of `look_at`.
    fn make_orthographic(&mut self, has_size: bool) {
        let camera = &mut self.camera;
        camera.projection = Projection::Orthographic;
        let factor = (self.look_at - camera.location).norm() / camera.direction.norm();
        if !has_size && factor > 0.0 {
            camera.right *= factor;
            camera.up *= factor;
        }
    }
}
