//! The mathematics of the three families, and of isosurfaces. Nothing here knows of scenes, cameras or files.

pub mod density;
pub mod distance_field;
pub mod ifs;
pub mod isosurface;
pub mod julia;
pub mod quantum;
