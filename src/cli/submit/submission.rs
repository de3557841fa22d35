//! The last submission for an output, kept in its folder.

use std::io;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::slurm::{self, JobId, QueueEntry};
use super::tasks::TaskPlan;
use crate::job::{Failure, OutputFile, counted};

/// The file in the parts folder that holds it.
const FILE_NAME: &str = "jobs.json";

/// The jobs that one call of `qfs submit` started. The names of its fields are a stored format.
#[derive(Serialize, Deserialize)]
pub struct Submission {
    version: u32,
    pub key: String,
    /// How many tasks the work was cut into.
    cut_into: usize,
    /// Those of them that were submitted.
    pub tasks: Vec<u32>,
    pub array: Option<JobId>,
    pub join: Option<JobId>,
}

impl Submission {
    pub fn new(work: &TaskPlan, tasks: Vec<u32>, array: Option<JobId>) -> Self {
        Self {
            version: 1,
            key: work.key.clone(),
            cut_into: work.tasks.len(),
            tasks,
            array,
            join: None,
        }
    }

    pub fn read(folder: &Path) -> Result<Option<Self>, Failure> {
        let path = folder.join(FILE_NAME);
        match std::fs::read(&path) {
            Ok(json) => serde_json::from_slice(&json).map_err(|cause| {
                Failure::reading(&path, format!("{cause}\ndelete it if its jobs have ended"))
            }),
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(None),
            Err(cause) => Err(Failure::reading(&path, cause)),
        }
    }

    pub fn write(&self, folder: &Path) -> Result<(), Failure> {
        let file = OutputFile::create(&folder.join(FILE_NAME))?;
        file.fill(|out| Ok(serde_json::to_writer(out, self).map_err(io::Error::from)?))
    }

    /// Whether its tasks are those of `work`.
    pub fn matches(&self, work: &TaskPlan) -> bool {
        self.key == work.key && self.cut_into == work.tasks.len()
    }

    pub fn jobs(&self) -> Vec<&JobId> {
        self.array.iter().chain(&self.join).collect()
    }

    pub fn queue(&self) -> Result<Vec<QueueEntry>, Failure> {
        slurm::queue(&self.jobs())
    }

    pub fn cancel_command(&self) -> String {
        format!("scancel {}", slurm::cancellation(&self.jobs()).join(" "))
    }

    pub fn describe(&self) -> String {
        let tasks = counted(self.tasks.len(), "task");
        let array = self.array.iter().map(|job| format!("job {} with {tasks}", job.number));
        let join = self.join.iter().map(|job| format!("job {} to join the parts", job.number));
        array.chain(join).collect::<Vec<_>>().join(", and ")
    }
}
