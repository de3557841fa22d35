//! Sorts files into frames, and checks that they belong together and that none is missing.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::cover;
use super::part::PartFile;
use crate::job::failure::Failure;
use crate::job::metadata::PartMetadata;
use crate::job::observer::Observer;
use crate::job::selection::FrameList;
use crate::scene::Region;

/// Files that are known to fit together.
pub struct PartSet {
    /// For each frame, the parts that cover `region` exactly.
    pub(super) frames: Vec<Vec<PartFile>>,
    pub region: Region,
    /// That of the first part, if all are parts of one render.
    pub(super) metadata: Option<PartMetadata>,
}

/// A frame's parts by its number, which a still lacks.
type PartsByFrame = BTreeMap<Option<u32>, Vec<PartFile>>;

impl PartSet {
    /// Reads the headers of `paths`, of which there is at least one. With `partial`, frames may be
    /// missing, and regions need only fill a rectangle.
    pub fn read(
        paths: &[PathBuf],
        partial: bool,
        observer: &dyn Observer,
    ) -> Result<Self, Failure> {
        let parts = paths.iter().map(|path| PartFile::read(path)).collect::<Result<Vec<_>, _>>()?;
        let reference = parts.iter().find_map(|part| Some((part, part.partial_metadata()?)));
        let Some((reference, metadata)) = reference else {
            return Self::of_whole_pictures(parts);
        };
        check_same_render(&parts, reference, metadata)?;
        warn_of_mixed_levels(&parts, reference, metadata, observer);
        Self::of_one_render(metadata.clone(), parts, partial)
    }

    pub fn frame_count(&self) -> usize {
        self.frames.len()
    }

    fn of_one_render(
        metadata: PartMetadata,
        parts: Vec<PartFile>,
        partial: bool,
    ) -> Result<Self, Failure> {
        let region = if partial { cover::bounding_region(&parts) } else { metadata.size().whole() };
        let mut frames = PartsByFrame::new();
        for part in parts {
            let number = part.metadata.as_ref().and_then(PartMetadata::frame);
            frames.entry(number).or_default().push(part);
        }
        for (&number, parts) in &mut frames {
            if let Some(own) = &parts[0].metadata {
                check_same_render(parts, &parts[0], own)?;
            }
            cover::check(parts, region, number)?;
        }
        // Regions of one frame make a picture, and miss no other frame.
        let is_picture = frames.len() == 1 && frames.values().all(|parts| parts.len() > 1);
        if let Some(animation) = metadata.animation
            && !partial
            && !is_picture
        {
            check_complete(&frames, animation.frames)?;
        }
        Ok(Self { frames: frames.into_values().collect(), region, metadata: Some(metadata) })
    }

    /// Stills, or pictures from other programs, are frames in the order given.
    fn of_whole_pictures(parts: Vec<PartFile>) -> Result<Self, Failure> {
        let first = &parts[0];
        let region = first.region;
        if let Some(odd) = parts.iter().find(|part| part.region != region) {
            let size = |part: &PartFile| {
                format!("{} is {}x{}", part.path.display(), part.region.width, part.region.height)
            };
            let message =
                format!("frames must have one size, but {} and {}", size(first), size(odd));
            return Err(Failure::Input(message));
        }
        let metadata = if parts.len() == 1 { first.metadata.clone() } else { None };
        let frames = parts.into_iter().map(|part| vec![part]).collect();
        Ok(Self { frames, region, metadata })
    }
}

/// Refuses any part that is not from the render of `reference`, whose metadata are `expected`.
fn check_same_render(
    parts: &[PartFile],
    reference: &PartFile,
    expected: &PartMetadata,
) -> Result<(), Failure> {
    let other = reference.path.display();
    for part in parts {
        let name = part.path.display();
        let message = match &part.metadata {
            Some(own) if own.is_same_render(expected) && !own.has_other_inputs(expected) => {
                continue;
            }
            Some(_) => format!(
                "{name} and {other} are parts of different scenes\n\
                 all parts need the same scene, definitions, size, seed and picture options"
            ),
            None => format!("{name} does not record where it belongs, as {other} does"),
        };
        return Err(Failure::Input(message));
    }
    Ok(())
}

/// SIMD levels round differently, which may show at a seam.
fn warn_of_mixed_levels(
    parts: &[PartFile],
    reference: &PartFile,
    expected: &PartMetadata,
    observer: &dyn Observer,
) {
    let mut levels = parts.iter().filter_map(|part| Some((part, &part.metadata.as_ref()?.simd)));
    if let Some((part, level)) = levels.find(|(_, level)| **level != expected.simd) {
        observer.warn(&format!(
            "{} was made with --simd {level} and {} with {}, so a few pixels may not match",
            part.path.display(),
            reference.path.display(),
            expected.simd
        ));
    }
}

/// Refuses an animation of `total` frames that lacks any.
fn check_complete(frames: &PartsByFrame, total: u32) -> Result<(), Failure> {
    let (noun, verb) = match total as usize - frames.len() {
        0 => return Ok(()),
        1 => ("frame", "is"),
        _ => ("frames", "are"),
    };
    let is_missing = |number: &u32| !frames.contains_key(&Some(*number));
    let missing: FrameList = (1..=total).filter(is_missing).collect();
    Err(Failure::Input(format!(
        "{noun} {missing} of {total} {verb} missing\n\
         render the rest with --skip-existing, or join what there is with --partial"
    )))
}
