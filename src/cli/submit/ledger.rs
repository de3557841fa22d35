//! The last submission for an output, kept in its folder.

use std::io;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::slurm::{self, Entry, JobId};
use super::work::Work;
use crate::job::{Failure, OutputFile, counted};

const FILE_NAME: &str = "jobs.json";

#[derive(Serialize, Deserialize)]
pub struct Ledger {
    version: u32,
    pub key: String,
    /// How many tasks the work was cut into, and which of them were submitted.
    cut_into: usize,
    pub tasks: Vec<u32>,
    pub array: Option<JobId>,
    pub join: Option<JobId>,
}

impl Ledger {
    pub fn new(work: &Work, tasks: Vec<u32>, array: Option<JobId>) -> Self {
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
        let sink = OutputFile::create(&folder.join(FILE_NAME))?;
        sink.fill(|out| Ok(serde_json::to_writer(out, self).map_err(io::Error::from)?))
    }

    /// Whether its tasks are those of `work`.
    pub fn matches(&self, work: &Work) -> bool {
        self.key == work.key && self.cut_into == work.tasks.len()
    }

    pub fn jobs(&self) -> Vec<&JobId> {
        self.array.iter().chain(&self.join).collect()
    }

    pub fn queue(&self) -> Result<Vec<Entry>, Failure> {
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
