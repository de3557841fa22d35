//! One of POV-Ray's switches, in its short or its long form.

use crate::job::Failure;

/// The switches, with the longer of two alike first, and their names in an INI file.
const SWITCHES: [(&str, &str); 27] = [
    ("KFF", "Final_Frame"),
    ("KFI", "Initial_Frame"),
    ("KF", "Final_Clock"),
    ("KI", "Initial_Clock"),
    ("KC", "Cyclic_Animation"),
    ("K", "Clock"),
    ("SF", "Subset_Start_Frame"),
    ("EF", "Subset_End_Frame"),
    ("WT", "Work_Threads"),
    ("W", "Width"),
    ("H", "Height"),
    ("UA", "Output_Alpha"),
    ("AM", "Sampling_Method"),
    ("A", "Antialias"),
    // It has no letters of its own: its short form is the number after `+A`.
    ("A#", "Antialias_Threshold"),
    ("R", "Antialias_Depth"),
    ("J", "Jitter"),
    ("I", "Input_File_Name"),
    ("O", "Output_File_Name"),
    ("L", "Library_Path"),
    ("F", "Output_File_Type"),
    // Its short form is the sign of `+F`.
    ("F#", "Output_to_File"),
    ("Q", "Quality"),
    ("C", "Continue_Trace"),
    ("D", "Display"),
    ("P", "Pause_When_Done"),
    ("V", "Verbose"),
];

/// The error for a switch that has no option.
pub fn unknown(word: &str, help: &str) -> Failure {
    Failure::Usage(format!("qfs has nothing like POV-Ray's {word}\n{help}"))
}

/// One switch, such as `+W800` or `Width=800`.
pub struct Switch<'a> {
    /// Its entry in the first column of [`SWITCHES`].
    pub letters: &'static str,
    /// Whether it is written as in an INI file.
    pub is_long: bool,
    pub is_on: bool,
    pub value: &'a str,
}

impl<'a> Switch<'a> {
    /// `+O` with this name.
    pub fn output(name: &'a str) -> Self {
        Self { letters: "O", is_long: false, is_on: true, value: name }
    }

    /// Reads the long form, `Name=value`.
    pub fn from_ini(word: &'a str) -> Option<Self> {
        let (name, value) = word.split_once('=')?;
        let &(letters, _) = SWITCHES.iter().find(|(_, long)| long.eq_ignore_ascii_case(name))?;
        let is_off = ["off", "false", "no", "0"].contains(&value.to_lowercase().as_str());
        Some(Self { letters, is_long: true, is_on: !is_off, value })
    }

    /// Reads the short form. It is `None` if it only sends POV-Ray's messages elsewhere.
    pub fn parse(word: &'a str) -> Result<Option<Self>, Failure> {
        let upper = word[1..].to_ascii_uppercase();
        let has_letters = |letters: &str| {
            let Some(value) = upper.strip_prefix(letters) else { return false };
            let takes_text = ["I", "O", "L", "F"].contains(&letters);
            takes_text || !value.starts_with(char::is_alphabetic)
        };
        match SWITCHES.iter().find(|(letters, _)| has_letters(letters)) {
            Some(&(letters, _)) => {
                let value = &word[1 + letters.len()..];
                Ok(Some(Self { letters, is_long: false, is_on: word.starts_with('+'), value }))
            }
            None if word.starts_with('-') && upper.starts_with('G') => Ok(None),
            None if ["SC", "SR", "EC", "ER"].into_iter().any(has_letters) => {
                Err(unknown(word, "render a part of the picture with --region X,Y,W,H"))
            }
            None => Err(unknown(word, "`qfs --help` lists the options")),
        }
    }
}
