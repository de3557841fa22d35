//! Tests of the `qfs` command and library from outside. They share one binary, to link only once.

mod command_line;
mod ifs;
mod meshes;
mod quantum;
mod sandbox;
mod surfaces;
