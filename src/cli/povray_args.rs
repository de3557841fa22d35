//! POV-Ray's switches, such as `+W800 +H600`, read as the options that mean the same.

use std::ffi::OsString;
use std::path::Path;

use crate::job::Failure;
use crate::output::FileFormat;

/// POV-Ray's own default, which also gives the shape of a picture with one side left out.
const DEFAULT_SIZE: [u64; 2] = [800, 600];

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

/// A command line with POV-Ray's switches replaced by our options.
pub struct Translation {
    pub words: Vec<OsString>,
    /// What the switches were read as, for the user to learn from.
    pub note: Option<String>,
}

/// Translates `words`, which follow the program's name. `takes_value` knows our own options.
///
/// A line is left alone unless one word on it can only be POV-Ray's. Once there is such a word,
/// those that either program could own, such as `-V`, are read as POV-Ray's too.
pub fn translate(
    words: Vec<OsString>,
    takes_value: impl Fn(&str) -> bool,
) -> Result<Translation, Failure> {
    let texts: Vec<_> = words.iter().map(|word| word.to_str().unwrap_or_default()).collect();
    let end = texts.iter().position(|&word| word == "--").unwrap_or(texts.len());
    // With no `NAME=EXPR` after it, `-D` turns POV-Ray's window off.
    let is_display = |at: usize| {
        let is_followed_by_define = texts.get(at + 1).is_some_and(|next| is_define(next));
        texts[at] == "-D" && !is_followed_by_define
    };
    let is_value = |at: usize| at > 0 && takes_value(texts[at - 1]) && !is_display(at - 1);
    let may_be_switch = |at: usize| at < end && !is_value(at);
    if !(0..end).any(|at| may_be_switch(at) && is_surely_povray(texts[at])) {
        return Ok(Translation { words, note: None });
    }

    let mut kept = Vec::new();
    let mut switches = Switches::default();
    let mut options = Vec::new();
    let mut declared = Vec::new();
    for (at, &word) in texts.iter().enumerate() {
        let is_switch = is_surely_povray(word) || is_display(at) || starts_with_minus(word);
        // POV-Ray's `-O` may be in lower case, so our `-o` is the same switch.
        let names_output = |at: usize| may_be_switch(at) && ["-o", "--output"].contains(&texts[at]);
        let has_text = |at: usize| texts.get(at).is_some_and(|text| !text.is_empty());
        if names_output(at) && has_text(at + 1) {
            switches.0.push(Switch::output(texts[at + 1]));
        } else if at > 0 && names_output(at - 1) && has_text(at) {
            continue;
        } else if let Some(name) = word.strip_prefix("--output=").filter(|_| may_be_switch(at)) {
            switches.0.push(Switch::output(name));
        } else if !(may_be_switch(at) && is_switch) {
            kept.push(words[at].clone());
        } else if let Some(definition) = declaration(word) {
            options.extend(["-D".to_owned(), definition.to_owned()]);
            let name = definition.split('=').next().unwrap_or_default();
            declared.push(format!("--povray-declare={}", name.trim()));
        } else if let Some(switch) = Switch::from_ini(word) {
            switches.0.push(switch);
        } else {
            switches.0.extend(Switch::parse(word)?);
        }
    }
    options.extend(switches.options(&kept)?);

    // With no file to write, what is left of a render is to run the scene.
    let command = (!switches.writes_file()).then(|| "check".to_owned());
    let listed = command.iter().chain(&options).cloned().collect::<Vec<_>>().join(" ");
    let note = (!listed.is_empty()).then(|| format!("POV-Ray's switches are read as: {listed}"));
    kept.splice(0..0, command.map(OsString::from));
    let end = kept.iter().position(|word| word == "--").unwrap_or(kept.len());
    kept.splice(end..end, options.into_iter().chain(declared).map(OsString::from));
    Ok(Translation { words: kept, note })
}

/// Whether `word` is a switch of POV-Ray's that is neither an option of ours nor a file.
fn is_surely_povray(word: &str) -> bool {
    let has_prefix = ["+", "-W", "-H", "-I", "-O", "-F"].iter().any(|it| word.starts_with(it))
        || ["-w", "-h"].iter().any(|prefix| is_followed_by_digit(word, prefix));
    let is_setting = Switch::from_ini(word).is_some() || declaration(word).is_some();
    (has_prefix || is_setting) && !Path::new(word).exists()
}

/// Whether `word` is one of POV-Ray's switches with a minus, in either letter case. `-L`, `-D`, `-q`
/// and `-h` are options of ours, unless the last two have a number.
fn starts_with_minus(word: &str) -> bool {
    let Some(letters) = word.strip_prefix('-') else { return false };
    letters.starts_with(char::is_alphabetic) && !letters.starts_with(['L', 'D', 'q', 'h'])
        || is_followed_by_digit(word, "-q")
}

fn is_followed_by_digit(word: &str, prefix: &str) -> bool {
    word.strip_prefix(prefix).is_some_and(|rest| rest.starts_with(|it: char| it.is_ascii_digit()))
}

/// Whether `word` is the `NAME=EXPR` that our `-D` takes.
fn is_define(word: &str) -> bool {
    word.contains('=') && !word.starts_with(['+', '-']) && declaration(word).is_none()
}

/// The `NAME=EXPR` of POV-Ray's `Declare=NAME=EXPR`.
fn declaration(word: &str) -> Option<&str> {
    let (name, definition) = word.split_once('=')?;
    name.eq_ignore_ascii_case("Declare").then_some(definition)
}

fn unknown(word: &str, help: &str) -> Failure {
    Failure::Usage(format!("qfs has nothing like POV-Ray's {word}\n{help}"))
}

/// One switch, such as `+W800` or `Width=800`.
struct Switch<'a> {
    /// Its entry in the first column of [`SWITCHES`].
    letters: &'static str,
    /// Whether it is written as in an INI file.
    is_long: bool,
    is_on: bool,
    value: &'a str,
}

impl<'a> Switch<'a> {
    /// `+O` with this name.
    fn output(name: &'a str) -> Self {
        Self { letters: "O", is_long: false, is_on: true, value: name }
    }

    /// Reads the long form, `Name=value`.
    fn from_ini(word: &'a str) -> Option<Self> {
        let (name, value) = word.split_once('=')?;
        let &(letters, _) = SWITCHES.iter().find(|(_, long)| long.eq_ignore_ascii_case(name))?;
        let is_off = ["off", "false", "no", "0"].contains(&value.to_lowercase().as_str());
        Some(Self { letters, is_long: true, is_on: !is_off, value })
    }

    /// Reads the short form. It is `None` if it only sends POV-Ray's messages elsewhere.
    fn parse(word: &'a str) -> Result<Option<Self>, Failure> {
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

/// The switches of one command line, in order. Of two with the same letters the last counts.
#[derive(Default)]
struct Switches<'a>(Vec<Switch<'a>>);

impl<'a> Switches<'a> {
    fn last(&self, letters: &str) -> Option<&Switch<'a>> {
        self.0.iter().rfind(|switch| switch.letters == letters)
    }

    fn value(&self, letters: &str) -> Option<&'a str> {
        self.last(letters).map(|switch| switch.value)
    }

    /// Our options for these switches. `kept` is the rest of the command line. A switch that only
    /// steers POV-Ray's window or its sampling has no option.
    fn options(&self, kept: &[OsString]) -> Result<Vec<String>, Failure> {
        let mut options = Vec::new();
        options.extend(self.scene());
        let mut add = |option: &str, value: Option<&str>| {
            if let Some(value) = value {
                options.extend([option.to_owned(), value.to_owned()]);
            }
        };

        add("--size", self.size()?.as_deref());
        if self.writes_file() {
            add("--aa", self.antialias()?);
        }
        add("--threads", self.value("WT"));
        for library in self.0.iter().filter(|switch| switch.letters == "L") {
            add("-L", Some(library.value));
        }

        if let Some(first) = self.value("KFI")
            && first != "1"
        {
            let help = "frames count from 1; pick some with --only";
            return Err(unknown(&format!("+KFI{first}"), help));
        }
        add("--frames", self.value("KFF"));
        let clock = self.range(["KI", "KF"], ["0", "1"], "..");
        add("--clock", clock.as_deref().or(self.value("K")));
        let format = self.value("F").unwrap_or_default().to_ascii_uppercase();
        let extension = extension(&format)?;
        if self.writes_file() {
            add("--only", self.range(["SF", "EF"], ["1", ""], "-").as_deref());
            add("--bits", (format == "N16").then_some("16"));
            add("-o", self.output(extension, kept).as_deref());
        }

        let flags = [("UA", "--transparent"), ("KC", "--cyclic"), ("C", "--skip-existing")];
        for (letters, flag) in flags {
            let has_use = letters == "KC" || self.writes_file();
            if has_use && self.last(letters).is_some_and(|switch| switch.is_on) {
                options.push(flag.to_owned());
            }
        }
        Ok(options)
    }

    /// False after `-F` or `Output_to_File=off`.
    fn writes_file(&self) -> bool {
        let decides = |it: &&Switch| it.letters == "F#" || it.letters == "F" && !it.is_long;
        self.0.iter().rfind(decides).is_none_or(|switch| switch.is_on)
    }

    /// The file that `+I` names, with the extension that it may leave out.
    fn scene(&self) -> Option<String> {
        let name = self.value("I").filter(|name| !name.is_empty())?;
        let mut names = ["", ".pov", ".POV"].map(|ending| format!("{name}{ending}")).into_iter();
        Some(names.find(|name| Path::new(name).is_file()).unwrap_or_else(|| name.to_owned()))
    }

    /// The value of `--aa`. A threshold turns nothing on by itself.
    fn antialias(&self) -> Result<Option<&'a str>, Failure> {
        let threshold = self.threshold()?;
        let depth = self.value("R").unwrap_or("3");
        let is_shallow = ["1", "2", "3"].contains(&depth);
        Ok(self.last("A").map(|switch| match threshold {
            _ if !switch.is_on || depth == "1" => "1",
            // POV-Ray then supersamples every pixel, as `--aa` does from 4 up.
            Some(0.0) if is_shallow => "4",
            _ => depth,
        }))
    }

    /// The last threshold of anti-aliasing, from `+A0.3`, `-A0.3` or `Antialias_Threshold=0.3`.
    fn threshold(&self) -> Result<Option<f64>, Failure> {
        let mut threshold = None;
        for switch in &self.0 {
            match (switch.letters, switch.value.parse()) {
                ("A", Ok(number)) if !switch.is_long => threshold = Some(number),
                ("A#", Ok(number)) => threshold = Some(number),
                ("A#", Err(_)) => {
                    let message = "Antialias_Threshold needs a number\nor write --aa 3";
                    return Err(Failure::Usage(message.to_owned()));
                }
                _ => {}
            }
        }
        Ok(threshold)
    }

    /// The value of `--size`.
    fn size(&self) -> Result<Option<String>, Failure> {
        let [default_width, default_height] = DEFAULT_SIZE;
        let (width, height) = match (self.pixels("W")?, self.pixels("H")?) {
            (Some(width), Some(height)) => (width, height),
            (Some(width), None) => (width, width * default_height / default_width),
            (None, Some(height)) => (height * default_width / default_height, height),
            (None, None) => return Ok(None),
        };
        Ok(Some(format!("{width}x{height}")))
    }

    /// The value of `+W` or `+H`.
    fn pixels(&self, letters: &str) -> Result<Option<u64>, Failure> {
        let Some(text) = self.value(letters) else { return Ok(None) };
        match text.parse::<u32>() {
            Ok(pixels) => Ok(Some(pixels.into())),
            Err(_) => Err(Failure::Usage(format!(
                "+{letters} needs a number of pixels\nor write --size 800x600"
            ))),
        }
    }

    /// The range that two switches give the ends of, unless both are left out.
    fn range(&self, letters: [&str; 2], defaults: [&str; 2], separator: &str) -> Option<String> {
        let [start, end] = letters.map(|letters| self.value(letters));
        if start.is_none() && end.is_none() {
            return None;
        }
        let start = start.unwrap_or(defaults[0]);
        let end = end.unwrap_or(defaults[1]);
        Some(format!("{start}{separator}{end}"))
    }

    /// The value of `-o`, unless our default is the name that POV-Ray would write. `extension` is
    /// that of `+F`.
    fn output(&self, extension: Option<&str>, kept: &[OsString]) -> Option<String> {
        let named = self.scene();
        let candidates = named.iter().map(Path::new).chain(kept.iter().map(Path::new));
        let stem = candidates.filter(|path| path.is_file()).find_map(Path::file_stem);
        let stem = stem.unwrap_or("scene".as_ref()).display();
        let kind_of = |name: &str| FileFormat::of(name.as_ref()).map(|format| format.kind);
        let completed = |name: &str| format!("{name}.{}", extension.unwrap_or("png"));
        match (self.value("O"), extension) {
            (Some(folder), _) if folder.ends_with(std::path::is_separator) => {
                Some(completed(&format!("{folder}{stem}")))
            }
            // A name says what to write, unless `+F` says otherwise.
            (Some(name), None) if Path::new(name).extension().is_some() => Some(name.to_owned()),
            (Some(name), _) if kind_of(name) == kind_of(&completed(name)) => Some(name.to_owned()),
            (Some(name), _) => Some(completed(name)),
            // POV-Ray numbers the frames of an animation, where our default is one GIF.
            (None, None | Some("png")) if self.value("KFF").is_none() => None,
            (None, _) => Some(completed(&stem.to_string())),
        }
    }
}

/// The extension for the value of `+F`.
fn extension(format: &str) -> Result<Option<&'static str>, Failure> {
    match format {
        "" => Ok(None),
        "N" | "N8" | "N16" => Ok(Some("png")),
        "J" => Ok(Some("jpg")),
        "E" => Ok(Some("exr")),
        _ => Err(unknown(&format!("+F{format}"), "name a .png, .jpg or .exr file with -o")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(line: &str) -> Result<String, Failure> {
        let takes_value = |word: &str| ["-D", "-o", "--clock"].contains(&word);
        let words = translate(line.split(' ').map(OsString::from).collect(), takes_value)?.words;
        Ok(words.join(" ".as_ref()).into_string().unwrap())
    }

    #[test]
    fn switches_become_options() {
        for (povray, ours) in [
            ("+Ia.pov +Ob +W640 +H360 -D -V +A0.3 -GA", "a.pov --size 640x360 --aa 3 -o b.png"),
            (
                "a.pov -D +w400 -A +UA +FN16 +Linc",
                "a.pov --size 400x300 --aa 1 -L inc --bits 16 --transparent",
            ),
            (
                "a.pov +KFF9 +KF2 +SF3 +KC +Ob.png",
                "a.pov --frames 9 --clock 0..2 --only 3- -o b.png --cyclic",
            ),
            ("a.pov +A0.0", "a.pov --aa 4"),
            ("a.pov +A0 +R6", "a.pov --aa 6"),
            ("a.pov Antialias_Threshold=0 Antialias=on", "a.pov --aa 4"),
            ("a.pov +A0.0 Antialias_Threshold=0.1", "a.pov --aa 3"),
            ("a.pov Antialias=0 +A", "a.pov --aa 3"),
            ("a.pov -A Antialias_Threshold=0.1", "a.pov --aa 1"),
            (
                "a.pov Width=8 Height=6 -D Declare=N=2 -D M=3",
                "a.pov -D M=3 -D N=2 --size 8x6 --povray-declare=N",
            ),
            ("-Ia.pov -W8 -H6 -o b.png", "a.pov --size 8x6 -o b.png"),
            ("a.pov -w800 -h600", "a.pov --size 800x600"),
            ("a.pov -h600 -q", "a.pov -q --size 800x600"),
            ("-ia.pov -w8 -q9 -a -kff2 -ua -ga -ob", "a.pov --size 8x6 --aa 1 --frames 2 -o b.png"),
            ("a.pov +FJ -o b", "a.pov -o b.jpg"),
            ("a.pov +FJ -ob.jpeg", "a.pov -o b.jpeg"),
            ("a.pov +FJ --output=b.png", "a.pov -o b.png.jpg"),
            ("a.pov +KFF2 -o b.gif", "a.pov --frames 2 -o b.gif"),
            ("a.pov -F", "check a.pov"),
            ("a.pov +W8 +A +UA +Ob Output_to_File=off", "check a.pov --size 8x6"),
            ("a.pov -F +FJ +Ob", "a.pov -o b.jpg"),
        ] {
            assert_eq!(read(povray).unwrap(), ours);
        }
    }

    #[test]
    fn our_own_options_are_left_alone() {
        for line in [
            "a.qfs -D Width=8 -DHeight=6",
            "a.qfs --clock +1 -o +a.png",
            "submit a.qfs -- -W +x",
            "-V",
        ] {
            assert_eq!(read(line).unwrap(), line);
        }
    }

    #[test]
    fn other_switches_are_answered() {
        for (line, answer) in [
            ("+SC10", "--region"),
            ("+FT", ".png"),
            ("+Wide", "--help"),
            ("+é", "--help"),
            ("+W", "--size"),
        ] {
            assert!(read(line).unwrap_err().to_string().contains(answer), "{line}");
        }
    }
}
