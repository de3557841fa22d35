//! Flat figures as SVG paths.
