//! Files that hold an animation. Any thread encodes a frame, and one thread adds them in order.
//!
//! `apng`, `gif` and `video` each implement [`MovieEncoder`]. A GIF's frames come from `dither`,
//! with the colours that `palette` chooses, and a video's from `yuv`.

mod apng;
mod dither;
mod encoder;
mod gif;
mod palette;
mod video;
mod yuv;

pub use apng::Apng;
pub use dither::Dither;
pub use encoder::{MovieEncoder, MovieHeader};
pub use gif::Gif;
pub use palette::ColorHistogram;
pub use video::Video;
pub use yuv::yuv420;
