//! Takes the plain runs out of the text that the grammar gets, and leaves a placeholder for each.

use std::ops::Range;

use super::plain_reader::PlainRun;

/// The grammar's `plain_run`. No file that is read from disk holds a NUL. The line end stands for
/// any that the run had, at which the search for the partner of a curly quote has to stop.
const PLACEHOLDER: &str = "\0\n";

/// Where in a file each offset of an elided chunk lies.
#[derive(Default)]
pub struct OffsetMap {
    /// The start of each stretch that was kept, in the chunk and in the file.
    stretches: Vec<[usize; 2]>,
}

impl OffsetMap {
    pub fn in_file(&self, offset: usize) -> usize {
        let count = self.stretches.partition_point(|&[start, _]| start <= offset);
        let [start, in_file] = self.stretches[count - 1];
        in_file + (offset - start)
    }
}

/// The part `chunk` of a file's `text`, without those of the file's `runs` that lie in it.
pub fn elide(text: &str, chunk: Range<usize>, runs: &[PlainRun]) -> (String, OffsetMap) {
    let first = runs.partition_point(|run| run.range.start < chunk.start);
    let mut elided = String::new();
    let mut stretches = vec![[0, chunk.start]];
    let mut kept_from = chunk.start;
    for run in runs[first..].iter().take_while(|run| run.range.start < chunk.end) {
        elided.push_str(&text[kept_from..run.range.start]);
        elided.push_str(PLACEHOLDER);
        kept_from = run.range.end;
        stretches.push([elided.len(), kept_from]);
    }
    elided.push_str(&text[kept_from..chunk.end]);
    (elided, OffsetMap { stretches })
}
