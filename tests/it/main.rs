//! Tests of the `qfs` command and library from outside. They share one binary, to link only once.

mod animation;
mod command_line;
mod contact;
mod curved_maps;
mod deep_solids;
mod difference;
#[cfg(feature = "lsp")]
mod editor;
mod formula_solids;
mod ifs;
mod ifs_scale;
mod isosurfaces;
mod language;
mod lighting;
mod meshes;
mod mistakes;
mod output_files;
mod overlap;
mod povray_meaning;
mod promises;
mod quantum;
mod reference;
mod sampling;
mod sandbox;
mod splitting;
mod surfaces;
