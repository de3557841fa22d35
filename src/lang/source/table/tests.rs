//! Tables as people keep them.

use std::path::Path;
use std::sync::Arc;

use super::number::number;
use super::read_palette;
use crate::lang::source::fractint::find_entry;
use crate::lang::source::{MemoryFiles, SourceFile, SourceMap};

/// Barnsley's fern.
const FERN: [[f64; 7]; 4] = [
    [0.0, 0.0, 0.0, 0.16, 0.0, 0.0, 0.01],
    [0.85, 0.04, -0.04, 0.85, 0.0, 1.6, 0.85],
    [0.2, -0.26, 0.23, 0.22, 0.0, 1.6, 0.07],
    [-0.15, 0.28, 0.26, 0.24, 0.0, 0.44, 0.07],
];

fn file(text: &str) -> Arc<SourceFile> {
    SourceMap::new(MemoryFiles::default()).add(Path::new("table.txt"), text)
}

/// The rows and the warnings, or the error.
fn read(text: &str) -> Result<(Vec<Vec<f64>>, Vec<String>), String> {
    let file = file(text);
    let (entry, _) = find_entry(&file, None).map_err(|fault| fault.message)?;
    let table = entry.read().map_err(|fault| fault.message.clone())?;
    let rows = table.rows.into_iter().map(|row| row.numbers).collect();
    Ok((rows, table.warnings.iter().map(|warning| warning.message.clone()).collect()))
}

#[track_caller]
fn assert_reads<const N: usize>(text: &str, rows: &[[f64; N]]) {
    let rows = rows.iter().map(|row| row.to_vec()).collect();
    assert_eq!(read(text), Ok((rows, Vec::new())), "\n{text}");
}

/// The fern with a header, in the columns that `order` names. `#` is a row number, `L` a label and
/// `N` a note.
fn fern(order: &str, cell: impl Fn(f64) -> String) -> Vec<Vec<String>> {
    let name = |column| match column {
        '#' => "no".into(),
        'L' => "map".into(),
        'N' => "what it draws".into(),
        letter => String::from(letter),
    };
    let rows = FERN.iter().zip(1..).map(|(row, count)| {
        let text = |column| match column {
            '#' => count.to_string(),
            'L' => format!("leaf {}", ["one", "two", "three", "four"][count - 1]),
            'N' => "a part".into(),
            letter => cell(row["abcdefp".find(letter).unwrap()]),
        };
        order.chars().map(text).collect()
    });
    [order.chars().map(name).collect()].into_iter().chain(rows).collect()
}

fn joined(rows: &[Vec<String>], delimiter: &str) -> String {
    rows.iter().map(|row| row.join(delimiter) + "\n").collect()
}

#[test]
fn every_combination_of_forms_gives_the_same_maps() {
    let spellings: [fn(f64) -> String; 6] = [
        |number| number.to_string(),
        |number| format!("\"{number}\""),
        |number| number.to_string().replace('.', ","),
        |number| if number == 0.0 { String::new() } else { number.to_string() },
        |number| if number == 0.0 { "\u{2013}".into() } else { format!("{number:e}") },
        |number| format!("{:.0}%", number * 100.0),
    ];
    let surroundings = [("", ""), ("The fern of Barnsley, 1988\n\n", "\nSource: page 87\n")];
    for delimiter in [",", ", ", ";", "\t", " | ", "  "] {
        for (index, spelling) in spellings.iter().enumerate() {
            if delimiter.starts_with(',') && index == 2 || delimiter == "  " && index == 3 {
                continue;
            }
            for order in ["abcdefp", "#abcdefp", "Labcdefp", "LabcdefpN", "pabecdf", "#fedcbap"] {
                let table = fern(order, spelling);
                let may_lack_header = order.contains("abcdefp");
                for rows in [&table[..], &table[usize::from(may_lack_header)..]] {
                    for (title, footer) in surroundings {
                        assert_reads(&format!("{title}{}{footer}", joined(rows, delimiter)), &FERN);
                    }
                }
            }
        }
    }
}

#[test]
fn tables_from_other_programs_are_read() {
    let rows = [[0.5, 0.0, 0.25, 0.5, 0.0, 0.0, 0.4], [0.5, 0.1, 0.0, -0.5, 1.0, 2.0, 0.6]];
    for text in [
        // Markdown, pandas with and without names, R and NumPy.
        "| # | **P** | $a$ | b | c | d | e | f |\n|:-:|---|---|---|---|---|---|---|\n\
         | 1 | .4 | .5 | | .25 | .5 | | |\n| 2 | .6 | .5 | .1 | | -.5 | 1 | 2 |",
        ",a,b,c,d,e,f,weight\n0,.5,0,.25,.5,0,0,.4\n1,.5,.1,0,-.5,1,2,.6",
        ",0,1,2,3,4,5,6\n0,.5,0,.25,.5,0,0,.4\n1,.5,.1,0,-.5,1,2,.6",
        "\"p\",\"a\",\"b\",\"c\",\"d\",\"e\",\"f\"\n\"1\",.4,.5,0,.25,.5,0,0\n\"2\",.6,.5,.1,0,-.5,1,2",
        "# p a b c d e f\n.4,.5,0,.25,.5,0,0\n.6,.5,.1,0,-.5,1,2 # the second",
        // A spreadsheet with margins, a gap, a sum and a note of two lines.
        ",,,,,,,,,\n,.5,0,.25,.5,,0,0,.4,\n,,,,,,,,,\n,.5,.1,0,-.5,,1,2,.6,\nTotal,,,,,,,,1,",
        "a,b,c,d,e,f,p (%),note\n\"0,5\",0,1/4,½,0,0,40 %,\"a \"\"b\"\",\nc\"\n.5,.1,0,-.5,1,2,.6,",
        // Labels that look like comments, and braces that are TeX's.
        "map,a,b,c,d,e,f,p\nfirst,.5,0,.25,.5,0,0,.4\n#2,.5,.1,0,-.5,1,2,.6",
        "#1 .5 0 .25 .5 0 0 .4\n#2 .5 .1 0 -.5 1 2 .6",
        ".5 0 .25 .5 0 0 .4\n#0 0 0 .16 0 0 .01\n.5 .1 0 -.5 1 2 .6",
        "$p_{i}$|$a_{i}$|$b_{i}$|$c_{i}$|$d_{i}$|$e_{i}$|$f_{i}$\n.4|.5|0|.25|.5|0|0\n.6|.5|.1|0|-.5|1|2",
        // Tabs that only align, a header between braces, and rows with two labels.
        "\t.5\t\t0\t.25\t.5\t0\t0\t.4\n\t.5\t.1\t\t0\t-.5\t1\t2\t.6",
        "pair {\n p a b c d e f\n 40 % .5 - 1/4 .5 0 0\n 60 % .5 .1 0 -.5 1 2\n}",
        "map 1 .5 0 .25 .5 0 0 .4\nmap 2 .5 .1 0 -.5 1 2 .6\n; .5 0 0 .5 0 0 .1",
    ] {
        assert_reads(text, &rows);
    }
}

#[test]
fn columns_that_are_blank_throughout_may_hold_zeros() {
    assert_reads(
        ".5,,,.5,,\n.5,,,.5,.5,",
        &[[0.5, 0.0, 0.0, 0.5, 0.0, 0.0], [0.5, 0.0, 0.0, 0.5, 0.5, 0.0]],
    );
    let gasket = [[0.5, 0.0, 0.0, 0.5, 0.0, 0.0], [0.5, 0.0, 0.0, 0.5, 0.0, 0.5]];
    assert_reads(".5\t\t\t.5\n.5\t\t\t.5\t\t.5", &gasket);
    assert_reads("a,b,c,d,e,f\n.5,,,.5\n.5,,,.5,,.5", &gasket);
    assert_reads(
        "Sierpinski gasket, two maps, equal weights\n.5 0 0 .5 0 0\n.5 0 0 .5 0 .5",
        &gasket,
    );
    let rows = [[0.0, 0.5, 0.5, 0.1, 1.0, 2.0, 0.4], [0.0, 0.3, 0.5, 0.1, 2.0, 3.0, 0.6]];
    assert_reads(",.5,.5,.1,1,2,.4\n,.3,.5,.1,2,3,.6", &rows);
}

#[test]
fn a_header_orders_the_columns_of_maps_in_space() {
    let row = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.0];
    assert_reads("i p a b c d e f g h i j k l\n1 1 .1 .2 .3 .4 .5 .6 .7 .8 .9 1 1.1 1.2", &[row]);
}

#[test]
fn cells_have_the_values_that_they_show() {
    let root = 3f64.sqrt();
    for (text, value) in [
        ("85%", 0.85),
        ("-1/3", -1.0 / 3.0),
        ("\u{2013}√3/6", -root / 6.0),
        ("SQRT(3) / 6", root / 6.0),
        ("2√3", 2.0 * root),
        ("(3-√3)/6", (3.0 - root) / 6.0),
        ("1/2+√3/6", 0.5 + root / 6.0),
        ("1/(2*sqrt(3))", 1.0 / (2.0 * root)),
        ("1,5E-1", 0.15),
    ] {
        assert_eq!(number(text), Some(value), "{text}");
    }
    for text in
        ["1/3/2024", "2024-01-03", "0.5-0.3", "1 2", "(0.5)", "1/0", "√-1", "nan", "1.2,5", "%"]
    {
        assert_eq!(number(text), None, "{text}");
    }
}

#[test]
fn a_doubtful_table_is_read_with_a_warning() {
    let row = ".5 0 0 .5 0 0";
    for (text, words) in [
        (format!("O O O .16 O O .01\n{row} .99"), "`O` is not a number"),
        (format!("{row}; {row}"), "`;` starts a comment"),
        (format!("r s theta phi e f\n{row}"), "`theta` is read as `c`"),
        (format!("xx xy yx yy x0 y0\n{row}"), "`y0` is read as `f`"),
        (format!("a b c d e f chance\n{row} 1"), "`chance` is read as `p`"),
        (format!("a b c d e f det p\n{row} .25 1"), "`det` is left out"),
        (format!("cut (3D) {{\n{}}}", format!("{row} .5\n").repeat(12)), "7 numbers each"),
        (format!(".5 {row}\n.5 {row}"), "the first that sums to 1"),
        ("a,b,c,d,e,f,p\n.5,0,0,.5,0,0,.5\n.5,0,0,.5,1,0,".into(), "no probability"),
    ] {
        let (_, warnings) = read(&text).unwrap();
        assert!(warnings.iter().any(|it| it.contains(words)), "{text}\n{warnings:?}");
    }
}

#[test]
fn a_faulty_table_is_refused_for_its_cause() {
    for (text, words) in [
        ("0,5,0,0,0,5,0,0\n0,5,0,0,0,5,0,5,0", "decimal comma"),
        (".5;0;0;.5;1,250;0", "`1,250` has a comma"),
        (".5 0 0 .5 0 0 O.5\n.5 0 0 .5 0 0 O.5", "`O.5` is not a number"),
        ("pi/8,0,0,.5,0,0,.5\npi/8,0,0,.5,1,0,.5", "`pi/8` is not a number"),
        ("a .5 .5 .5\nb 0 0 0\nc 0 0 0\nd .5 .5 .5\ne 0 1 0\nf 0 0 1", "column"),
        ("#DIV/0!,0,0,.5,0,0\n.5,0,0,.5,1,0", "`#DIV/0!` is not a number"),
        ("a,b,c,d,e,f\n.5,0,0,3-Jan,0,0", "`3-Jan` is not a number"),
        ("a,b,c,d,e,f\n.5,0,0,.5,0,0\n.5,0,0,.5,1", "this row has 5 cells"),
        ("a b c d e f\n.5 0 0 .5 0 0\nanother figure\n.5 0 0 .5 1 0", "this row has 2 cells"),
    ] {
        let result = read(text);
        assert!(result.as_ref().is_err_and(|it| it.contains(words)), "{text}\n{result:?}");
    }
}

#[test]
fn no_cut_or_shuffled_text_makes_a_reader_panic() {
    let pieces = [
        "\"",
        "\n",
        ",",
        ";",
        "|",
        "\t",
        " ",
        "#",
        "%",
        "√",
        "(",
        "-",
        "1",
        "0",
        ".5",
        "a b c d e f",
        "x",
    ];
    let mut state = 1u32;
    let mut piece = || {
        state = state.wrapping_mul(1_812_433_253).wrapping_add(12_345);
        pieces[(state >> 16) as usize % pieces.len()]
    };
    let tables = ["\t", ",", " "].map(|it| joined(&fern("LabcdefpN", |n| n.to_string()), it));
    for table in &tables {
        for cut in 0..table.len() {
            let noise: String = (0..cut % 12).map(|_| piece()).collect();
            for text in [
                format!("{}{noise}{}", &table[..cut], &table[cut..]),
                format!("{}{noise}", &table[..cut]),
            ] {
                let mut lengths =
                    read(&text).into_iter().flat_map(|(rows, _)| rows).map(|row| row.len());
                assert!(lengths.all(super::row::is_map_width), "{text}");
                assert!(read_palette(&file(&text)).into_iter().all(|it| !it.colors.is_empty()));
            }
        }
    }
}

#[test]
fn palettes_are_read_in_their_odd_forms() {
    for (text, is_doubtful) in [
        ("\u{feff}  0   0   0   black, by 1 2 3\r\n\r\n255\t128\t004", false),
        ("; a title\r0,0,0\r255, 128, 4;orange\r\u{1a}", false),
        ("JASC-PAL\n0100\n2\n0 0 0\n255 128 4", false),
        ("Lava\nB;G;R\n0;0;0\n4;128;255", false),
        ("index,red,green,blue\n0,0,0,0\n1,255,128,4", false),
        ("0.0 0.0 0.0\n1.0 0.502 0.016", false),
        ("0 0 0 0\n1 255 128 4", true),
        ("r g b\n1 0 0 0\n2 255 128 4", true),
        ("0 0 0 255\n255 128 4 255", false),
        ("0 0 0 7\n255 128 4 9", true),
    ] {
        let palette = read_palette(&file(text)).unwrap();
        assert_eq!(palette.colors, [[0, 0, 0], [255, 128, 4]], "{text}");
        assert_eq!(palette.warning.is_some(), is_doubtful, "{text}");
    }
}

#[test]
fn a_faulty_palette_is_blamed_at_the_fault() {
    for (text, blamed, word) in [
        ("0 0 0\n1 256 3", "256", "green"),
        ("O 0 0\n1 2 3", "O", "red"),
        ("i,r,g\n0,1,2", "i,r,g", "blue"),
        ("1 2\n", "1 2", "blue"),
        ("\n", "", "no colours"),
    ] {
        let error = read_palette(&file(text)).err().unwrap();
        assert_eq!(&text[error.span.range()], blamed);
        assert!(error.message.contains(word), "{}", error.message);
    }
}
