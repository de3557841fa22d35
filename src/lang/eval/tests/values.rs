//! What expressions, directives and macros compute.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::{ProgramOptions, Trial, still};

/// Each row is a scene, `=>`, and what it prints. `tests/outside/language.sh` holds POV-Ray to the same rows.
const ROWS: &str = include_str!("../../../../tests/language/values.txt");
const PRELUDE: &str = include_str!("../../../../tests/language/prelude.inc");

fn printed(scene: &str) -> String {
    let trial = Trial::of("scene.qfs", &format!("{PRELUDE}{scene}"));
    assert_eq!(trial.error(), None, "{scene}");
    trial.printed.trim_end().to_owned()
}

#[test]
fn scenes_print_what_they_do_in_povray() {
    for row in ROWS.lines().filter(|row| !row.is_empty() && !row.starts_with("//")) {
        let (scene, expected) = row.rsplit_once(" => ").unwrap();
        assert_eq!(printed(scene), expected, "{scene}");
    }
}

#[test]
fn what_povray_refuses_may_still_have_a_meaning() {
    let rows = [
        ("#declare A = 1 #declare B = A + 1 Num(B)", "2.000"),
        ("#declare I = 0 #while (I < 3) #declare I = I + 1 #end Num(I)", "3.000"),
        ("#declare A = #if (false) 1 #else 2 #end + 5; Num(A)", "7.000"),
        ("#declare A = 0; Num((A = 0 ? 7 : ln(A) / A))", "7.000"),
        (
            "#declare V = <1, 2, 3, 4, 5, 6, 7> * 2; #debug vstr(7, V, \",\", 0, 0)",
            "2,4,6,8,10,12,14",
        ),
        ("#declare steps = 3; #macro frame() 4 #end Num(steps + frame())", "7.000"),
        ("#declare A = array[3] { #for (I, 1, 3) I * I, #end } Num(A[2])", "9.000"),
        ("#declare box = 2; #declare B = box { 0, box } Num(max_extent(B).x)", "2.000"),
        ("ifs #for (I, 0, 1) <0.5, 0, 0, 0.5, I, 0> #end { steps 2 } Num(I)", "2.000"),
        ("#declare A = array[1] { array[2] {1, 2} } #declare A[0][1] = 5; Num(A[0][1])", "5.000"),
    ];
    for (scene, expected) in rows {
        assert_eq!(printed(scene), expected, "{scene}");
    }
}

fn arithmetic(rng: &mut StdRng, depth: u32) -> String {
    const FORMS: [&str; 12] = [
        "@ + @",
        "@ - @",
        "@ * @",
        "@ / 4",
        "-@",
        "(@)",
        "(@ < @)",
        "(@ = @ | @ >= @ & @)",
        "sin(@)",
        "atan2(@, @)",
        "max(@, @)",
        "pi",
    ];
    if depth == 0 {
        return ["$", "0.25", "3"][rng.random_range(0..3)].to_owned();
    }
    let mut pieces = FORMS[rng.random_range(0..FORMS.len())].split('@');
    let first = pieces.next().unwrap().to_owned();
    pieces.fold(first, |text, piece| text + &arithmetic(rng, depth - 1) + piece)
}

#[test]
fn the_short_cut_for_plain_numbers_changes_no_result() {
    let mut rng = StdRng::seed_from_u64(1);
    let rows: Vec<_> = (0..300)
        .map(|_| format!("#declare R = {} + $; #debug str(R, 0, 15)\n", arithmetic(&mut rng, 3)))
        .collect();
    let scene =
        format!("#declare A = 0.7; #declare R = 0; #macro Hidden() A #end {}", rows.concat());
    assert_eq!(printed(&scene.replace('$', "A")), printed(&scene.replace('$', "Hidden()")));
}

#[test]
fn an_include_has_its_own_locals_and_is_found_in_any_spelling() {
    let scene = br#"#declare A = 1; #include "Parts\THING.inc" #debug str(A * 10 + B, 0, 0)"#;
    let files: [(_, &[u8]); 3] = [
        ("scene.qfs", scene),
        ("parts/thing.inc", b"\xef\xbb\xbf#local A = 2;\r\n#include \"next.inc\"\x1a"),
        ("parts/next.inc", b"#declare B = A + 1;"),
    ];
    assert_eq!(Trial::with(&files, ProgramOptions::default(), still()).sound().printed, "13");
}

#[test]
fn a_define_replaces_the_first_declaration_or_adds_one() {
    let scene = b"#declare A = 1; #declare B = A; #declare A = A + 1; #debug str(A + 10 * B + 100 * C, 0, 0)";
    let defines = [("A", "9"), ("C", "sqrt(9)"), ("A", "4/2")]
        .map(|(name, value)| (name.into(), value.into()));
    let options = ProgramOptions { defines: defines.into(), ..ProgramOptions::default() };
    let trial = Trial::with(&[("scene.qfs", scene)], options, still());
    assert_eq!((trial.printed.as_str(), trial.diagnostics.len()), ("323", 0));
}

#[test]
fn a_misspelt_define_is_pointed_out() {
    let options =
        ProgramOptions { defines: vec![("Dept".into(), "2".into())], ..ProgramOptions::default() };
    let trial = Trial::with(&[("scene.qfs", b"#declare Depth = 1;")], options, still()).sound();
    assert_eq!(trial.diagnostics[0].help.as_deref(), Some("did you mean `Depth`?"));
}
