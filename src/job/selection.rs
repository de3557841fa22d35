//! Which frames of an animation a run makes.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use super::failure::Failure;
use super::wording::counted;

/// The frames that `--only` and `--shard` leave. By default that is all of them.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    pub only: Option<FrameList>,
    pub shard: Option<Shard>,
}

impl Selection {
    pub fn contains(&self, number: u32) -> bool {
        self.only.as_ref().is_none_or(|only| only.contains(number))
            && self.shard.is_none_or(|shard| (number - 1) % shard.count == shard.index)
    }

    /// The chosen numbers among `count` frames, in order.
    pub fn numbers(&self, count: u32) -> Result<Vec<u32>, Failure> {
        let runs = self.only.iter().flat_map(|only| &only.0);
        let ends = runs.flat_map(|run| [*run.start(), *run.end()]);
        match ends.filter(|&end| end > count && end != FrameList::OPEN_END).min() {
            Some(past) => Err(Failure::Usage(format!(
                "--only asks for frame {past}, but the scene has {}",
                counted(count, "frame")
            ))),
            None => Ok((1..=count).filter(|&number| self.contains(number)).collect()),
        }
    }
}

/// Frame numbers, written as `1-10,15,20-`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FrameList(Vec<RangeInclusive<u32>>);

impl FrameList {
    /// Ends a run such as `20-`, which goes on to the last frame.
    const OPEN_END: u32 = u32::MAX;

    pub fn contains(&self, number: u32) -> bool {
        self.0.iter().any(|run| run.contains(&number))
    }
}

/// Takes the numbers in rising order.
impl FromIterator<u32> for FrameList {
    fn from_iter<I: IntoIterator<Item = u32>>(numbers: I) -> Self {
        let mut runs: Vec<RangeInclusive<u32>> = Vec::new();
        for number in numbers {
            match runs.last_mut() {
                Some(run) if run.end() + 1 == number => *run = *run.start()..=number,
                _ => runs.push(number..=number),
            }
        }
        Self(runs)
    }
}

impl FromStr for FrameList {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = |text: &str| match text.trim().parse() {
            Ok(0) => Err("frames count from 1".to_owned()),
            parsed => parsed.map_err(|_| "expected frame numbers, such as 1-10,15".to_owned()),
        };
        let run = |text: &str| {
            let (first, last) = text.split_once('-').unwrap_or((text, text));
            let last = if last.trim().is_empty() { Self::OPEN_END } else { number(last)? };
            let run = number(first)?..=last;
            if run.is_empty() { Err(format!("{text} runs backwards")) } else { Ok(run) }
        };
        text.split(',').map(run).collect::<Result<_, _>>().map(Self)
    }
}

/// For messages: a long list is cut short.
impl fmt::Display for FrameList {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        /// About as many as fit on a line.
        const MOST_RUNS: usize = 12;
        for (index, run) in self.0.iter().take(MOST_RUNS).enumerate() {
            let separator = if index == 0 { "" } else { "," };
            write!(f, "{separator}{}", run.start())?;
            if run.end() > run.start() {
                write!(f, "-{}", run.end())?;
            }
        }
        f.write_str(if self.0.len() > MOST_RUNS { ",..." } else { "" })
    }
}

/// The frames whose number less one leaves `index` when divided by `count`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub index: u32,
    pub count: u32,
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parts = text.split_once('/');
        match parts.and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?))) {
            Some((index, count)) if index < count => Ok(Self { index, count }),
            Some((_, count @ 1..)) => {
                Err(format!("shards run from 0/{count} to {}/{count}", count - 1))
            }
            _ => Err("expected I/N, such as 0/4".to_owned()),
        }
    }
}

/// At most `most` indices below `count`, in rising order: the middles of equal intervals.
pub fn evenly_spaced(count: u32, most: u32) -> impl Iterator<Item = u32> {
    let intervals = u64::from(most.min(count));
    let count = u64::from(count);
    (0..intervals).map(move |interval| ((2 * interval + 1) * count / (2 * intervals)) as u32)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn numbers(only: &str, shard: &str, count: u32) -> Result<Vec<u32>, Failure> {
        let only = Some(only.parse().unwrap());
        let shard = Some(shard.parse().unwrap());
        Selection { only, shard }.numbers(count)
    }

    #[test]
    fn lists_and_shards_combine() {
        assert_eq!(numbers("9-, 2-4,3", "0/1", 10).unwrap(), [2, 3, 4, 9, 10]);
        assert_eq!(numbers("1-", "1/3", 10).unwrap(), [2, 5, 8]);
        assert_eq!(numbers("3-8", "1/3", 10).unwrap(), [5, 8]);
        assert!(numbers("3-11", "0/1", 10).is_err());
    }

    #[test]
    fn nonsense_is_refused() {
        for list in ["", "0", "5-2", "-3", "1,,2", "a", "1-2-3"] {
            assert!(list.parse::<FrameList>().is_err(), "{list}");
        }
        for shard in ["3/3", "0/0", "1", "-1/2", "a/b"] {
            assert!(shard.parse::<Shard>().is_err(), "{shard}");
        }
    }

    #[test]
    fn neighbours_are_shown_as_runs() {
        assert_eq!(FrameList::from_iter([1, 2, 3, 7, 9, 10]).to_string(), "1-3,7,9-10");
    }
}
