//! Reading `.ifs` files as people write them.

use super::*;
use crate::lang::source::MemoryFiles;

/// An entry's rows, or the line and message of its fault.
fn read(text: &str, name: Option<&str>) -> Result<Vec<Vec<f64>>, (usize, String)> {
    let file = SourceMap::new(MemoryFiles::default()).add(Path::new("maps.ifs"), text);
    let (entry, _) = find_entry(&file, name).map_err(|fault| (0, fault.to_string()))?;
    match entry.read() {
        Ok(table) => Ok(table.rows.into_iter().map(|row| row.numbers).collect()),
        Err(fault) => Err((file.position(fault.span.start).line, fault.message.clone())),
    }
}

fn widths(text: &str) -> Vec<usize> {
    read(text, None).unwrap().iter().map(Vec::len).collect()
}

#[test]
fn every_form_of_an_entry_gives_the_same_rows() {
    let rows = [[0.5, 0.0, 0.0, 0.5, 0.0, 0.0, 0.4], [0.5, 0.0, 0.0, -0.5, 1.0, 2.0, 0.6]];
    for text in [
        "a { ; { note\n 0.5 0 0 0.5 0 0 0.4 ; }\n 0.5 0 0 -0.5 1 2 0.6\n}",
        "Notes on these.\n\ntwo words\n{\n.5 0 0 .5\n0 0 .4\n.5 0 0 \u{2212}.5\n1 2 .6 }\u{1a}",
        "comment { by hand }\r\na{.5,0,0,.5,0,0,.4,.5,0,0,-.5,+1,2e0,.6}",
        "a {\n.5 0 0 .5 0 0\n.4 .5 0 0 -.5 1\n2 .6\n}",
        ".5 0 0 .5 0 0 .4\n.5 0 0 \u{2013}.5 1 2 .6",
        "Table 1\na b c d e f p\n.5\t0\t0\t.5\t0\t0\t.4\n\n.5 0 0 -.5 1 2 .6\n",
    ] {
        assert_eq!(read(text, None).unwrap(), rows, "{text}");
    }
}

#[test]
fn lines_decide_between_two_readings_and_then_probabilities() {
    let table = |width: usize, lines: usize| (".1 ".repeat(width) + "\n").repeat(lines);
    assert_eq!(widths(&table(6, 7)), [6; 7]);
    assert_eq!(widths(&table(7, 6)), [7; 6]);
    assert_eq!(widths(&table(3, 14)), [6; 7]);
    assert_eq!(widths(&table(42, 1)), [7; 6]);
    assert_eq!(widths(&table(12, 7)), [12; 7]);
    assert_eq!(widths(&table(13, 6)), [13; 6]);
    assert_eq!(widths(&format!("a {{ {} }}", table(3, 8))), [6; 4]);
    assert_eq!(widths(&format!("a (3d)\n{{ {} }}", table(3, 8))), [12; 2]);
}

#[test]
fn a_broken_entry_is_blamed_at_its_line_and_spares_the_others() {
    let row = ".5 0 0 .5 0 0 .1\n";
    // Six rows of 7 and one of 6 would also make eight rows of 6.
    let short = format!("short {{\n{}.5 0 .5 0 0 .1\n}}\n", row.repeat(6));
    let text = format!("{short}word {{\n.5 O 0 .5 0 0 }}\nopen {{\n{row}Good One {{\n{row}}}");
    let fault = |name| read(&text, Some(name)).unwrap_err();
    assert_eq!(fault("short"), (8, "this row has 6 numbers, but others have 7".into()));
    assert_eq!(fault("word"), (11, "`O` is not a number".into()));
    assert_eq!(fault("open"), (12, "this entry has no `}`".into()));
    assert_eq!(read(&text, Some("GOOD  one")).unwrap().len(), 1);
    assert!(fault("shrot").1.ends_with("did you mean `short`?"));
    assert!(fault("fern").1.ends_with("it has short, word, open, Good One"));
}
