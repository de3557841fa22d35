//! The options that a user hands on to sbatch, read as sbatch reads them.
//!
//! It uses `getopt_long`: short options may be bundled, and long ones cut short.

use std::env;

use crate::job::Failure;

/// The options that qfs decides itself, with their short forms.
const RESERVED: [(&str, Option<char>); 5] = [
    ("array", Some('a')),
    ("output", Some('o')),
    ("error", Some('e')),
    ("wrap", None),
    ("wait", Some('W')),
];
/// The short options that take no value, and so may have others after them in one word.
const FLAGS: &str = "hHOQsvVW";

/// What a user's options and environment ask of sbatch.
#[derive(Debug, Default, PartialEq)]
pub struct SbatchOptions {
    /// The words to pass on. They lack `--quiet`, with which sbatch would not print the job's
    /// number; nothing that it prints is shown anyway.
    pub words: Vec<String>,
    /// The clusters that may get the jobs. None means the local one.
    pub clusters: Vec<String>,
}

impl SbatchOptions {
    /// Refuses the options that qfs decides itself.
    pub fn read(words: &[String]) -> Result<Self, Failure> {
        if env::var_os("SBATCH_WAIT").is_some() {
            let problem = "SBATCH_WAIT would make sbatch wait, which qfs decides itself";
            return Err(Failure::Usage(format!("{problem}\nunset it, and give qfs --wait")));
        }
        let clusters = env::var("SBATCH_CLUSTERS").or_else(|_| env::var("SLURM_CLUSTERS"));
        Self::parse(words, clusters.ok())
    }

    fn parse(words: &[String], mut clusters: Option<String>) -> Result<Self, Failure> {
        let mut kept = Vec::new();
        for (index, word) in words.iter().enumerate() {
            let option = OptionWord::new(word);
            if RESERVED.iter().any(|&(long, short)| option.is(long, short)) {
                return Err(Failure::Usage(format!(
                    "{word} cannot go to sbatch, since qfs decides that itself\n\
                     qfs's own options go before the --"
                )));
            }
            if option.is("clusters", Some('M')) {
                clusters = option.value.map(str::to_owned).or(words.get(index + 1).cloned());
            }
            if !option.is("quiet", Some('Q')) {
                kept.push(word.clone());
            } else if option.letters.len() > 1 {
                kept.push(word.replacen('Q', "", option.letters.matches('Q').count()));
            }
        }
        kept.retain(|word| word != "-");
        let clusters = clusters.iter().flat_map(|list| list.split(','));
        Ok(Self { words: kept, clusters: clusters.map(str::to_owned).collect() })
    }
}

/// The options that one word names.
#[derive(Default)]
struct OptionWord<'a> {
    /// Of a long option, perhaps cut short.
    name: &'a str,
    /// Of short options. Only the last can take a value.
    letters: &'a str,
    /// If it is in the same word.
    value: Option<&'a str>,
}

impl<'a> OptionWord<'a> {
    fn new(word: &'a str) -> Self {
        if let Some(long) = word.strip_prefix("--") {
            let (name, value) = long.split_once('=').unzip();
            return Self { name: name.unwrap_or(long), value, ..Self::default() };
        }
        let Some(bundle) = word.strip_prefix('-') else { return Self::default() };
        let mut after_flags = bundle.trim_start_matches(|it| FLAGS.contains(it)).chars();
        after_flags.next();
        let value = after_flags.as_str();
        let letters = &bundle[..bundle.len() - value.len()];
        Self { letters, value: (!value.is_empty()).then_some(value), ..Self::default() }
    }

    /// A name that is cut so short that it fits other options too is refused by sbatch in any case.
    fn is(&self, long: &str, short: Option<char>) -> bool {
        !self.name.is_empty() && long.starts_with(self.name)
            || short.is_some_and(|short| self.letters.contains(short))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(line: &str) -> Result<SbatchOptions, Failure> {
        let words: Vec<String> = line.split(' ').map(str::to_owned).collect();
        SbatchOptions::parse(&words, Some("usual".to_owned()))
    }

    #[test]
    fn reserved_options_are_refused_in_every_spelling() {
        for line in ["--wait", "-W", "-vW", "-p short -Ha0-3", "--arr=1", "--out x", "-eW"] {
            assert!(parse(line).is_err(), "{line}");
        }
        for line in ["--wait-all-nodes=1", "-JWave", "-J Wave", "--exclusive", "--open-mode=append"]
        {
            assert_eq!(parse(line).unwrap().words.join(" "), line);
        }
    }

    #[test]
    fn quiet_is_left_out() {
        for (line, kept) in [
            ("--quiet -t5", "-t5"),
            ("-Q --qui", ""),
            ("-HQJQuick -QQ", "-HJQuick"),
            ("-qQ", "-qQ"),
        ] {
            assert_eq!(parse(line).unwrap().words.join(" "), kept);
        }
    }

    #[test]
    fn the_last_clusters_count() {
        for (line, clusters) in [
            ("-t5", "usual"),
            ("--clusters=a,b", "a b"),
            ("--cluster a", "a"),
            ("-Ma -HM b", "b"),
            ("--cluster-constraint=gpu", "usual"),
        ] {
            assert_eq!(parse(line).unwrap().clusters.join(" "), clusters);
        }
    }
}
