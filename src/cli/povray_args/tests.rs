//! Command lines with switches, and what they become.

use super::*;

fn read(line: &str) -> Result<String, Failure> {
    let takes_value = |word: &str| ["-D", "-o", "--clock"].contains(&word);
    let has_command = ["check ", "info ", "submit "].iter().any(|it| line.starts_with(it));
    let words = line.split(' ').map(OsString::from).collect();
    let words = translate(words, has_command, takes_value)?.words;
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
        ("a.pov +KFF2 +FN -o b.mp4", "a.pov --frames 2 -o b.mp4"),
        ("a.pov +W8 -o=b.png", "a.pov --size 8x6 -o b.png"),
        ("a.pov -F", "check a.pov"),
        ("check a.pov -F", "check a.pov"),
        ("info a.pov +W8 -F", "info a.pov --size 8x6"),
        ("a.pov +W8 +A +UA +Ob Output_to_File=off", "check a.pov --size 8x6"),
        ("a.pov -F +FJ +Ob", "a.pov -o b.jpg"),
    ] {
        assert_eq!(read(povray).unwrap(), ours);
    }
}

#[test]
fn our_own_options_are_left_alone() {
    for line in
        ["a.qfs -D Width=8 -DHeight=6", "a.qfs --clock +1 -o +a.png", "submit a.qfs -- -W +x", "-V"]
    {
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
        ("submit a.pov -F", "nothing to submit"),
    ] {
        assert!(read(line).unwrap_err().to_string().contains(answer), "{line}");
    }
}
