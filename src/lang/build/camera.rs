//! Builds cameras, by POV-Ray's rules.

use super::{Arg, Body, Builder, Context, Entry, Result, built, transform};
use crate::lang::options::Dialect;
use crate::lang::source::{Code, Diagnostic};
use crate::math::{Mat3, Transform, Vec3};
use crate::scene::{Camera, FocalBlur, Projection};

pub const BUILDERS: &[(&str, Builder)] = &[("camera", |cx, body| built(build(cx, body)))];

/// A camera, with what a block that starts from it has to know.
#[derive(Clone)]
pub struct Rig {
    pub camera: Camera,
    sky: Vec3,
    look_at: Vec3,
}

pub fn povray_default() -> Camera {
    Camera {
        projection: Projection::Perspective,
        location: Vec3::zeros(),
        direction: Vec3::z(),
        right: Vec3::x() * 1.33,
        up: Vec3::y(),
        blur: None,
    }
}

pub fn build(cx: &mut Context, body: &Body) -> Result<Rig> {
    let fresh = || Rig { camera: povray_default(), sky: Vec3::y(), look_at: Vec3::z() };
    let mut rig = body.get(0).map_or_else(fresh, |base| base.made::<Rig>().clone());
    if cx.dialect == Dialect::Qfs && body.get(0).is_none() && !body.has("right") {
        let height = body.arg("up").map_or(1.0, |up| up.vec3().norm());
        rig.camera.right = Vec3::x() * height * cx.read_size().aspect();
    }
    // Before POV-Ray 3.5 each item acted at once. Since then they act in this order.
    let is_old = cx.dialect == Dialect::Povray && cx.version < 3.5;
    let rank = |entry: &&Entry| match entry.word {
        _ if is_old => 0,
        "angle" => 1,
        "look_at" => 2,
        "orthographic" | "perspective" => 3,
        "focal_point" => 4,
        "translate" | "rotate" | "scale" | "matrix" | "transform" => 5,
        _ => 0,
    };
    let is_final = |entry: &&Entry| {
        !(1..5).contains(&rank(entry))
            || body.last(entry.word).is_some_and(|last| std::ptr::eq(last, *entry))
    };
    let mut entries: Vec<&Entry> = body.entries.iter().filter(is_final).collect();
    entries.sort_by_key(rank);
    let is_sized = !is_old && !body.has("angle") && (body.has("up") || body.has("right"));
    let mut focus = None;
    for entry in entries {
        match entry.word {
            "focal_point" => focus = Some((entry[0].vec3() - rig.camera.location).norm()),
            "orthographic" => rig.flatten(is_sized),
            _ => rig.apply(cx, entry)?,
        }
    }
    rig.camera.blur = blur(cx, body, &rig.camera, focus);
    let Camera { right, up, direction, .. } = rig.camera;
    let volume =
        Mat3::from_columns(&[right, up, direction].map(|axis| axis.normalize())).determinant();
    if volume.is_nan() || volume.abs() < 1e-12 {
        let message =
            "the camera's `right`, `up` and `direction` lie in one plane, so it sees nothing";
        return Err(Diagnostic::error(Code::BadValue, body.span, message));
    }
    Ok(rig)
}

fn blur(cx: &Context, body: &Body, camera: &Camera, focus: Option<f64>) -> Option<FocalBlur> {
    let samples = if cx.dialect == Dialect::Qfs { 32 } else { 0 };
    let unset = FocalBlur { aperture: 0.0, distance: camera.direction.norm(), samples };
    let base = camera.blur.unwrap_or(unset);
    let most = body.last("blur_samples").and_then(|entry| entry.args.last());
    let blur = FocalBlur {
        aperture: body.arg("aperture").map_or(base.aperture, |size| size.float().abs()),
        distance: focus.filter(|&distance| distance > 0.0).unwrap_or(base.distance),
        samples: most.map_or(base.samples, |count| count.float() as u32),
    };
    (blur.aperture > 0.0 && blur.samples > 0).then_some(blur)
}

impl Rig {
    fn apply(&mut self, cx: &mut Context, entry: &Entry) -> Result<()> {
        let camera = &mut self.camera;
        let axis = || match entry[0].vec3() {
            axis if axis.norm() > 0.0 => Ok(axis),
            _ => Err(entry[0].bad(format!("the camera's `{}` has length 0", entry.word))),
        };
        match entry.word {
            "perspective" => camera.projection = Projection::Perspective,
            "location" => camera.location = entry[0].vec3(),
            "direction" => camera.direction = axis()?,
            "right" => camera.right = axis()?,
            "up" => camera.up = axis()?,
            "sky" => self.sky = entry[0].vec3(),
            "angle" => match entry[0].float() {
                180.0.. => {
                    return Err(entry[0].bad("the camera's `angle` has to be below 180 degrees"));
                }
                0.0 => cx.tolerate(entry[0].bad("the camera's `angle` has to be above 0"))?,
                angle => camera
                    .direction
                    .set_magnitude(camera.right.norm() / (angle / 2.0).to_radians().tan() / 2.0),
            },
            "look_at" => self.turn(cx, &entry[0])?,
            _ => {
                if let Some(step) = transform::of(cx, entry)? {
                    let place = Transform::translation(camera.location);
                    camera.location = transform::joined(&place, &step, entry.span)?.offset();
                    for axis in [&mut camera.direction, &mut camera.right, &mut camera.up] {
                        *axis = step.vector(*axis);
                    }
                }
            }
        }
        Ok(())
    }

    fn turn(&mut self, cx: &mut Context, target: &Arg) -> Result<()> {
        let Camera { location, direction, right, up, .. } = &mut self.camera;
        self.look_at = target.vec3();
        let forward = (self.look_at - *location).try_normalize(0.0).ok_or_else(|| {
            target
                .bad("the camera looks at its own location")
                .with_help("give it a `location` somewhere else")
        })?;
        let handedness = if up.cross(direction).dot(right) > 0.0 { 1.0 } else { -1.0 };
        let across = self.sky.cross(&forward).try_normalize(1e-10).unwrap_or_else(|| {
            let fault =
                target.bad("the camera looks along its `sky` vector, so `right` is kept as it is");
            cx.note(fault.with_help("say which way is up in the picture, as with `sky z`"));
            // Looking along `right` too, any other direction has to do.
            let kept = (*right - forward * forward.dot(right)).try_normalize(1e-10);
            kept.unwrap_or_else(|| up.cross(&forward).normalize())
        });
        *direction = forward * direction.norm();
        *up = forward.cross(&across) * up.norm();
        *right = across * handedness * right.norm();
        Ok(())
    }

    /// Unless `up` or `right` give its size, the picture shows what a perspective one shows at
    /// the distance of `look_at`.
    fn flatten(&mut self, is_sized: bool) {
        let camera = &mut self.camera;
        camera.projection = Projection::Orthographic;
        let factor = (self.look_at - camera.location).norm() / camera.direction.norm();
        if !is_sized && factor > 0.0 {
            camera.right *= factor;
            camera.up *= factor;
        }
    }
}
