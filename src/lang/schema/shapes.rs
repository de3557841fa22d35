//! The plain shapes.
//!
//! A shape's row names its parameters, and the constructor that reads them by those names.

use super::object::MODIFIERS;
use super::textures::{MATERIALS, TEXTURE};
use super::transform::TRANSFORMS;
use super::{Block, Item, Param, SKIPPED, Type, block, float, integer, item, unsupported, vector};
use crate::geometry::shapes::{
    Cone, Cuboid, Disc, Plane, Polygon, Prism, Quadric, Sphere, Torus, Triangle,
};

/// The shapes that qfs draws, and then those of POV-Ray that it refuses by name.
pub static BLOCKS: &[&Block] = &[
    &shape("sphere", "A ball.")
        .constructor(Sphere::create)
        .leading(&[point("center"), float("radius")]),
    &shape("box", "The box between two opposite corners.")
        .constructor(Cuboid::create)
        .leading(&[point("corner_1"), point("corner_2")]),
    &shape("plane", "The half of space behind a plane.")
        .constructor(Plane::create)
        .leading(&[point("normal"), float("distance")]),
    &shape("cylinder", "A cylinder between two points.")
        .constructor(Cone::create_cylinder)
        .leading(&[point("base"), point("cap"), float("radius")])
        .items(&[&[OPEN], MODIFIERS, TRANSFORMS, MATERIALS]),
    &shape("cone", "A cone between two points, with a radius at each.")
        .constructor(Cone::create)
        .leading(&[point("base"), float("base_radius"), point("cap"), float("cap_radius")])
        .items(&[&[OPEN], MODIFIERS, TRANSFORMS, MATERIALS]),
    &shape("torus", "A ring around the y axis.")
        .constructor(Torus::create)
        .leading(&[float("major_radius"), float("minor_radius")]),
    &shape("disc", "A flat circle, or a ring.").constructor(Disc::create).leading(&[
        point("center"),
        point("normal"),
        float("radius"),
        float("hole_radius").optional(),
    ]),
    &shape("quadric", "Where a polynomial of degree 2 is negative.")
        .constructor(Quadric::create)
        .leading(&[point("xx_yy_zz"), point("xy_xz_yz"), point("x_y_z"), float("constant")]),
    &shape("triangle", "A flat triangle.").constructor(Triangle::create).leading(CORNERS),
    &shape("smooth_triangle", "A triangle with a normal at each corner.")
        .constructor(Triangle::create_smooth)
        .leading(SMOOTH_CORNERS),
    &shape("polygon", "A flat figure. Repeating a loop's first point closes it.")
        .constructor(Polygon::create)
        .leading(&[integer("count").at_least(3.0)])
        .rest(point("point")),
    &PRISM,
    &MESH,
    &MESH2,
    &missing("bicubic_patch", "convert it to a `mesh`"),
    &missing("blob", ""),
    &missing("cubic", ""),
    &missing("height_field", "convert it to a `mesh`"),
    &missing("lathe", "build it from `cone`s, or convert it to a `mesh`"),
    &missing("ovus", "a scaled `sphere` comes close"),
    &missing("parametric", "convert it to a `mesh`"),
    &missing("poly", "`quadric` draws polynomials of degree 2"),
    &missing("polynomial", "`quadric` draws polynomials of degree 2"),
    &missing("quartic", "`torus` draws a ring"),
    &missing("sor", "build it from `cone`s, or convert it to a `mesh`"),
    &missing("sphere_sweep", "build it from `sphere`s and `cone`s"),
    &missing("superellipsoid", "`Round_Box` in shapes.inc comes close"),
    &missing("text", "draw the letters as `prism`s"),
];

/// The items of a shape that has none of its own.
static OBJECT_ITEMS: &[&[Item]] = &[MODIFIERS, TRANSFORMS, MATERIALS];

/// The row of a shape, with the items that all objects have.
const fn shape(word: &'static str, help: &'static str) -> Block {
    block(word, help).gives(Type::OBJECT).items(OBJECT_ITEMS)
}

/// The row of a shape that qfs does not draw. `help` may say what to use instead.
const fn missing(word: &'static str, help: &'static str) -> Block {
    unsupported(word, Type::OBJECT, help)
}

const fn point(name: &'static str) -> Param {
    vector(name, 3)
}

/// The item of the shapes that have end caps.
const OPEN: Item = item("open", "Leaves out the two end caps.");

/// The values of a flat triangle, on its own or in a mesh.
const CORNERS: &[Param] = &[point("corner_1"), point("corner_2"), point("corner_3")];

/// The values of a smooth triangle, on its own or in a mesh.
const SMOOTH_CORNERS: &[Param] = &[
    point("corner_1"),
    point("normal_1"),
    point("corner_2"),
    point("normal_2"),
    point("corner_3"),
    point("normal_3"),
];

/// The row of `prism`.
static PRISM: Block = shape("prism", "A figure in the x-z plane, swept along y.")
    .constructor(Prism::create)
    .leading(&[float("height_1"), float("height_2"), integer("count").at_least(3.0)])
    .rest(point("point"))
    .items(&[
        &[
            item("linear_spline", "Straight edges; the default.").group("spline"),
            item("quadratic_spline", "Curved edges. A loop starts with a control point.")
                .group("spline"),
            item("cubic_spline", "Smooth edges. A loop starts and ends with a control point.")
                .group("spline"),
            item("bezier_spline", "Each edge is a Bézier curve of four points.").group("spline"),
            item("linear_sweep", "The figure keeps its size; the default.").group("sweep"),
            item("conic_sweep", "The figure is scaled by its height.").group("sweep"),
            OPEN,
        ],
        MODIFIERS,
        TRANSFORMS,
        MATERIALS,
    ]);

/// The item that both kinds of mesh have.
const INSIDE_VECTOR: Item =
    item("inside_vector", "Makes a closed mesh solid, by counting its faces in this direction.")
        .takes(&[point("direction")]);

/// The row of `mesh`, which has a builder and no constructor, since it holds blocks.
static MESH: Block = shape("mesh", "Many triangles as one object.").items(&[
    &[
        item("triangle", "A flat face.").block(&FACE).repeatable(),
        item("smooth_triangle", "A face with a normal at each corner.")
            .block(&SMOOTH_FACE)
            .repeatable(),
        INSIDE_VECTOR,
    ],
    MODIFIERS,
    TRANSFORMS,
    MATERIALS,
]);

/// A `triangle` within a `mesh`.
static FACE: Block = block("triangle", "A flat face.").leading(CORNERS).items(&[FACE_ITEMS]);

/// A `smooth_triangle` within a `mesh`.
static SMOOTH_FACE: Block = block("smooth_triangle", "A face with a normal at each corner.")
    .leading(SMOOTH_CORNERS)
    .items(&[FACE_ITEMS]);

/// The items of a face, which takes no transform.
static FACE_ITEMS: &[Item] = &[
    item("texture", "This face's own texture.").block(&TEXTURE),
    item("uv_vectors", "Has no effect without `uv_mapping`.").takes(&[
        point("uv_1"),
        point("uv_2"),
        point("uv_3"),
    ]),
    item("texture_list", "give the face one `texture`").unsupported(),
];

/// The row of `mesh2`, which also has a builder.
static MESH2: Block =
    shape("mesh2", "A mesh whose faces are numbers in a list of corners.").items(&[
        &[
            item("vertex_vectors", "The corners.").block(&list("vertex_vectors")),
            item("normal_vectors", "The normals.").block(&list("normal_vectors")),
            item(
                "face_indices",
                "Each face's corners, from 0, and then any number of its texture.",
            )
            .block(&list("face_indices")),
            item(
                "normal_indices",
                "Each smooth face's normals, if not numbered as its corners are.",
            )
            .block(&list("normal_indices")),
            item("texture_list", "The textures of single faces.").block(&TEXTURE_LIST),
            item("uv_vectors", "Has no effect without `uv_mapping`.").block(&SKIPPED),
            item("uv_indices", "Has no effect without `uv_mapping`.").block(&SKIPPED),
            INSIDE_VECTOR,
        ],
        MODIFIERS,
        TRANSFORMS,
        MATERIALS,
    ]);

/// What each list of a `mesh2` starts with.
const COUNT: &[Param] = &[integer("count").at_least(0.0)];

/// A list of vectors in a `mesh2`.
const fn list(word: &'static str) -> Block {
    block(word, "A count, and that many vectors.").leading(COUNT).rest(point("entry"))
}

/// The textures that the faces of a `mesh2` choose from.
static TEXTURE_LIST: Block = block("texture_list", "A count, and that many textures.")
    .leading(COUNT)
    .items(&[&[item("texture", "One entry.").block(&TEXTURE).repeatable()]]);
