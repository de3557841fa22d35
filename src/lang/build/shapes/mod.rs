//! Builds the plain shapes.

mod mesh;
mod prism;

use super::object::{self, Assembly};
use super::{Arg, Body, Builder, Built, Context, Result, built};
use crate::lang::source::{Code, Diagnostic};
use crate::math::{Bounds, Mat3, Vec3};
use crate::scene::primitive::{Cone, Disc, Quadric, Triangle};
use crate::scene::{Primitive, Shape};

pub const BUILDERS: &[(&str, Builder)] = &[
    ("box", cuboid),
    ("cone", |cx, body| cone(cx, body, [0, 2], [1, 3])),
    ("cylinder", |cx, body| cone(cx, body, [0, 1], [2, 2])),
    ("disc", disc),
    ("mesh", mesh::listed),
    ("mesh2", mesh::indexed),
    ("plane", plane),
    ("polygon", polygon),
    ("prism", prism::build),
    ("quadric", quadric),
    ("smooth_triangle", |cx, body| finish(cx, Primitive::Triangle(triangle(body)), body)),
    ("sphere", sphere),
    ("torus", torus),
    ("triangle", |cx, body| finish(cx, Primitive::Triangle(triangle(body)), body)),
];

fn finish(cx: &mut Context, primitive: Primitive, body: &Body) -> Result<Built> {
    built(object::finish(cx, Shape::Primitive(primitive), body))
}

fn unit_normal(normal: &Arg) -> Result<Vec3> {
    normal.vec3().try_normalize(0.0).ok_or_else(|| normal.bad("this normal has length 0"))
}

/// Holds a list to the `count` that the scene announced for it.
fn check_count(count: &Arg, found: usize, what: &str) -> Result<()> {
    if count.float() == found as f64 {
        return Ok(());
    }
    Err(count.bad(format!("this announces {} {what}, but {found} follow", count.float())))
}

fn sphere(cx: &mut Context, body: &Body) -> Result<Built> {
    finish(cx, Primitive::Sphere { center: body[0].vec3(), radius: body[1].float().abs() }, body)
}

fn cuboid(cx: &mut Context, body: &Body) -> Result<Built> {
    finish(cx, Primitive::Box(Bounds::around([body[0].vec3(), body[1].vec3()])), body)
}

fn plane(cx: &mut Context, body: &Body) -> Result<Built> {
    finish(cx, Primitive::Plane { normal: unit_normal(&body[0])?, distance: body[1].float() }, body)
}

/// `ends` and `radii` are places among the block's leading values.
fn cone(cx: &mut Context, body: &Body, ends: [usize; 2], radii: [usize; 2]) -> Result<Built> {
    let cap = &body[ends[1]];
    let (ends, radii) = (ends.map(|at| body[at].vec3()), radii.map(|at| body[at].float().abs()));
    if (ends[1] - ends[0]).norm() == 0.0 {
        return Err(cap.bad("both ends are at the same point"));
    }
    finish(cx, Primitive::Cone(Cone { ends, radii, open: body.has("open") }), body)
}

fn torus(cx: &mut Context, body: &Body) -> Result<Built> {
    let [major, minor] = [0, 1].map(|at| body[at].float().abs());
    finish(cx, Primitive::Torus { major, minor }, body)
}

fn disc(cx: &mut Context, body: &Body) -> Result<Built> {
    let (center, normal) = (body[0].vec3(), unit_normal(&body[1])?);
    let (radius, hole) = (body[2].float().abs(), body.get(3).map_or(0.0, Arg::float).abs());
    if hole > radius {
        cx.tolerate(body[3].bad("the hole is larger than the disc, so nothing is left"))?;
    }
    finish(cx, Primitive::Disc(Disc { center, normal, radius, hole }), body)
}

fn quadric(cx: &mut Context, body: &Body) -> Result<Built> {
    let ([xx, yy, zz], [xy, xz, yz]) = (body[0].vec3().into(), (body[1].vec3() / 2.0).into());
    let square = Mat3::new(xx, xy, xz, xy, yy, yz, xz, yz, zz);
    let quadric = Quadric { square, linear: body[2].vec3(), constant: body[3].float() };
    finish(cx, Primitive::Quadric(quadric), body)
}

/// From three corners, or from three corners that each have a normal after them.
fn triangle(body: &Body) -> Triangle {
    let at = |places: [usize; 3]| places.map(|place| body[place].vec3());
    match body.get(3) {
        None => Triangle { corners: at([0, 1, 2]), normals: None },
        Some(_) => smooth_triangle(at([0, 2, 4]), at([1, 3, 5])),
    }
}

/// Exported meshes do have normals of length 0, and such a face stays flat.
fn smooth_triangle(corners: [Vec3; 3], normals: [Vec3; 3]) -> Triangle {
    let is_smooth = normals.iter().all(|normal| normal.norm().is_normal());
    Triangle { corners, normals: is_smooth.then(|| normals.map(|normal| normal.normalize())) }
}

fn polygon(cx: &mut Context, body: &Body) -> Result<Built> {
    let points: Vec<Vec3> = body.bare().map(Arg::vec3).collect();
    check_count(&body[0], points.len(), "points")?;
    if !is_flat(&points) {
        let message = "this polygon's points do not lie in one plane, so it cannot be drawn";
        cx.tolerate(Diagnostic::error(Code::BadValue, body.span, message))?;
        return built(Ok(Assembly::default()));
    }
    let (mut loops, mut rest) = (Vec::new(), points.as_slice());
    while let [first, others @ ..] = rest {
        let length = 1 + others.iter().take_while(|&point| (point - first).norm() > 1e-10).count();
        loops.push(rest[..length].to_vec());
        rest = rest.get(length + 1..).unwrap_or_default();
    }
    finish(cx, Primitive::Polygon(loops), body)
}

fn is_flat(points: &[Vec3]) -> bool {
    let offsets = || points.iter().map(|point| point - points[0]);
    let longer = |a: Vec3, b: Vec3| if b.norm_squared() > a.norm_squared() { b } else { a };
    let along = offsets().fold(Vec3::zeros(), longer);
    let normal = offsets().map(|offset| along.cross(&offset)).fold(Vec3::zeros(), longer);
    offsets().all(|offset| offset.dot(&normal).abs() <= 1e-6 * along.norm() * normal.norm())
}
