//! `qfs watch`: a page that shows a scene and follows its files.
//!
//! The page holds all that one viewer has changed, and sends it with every request for a picture.
//! So tabs are independent, and the server keeps only what saves work.
//!
//! Each save that the `watcher` notices starts a new `revision`, which caches the scene as
//! `evaluated` for a few settings of the `sliders`. The `server` hands each request to the
//! `handler`, which moves the camera's `pose` and draws the picture.

mod config;
mod draft;
mod evaluated;
mod handler;
mod julia;
mod pose;
mod problem;
mod protocol;
mod revision;
mod server;
mod sliders;
#[cfg(test)]
mod tests;
mod text;
mod watcher;

pub use config::PreviewConfig;
pub use server::PreviewServer;
