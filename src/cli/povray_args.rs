//! POV-Ray's switches, such as `+W800 +H600`, read as the options that mean the same.

use std::ffi::OsString;
use std::path::Path;

use crate::job::Failure;

/// POV-Ray's own default, which also gives the shape of a picture with one side left out.
const SIZE: [u64; 2] = [800, 600];

/// The switches, with the longer of two alike first, and their names in an INI file.
const SWITCHES: [(&str, &str); 25] = [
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
    ("R", "Antialias_Depth"),
    ("J", "Jitter"),
    ("I", "Input_File_Name"),
    ("O", "Output_File_Name"),
    ("L", "Library_Path"),
    ("F", "Output_File_Type"),
    ("Q", "Quality"),
    ("C", "Continue_Trace"),
    ("D", "Display"),
    ("P", "Pause_When_Done"),
    ("V", "Verbose"),
];

pub struct Translation {
    pub words: Vec<OsString>,
    /// What the switches were read as, for the user to learn from.
    pub note: Option<String>,
}

/// A switch: its letters, whether it is turned on, and its value.
type Switch<'a> = (&'static str, bool, &'a str);

/// `words` follow the program's name. `takes_value` knows our own options.
pub fn translate(
    words: Vec<OsString>,
    takes_value: impl Fn(&str) -> bool,
) -> Result<Translation, Failure> {
    let texts: Vec<_> = words.iter().map(|word| word.to_str().unwrap_or_default()).collect();
    let end = texts.iter().position(|&word| word == "--").unwrap_or(texts.len());
    // Alone, `-D` turns POV-Ray's window off.
    let is_display = |at: usize| {
        let defines = |next: &&str| {
            next.contains('=') && !next.starts_with(['+', '-']) && declaration(next).is_none()
        };
        texts[at] == "-D" && !texts.get(at + 1).is_some_and(defines)
    };
    let is_free =
        |at: usize| at < end && (at == 0 || !takes_value(texts[at - 1]) || is_display(at - 1));
    let is_sure = |word: &str| {
        let is_switch =
            word.starts_with('+') || from_ini(word).is_some() || declaration(word).is_some();
        (is_switch || ["-W", "-H", "-I", "-O"].iter().any(|start| word.starts_with(start)))
            && !Path::new(word).exists()
    };
    if !(0..end).any(|at| is_free(at) && is_sure(texts[at])) {
        return Ok(Translation { words, note: None });
    }

    let (mut kept, mut switches, mut made) = (Vec::new(), Vec::new(), Vec::new());
    for (at, &word) in texts.iter().enumerate() {
        let is_ours = word.starts_with("--")
            || word.starts_with("-L")
            || word.starts_with("-D") && !is_display(at);
        let is_off = !is_ours
            && word.strip_prefix('-').is_some_and(|rest| rest.starts_with(char::is_uppercase));
        if !is_free(at) || !(is_sure(word) || is_off || ["-d", "-p", "-v"].contains(&word)) {
            kept.push(words[at].clone());
        } else if let Some(definition) = declaration(word) {
            made.extend(["-D".to_owned(), definition.to_owned()]);
        } else {
            switches.extend(from_ini(word).map_or_else(|| switch(word), |known| Ok(Some(known)))?);
        }
    }
    made.extend(options(&switches, &mut kept)?);
    let note =
        (!made.is_empty()).then(|| format!("POV-Ray's switches are read as: {}", made.join(" ")));
    let place = kept.iter().position(|word| word == "--").unwrap_or(kept.len());
    kept.splice(place..place, made.into_iter().map(OsString::from));
    Ok(Translation { words: kept, note })
}

fn declaration(word: &str) -> Option<&str> {
    word.split_once('=')
        .filter(|(name, _)| name.eq_ignore_ascii_case("Declare"))
        .map(|(_, rest)| rest)
}

fn from_ini(word: &str) -> Option<Switch<'_>> {
    let (name, value) = word.split_once('=')?;
    let &(letters, _) = SWITCHES.iter().find(|(_, long)| long.eq_ignore_ascii_case(name))?;
    Some((letters, !["off", "false", "no", "0"].contains(&value.to_lowercase().as_str()), value))
}

/// `None` for a switch that only sends POV-Ray's messages elsewhere.
fn switch(word: &str) -> Result<Option<Switch<'_>>, Failure> {
    let upper = word[1..].to_ascii_uppercase();
    let fits = |letters: &str| {
        let is_number = |rest: &str| !rest.starts_with(char::is_alphabetic);
        upper.strip_prefix(letters).is_some_and(|rest| "IOLF".contains(letters) || is_number(rest))
    };
    match SWITCHES.iter().find(|(letters, _)| fits(letters)) {
        Some(&(letters, _)) => {
            Ok(Some((letters, word.starts_with('+'), &word[1 + letters.len()..])))
        }
        None if word.starts_with("-G") => Ok(None),
        None if ["SC", "SR", "EC", "ER"].iter().any(|letters| fits(letters)) => {
            Err(unknown(word, "render a part of the picture with --region X,Y,W,H"))
        }
        None => Err(unknown(word, "`qfs --help` lists the options")),
    }
}

fn unknown(word: &str, help: &str) -> Failure {
    Failure::Usage(format!("qfs has nothing like POV-Ray's {word}\n{help}"))
}

/// Those that only steer POV-Ray's window or its way of sampling have nothing to set.
fn options(switches: &[Switch], kept: &mut [OsString]) -> Result<Vec<String>, Failure> {
    let last = |wanted: &str| switches.iter().rfind(|(letters, ..)| *letters == wanted);
    let value = |letters: &str| last(letters).map(|&(_, _, value)| value);
    let is_on = |letters: &str| last(letters).map(|&(_, on, _)| on);
    let mut made: Vec<String> =
        value("I").filter(|name| !name.is_empty()).map(String::from).into_iter().collect();
    let mut add = |option: &str, value: Option<String>| {
        made.extend(value.into_iter().flat_map(|value| [option.to_owned(), value]))
    };

    let side = |letters: &str| {
        let wrong = |_| {
            Failure::Usage(format!("+{letters} needs a number of pixels\nor write --size 800x600"))
        };
        value(letters).map(|text| text.parse::<u32>().map(u64::from).map_err(wrong)).transpose()
    };
    let size = match (side("W")?, side("H")?) {
        (Some(width), height) => Some((width, height.unwrap_or(width * SIZE[1] / SIZE[0]))),
        (None, height) => height.map(|height| (height * SIZE[0] / SIZE[1], height)),
    };
    add("--size", size.map(|(width, height)| format!("{width}x{height}")));
    add("--aa", is_on("A").map(|on| if on { value("R").unwrap_or("3") } else { "1" }.to_owned()));
    add("--threads", value("WT").map(String::from));
    switches
        .iter()
        .filter(|(letters, ..)| *letters == "L")
        .for_each(|&(_, _, folder)| add("-L", Some(folder.to_owned())));

    if let Some(first) = value("KFI").filter(|first| *first != "1") {
        return Err(unknown(&format!("+KFI{first}"), "frames count from 1; pick some with --only"));
    }
    add("--frames", value("KFF").map(String::from));
    let span = |from, to, [first, last]: [&str; 2], between: &str| {
        let ends = (value(from), value(to));
        (ends != (None, None))
            .then(|| format!("{}{between}{}", ends.0.unwrap_or(first), ends.1.unwrap_or(last)))
    };
    add("--clock", span("KI", "KF", ["0", "1"], "..").or(value("K").map(String::from)));
    add("--only", span("SF", "EF", ["1", ""], "-"));

    let format = value("F").unwrap_or_default().to_ascii_uppercase();
    let extension = match format.as_str() {
        "" | "N" | "N8" | "N16" => "png",
        "J" => "jpg",
        "E" => "exr",
        _ => return Err(unknown(&format!("+F{format}"), "name a .png, .jpg or .exr file with -o")),
    };
    add("--bits", (format == "N16").then(|| "16".to_owned()));
    // POV-Ray numbers the frames of an animation, where our default is one GIF.
    let needs_name = (extension != "png" || value("KFF").is_some())
        && !kept.iter().any(|word| word == "-o" || word.to_string_lossy().starts_with("--output"));
    let scenes = value("I").map(Path::new).into_iter().chain(kept.iter().map(Path::new));
    let stem =
        scenes.filter(|path| path.is_file()).find_map(Path::file_stem).unwrap_or("scene".as_ref());
    let name = match value("O") {
        Some(folder) if folder.ends_with(std::path::is_separator) => {
            Some(format!("{folder}{}.{extension}", stem.display()))
        }
        Some(name) if Path::new(name).extension().is_some() => Some(name.to_owned()),
        Some(name) => Some(format!("{name}.{extension}")),
        None => needs_name.then(|| format!("{}.{extension}", stem.display())),
    };
    add("-o", name);
    let flags = [("UA", "--transparent"), ("KC", "--cyclic"), ("C", "--skip-existing")];
    made.extend(
        flags
            .iter()
            .filter(|(letters, _)| is_on(letters) == Some(true))
            .map(|(_, flag)| (*flag).to_owned()),
    );
    Ok(made)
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
        for (habit, ours) in [
            ("+Ia.pov +Ob +W640 +H360 -D -V +A0.3 -GA", "a.pov --size 640x360 --aa 3 -o b.png"),
            (
                "a.pov -D +w400 -A +UA +FN16 +Linc",
                "a.pov --size 400x300 --aa 1 -L inc --bits 16 --transparent",
            ),
            (
                "a.pov +KFF9 +KF2 +SF3 +KC +Ob.png",
                "a.pov --frames 9 --clock 0..2 --only 3- -o b.png --cyclic",
            ),
            ("a.pov Width=8 Height=6 -D Declare=N=2 -D M=3", "a.pov -D M=3 -D N=2 --size 8x6"),
            ("-Ia.pov -W8 -H6 -o b.png", "-o b.png a.pov --size 8x6"),
        ] {
            assert_eq!(read(habit).unwrap(), ours);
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
