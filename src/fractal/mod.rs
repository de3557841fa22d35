//! The mathematics of the three families. Nothing here knows of scenes, cameras or files.

pub mod density;
pub mod distance_field;
pub mod ifs;
pub mod julia;
pub mod quantum;
