//! Files that hold an animation.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MovieKind {
    Gif,
    Apng,
    Mp4,
    Webm,
}
