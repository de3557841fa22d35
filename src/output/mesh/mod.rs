//! STL, PLY and GLB files.
