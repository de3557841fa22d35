//! How a render is cut into tasks, and which of them are done. The files on disk are the only truth.

use std::fs;
use std::path::{Path, PathBuf};

use crate::cli::args::RenderArgs;
use crate::cli::plan::{OutputPlan, Product};
use crate::job::{
    Destination, Existing, Failure, FrameSequence, PartMetadata, RenderSettings, SequenceRenderer,
    digest,
};
use crate::output::PictureKind;
use crate::scene::Region;
use crate::simd::Level;

/// One output, as the tasks of a job array.
pub struct TaskPlan {
    /// The output, for messages.
    pub name: String,
    /// Holds the parts, the logs and the last submission.
    pub folder: PathBuf,
    /// Equal for submissions that make the same output.
    pub key: String,
    pub level: Level,
    pub partition: Partition,
    /// The files that each task makes.
    pub tasks: Vec<Vec<Part>>,
    /// `None` if the tasks' files are the output.
    pub join: Option<JoinJob>,
    /// Whether a file from another scene counts as finished.
    keeps_foreign: bool,
}

/// How the output is divided among the tasks.
pub enum Partition {
    /// Each task takes a shard of the frames, and writes them by this pattern.
    Shards(PathBuf),
    /// Each task takes the region's rows from one edge to the next, and writes them into the folder.
    Bands { region: Region, edges: Vec<u32>, folder: PathBuf },
}

/// One file that a task makes.
pub struct Part {
    pub path: PathBuf,
    metadata: PartMetadata,
}

/// The arguments of the `qfs join` that makes the output from the parts.
pub struct JoinJob {
    pub parts: PathBuf,
    pub output: PathBuf,
    pub fps: Option<f64>,
    pub partial: bool,
}

impl TaskPlan {
    pub fn new(
        args: &RenderArgs,
        plan: &OutputPlan,
        sequence: &FrameSequence,
        jobs: u32,
    ) -> Result<Self, Failure> {
        let (settings, needs_join) = splittable(plan, sequence)?;
        let OutputPlan { destination, region, numbers, path, .. } = plan;
        let mut renderer = SequenceRenderer::new(sequence, settings, *region);
        let edges = if sequence.is_animation() {
            Vec::new()
        } else {
            band_edges(&renderer.strips()?, *region, jobs)
        };
        let metadata = |number| renderer.metadata(number);
        let count =
            jobs.min(if sequence.is_animation() { sequence.frame_count() } else { region.height });

        // Parts of an earlier version of the scene stay apart, and are neither used nor lost.
        let PartMetadata { scene, size, .. } = metadata(1);
        let layout = if sequence.is_animation() { numbers } else { &edges };
        let identity = format!("{scene} {size:?} {:?} {layout:?}", metadata(1).region);
        let identity = format!("{:016x}", digest(identity.as_bytes()));
        let folder = PathBuf::from(format!("{}.parts", path.to_string_lossy().replace('#', "N")));
        let parts_folder = folder.join(&identity);

        let mut tasks: Vec<Vec<Part>> = (0..count).map(|_| Vec::new()).collect();
        let partition = if sequence.is_animation() {
            let pattern = if needs_join { parts_folder.join("####.png") } else { path.clone() };
            let names = Destination::numbered(&pattern, Some(sequence.frame_count()));
            for &number in numbers {
                let part = Part { path: names.path(number), metadata: metadata(number) };
                tasks[((number - 1) % count) as usize].push(part);
            }
            Partition::Shards(pattern)
        } else {
            for (task, parts) in tasks.iter_mut().enumerate() {
                let band =
                    Region { y: edges[task], height: edges[task + 1] - edges[task], ..*region };
                let metadata = metadata(1).with_region(band);
                parts.push(Part { path: parts_folder.join(format!("{task}.png")), metadata });
            }
            Partition::Bands { region: *region, edges, folder: parts_folder.clone() }
        };
        let join = needs_join.then(|| JoinJob {
            parts: parts_folder,
            output: destination.path(1),
            fps: sequence.is_animation().then_some(sequence.fps),
            partial: args.only.is_some() || args.region.is_some(),
        });
        Ok(Self {
            name: destination.describe(numbers),
            folder,
            key: format!("{identity} {}", sequence.fps),
            level: sequence.level(),
            partition,
            tasks,
            join,
            keeps_foreign: args.skip_existing && !needs_join,
        })
    }

    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        self.tasks.iter().flatten()
    }

    pub fn is_finished(&self, part: &Part) -> bool {
        match Existing::at(&part.path, Some(&part.metadata)) {
            Existing::Absent => false,
            Existing::Foreign => self.keeps_foreign,
            Existing::Finished => true,
        }
    }

    /// Whether the tasks have files of another scene to replace, and so can skip none.
    pub fn has_stale_parts(&self) -> bool {
        let is_foreign =
            |part: &Part| Existing::at(&part.path, Some(&part.metadata)) == Existing::Foreign;
        !self.keeps_foreign && self.parts().any(is_foreign)
    }

    /// The tasks that have files left to make.
    pub fn pending(&self) -> Vec<u32> {
        let unfinished = |parts: &[Part]| !parts.iter().all(|part| self.is_finished(part));
        (0..)
            .zip(&self.tasks)
            .filter(|(_, parts)| unfinished(parts))
            .map(|(task, _)| task)
            .collect()
    }

    /// Whether the joined output is there, whichever scene it shows.
    pub fn output_exists(&self) -> bool {
        let exists = |join: &JoinJob| Existing::at(&join.output, None) == Existing::Finished;
        self.join.as_ref().is_some_and(exists)
    }

    /// Whether the output is still the one that the last joining job wrote.
    pub fn is_joined(&self) -> bool {
        let changed = |path: &Path| path.metadata().and_then(|file| file.modified()).ok();
        let output = self.join.as_ref().and_then(|join| changed(&join.output));
        output.is_some() && output <= changed(&self.join_marker())
    }

    /// The joining job's last act is to make this file.
    pub fn join_marker(&self) -> PathBuf {
        self.folder.join("joined")
    }

    /// The log of a task, or with `None` of the joining job.
    pub fn log(&self, task: Option<u32>) -> PathBuf {
        self.folder.join(task.map_or("join.log".to_owned(), |task| format!("task-{task}.log")))
    }

    /// Makes the folder, without which Slurm fails a job and says nothing, and deletes old logs.
    pub fn prepare(&self, pending: &[u32]) -> Result<(), Failure> {
        fs::create_dir_all(&self.folder)
            .map_err(|cause| Failure::from(cause).writing(&self.folder))?;
        let logs = pending.iter().map(|&task| self.log(Some(task)));
        for old in logs.chain([self.log(None), self.join_marker()]).filter(|path| path.exists()) {
            fs::remove_file(&old).map_err(|cause| Failure::from(cause).writing(&old))?;
        }
        Ok(())
    }
}

/// The rows at which `region` is cut for `jobs` tasks, its top and bottom included. Cuts fall
/// between `strips` if there are enough of those.
fn band_edges(strips: &[Region], region: Region, jobs: u32) -> Vec<u32> {
    let bottom = region.y + region.height;
    let tops: Vec<u32> = if strips.len() >= jobs as usize {
        strips.iter().map(|strip| strip.y).collect()
    } else {
        (region.y..bottom).collect()
    };
    let count = tops.len().min(jobs as usize);
    (0..count).map(|task| tops[task * tops.len() / count]).chain([bottom]).collect()
}

/// The settings for the parts, and whether they have to be joined.
fn splittable(
    plan: &OutputPlan,
    sequence: &FrameSequence,
) -> Result<(RenderSettings, bool), Failure> {
    match plan.product {
        Product::Pictures(_, settings) if sequence.is_animation() => Ok((settings, false)),
        Product::Movie(_, settings) if sequence.is_animation() => Ok((settings, true)),
        Product::Pictures(PictureKind::Png | PictureKind::Jpeg, settings) => Ok((settings, true)),
        _ => Err(Failure::Usage(format!(
            "the work for {} cannot be split\n\
             submit makes a still as .png or .jpg, and an animation as a movie or numbered pictures",
            plan.path.display()
        ))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bands_follow_the_strips_while_there_are_enough() {
        let band = |y, height| Region { x: 0, y, width: 9, height };
        let (strips, region) = ([band(3, 1), band(4, 4), band(8, 4), band(12, 3)], band(3, 12));
        assert_eq!(band_edges(&strips, region, 2), [3, 8, 15]);
        assert_eq!(band_edges(&strips, region, 6), [3, 5, 7, 9, 11, 13, 15]);
        assert!(band_edges(&strips, region, 99).into_iter().eq(3..=15));
    }
}
