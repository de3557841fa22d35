//! The shape of the tree, for sound and for broken text.

use std::path::Path;
use std::sync::atomic::AtomicBool;

use pest::Parser;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::ast::{Directive, SyntaxKind, SyntaxNode, SyntaxTree};
use super::grammar::{DIRECTIVES, Grammar, Rule};
use super::prescan::{MAX_NESTING, prescan};
use super::symbol::Interner;
use super::tree_builder::{SHORTEST_RUN, parse};
use crate::interrupt::{self, Interrupt};
use crate::lang::source::{Code, MemoryFiles, SourceFile, SourceMap};

fn with_file<T>(text: &str, read: impl FnOnce(&SourceFile) -> T) -> T {
    read(&SourceMap::new(MemoryFiles::default()).add(Path::new("scene.qfs"), text))
}

fn tree(text: &str) -> SyntaxTree {
    with_file(text, |file| parse(file, &mut Interner::new(["sphere"]), SHORTEST_RUN))
}

fn chunk_count(text: &str) -> Result<usize, Code> {
    with_file(text, |file| {
        let scanned = prescan(file, &mut Interner::default(), SHORTEST_RUN);
        scanned.map(|it| it.chunks.len()).map_err(|fault| fault.code)
    })
}

/// Compares the grammar's own tree, spans and faults included, with one that has all plain runs.
#[track_caller]
fn assert_readers_agree(text: &str) {
    let mut symbols = Interner::new(["sphere"]);
    let [by_grammar, by_reader] = [usize::MAX, 1].map(|shortest_run| {
        with_file(text, |file| format!("{:?}", parse(file, &mut symbols, shortest_run)))
    });
    assert_eq!(by_grammar, by_reader, "{text}");
}

/// The tree as an S-expression.
fn shape(text: &str) -> String {
    run(text, &tree(text).nodes)
}

fn run(text: &str, nodes: &[SyntaxNode]) -> String {
    nodes.iter().map(|it| node(text, it)).collect::<Vec<_>>().join(" ")
}

fn node(text: &str, node: &SyntaxNode) -> String {
    let own = &text[node.span.range()];
    let children = run(text, node.children());
    match &node.kind {
        SyntaxKind::Block { .. } => format!("(block {own} {children})"),
        SyntaxKind::Call { .. } => format!("(call {own} {children})"),
        SyntaxKind::Vector(_) => format!("(vector {children})"),
        SyntaxKind::NumberVector(vector) => format!("(numbers {:?})", vector.components),
        SyntaxKind::Brackets(delimiter, _) => {
            let [open, close] = delimiter.characters();
            format!("{open}{children}{close}")
        }
        SyntaxKind::OpenBrace => "open".into(),
        SyntaxKind::CloseBrace => "close".into(),
        SyntaxKind::Directive(directive) => {
            let headers = directive.headers().map(|it| format!(" {}", self::node(text, it)));
            let bodies = directive.bodies().map(|it| format!(" | {}", run(text, it)));
            format!("({own}{})", headers.chain(bodies).collect::<String>())
        }
        SyntaxKind::Fault(fault) => format!("!{}", fault.code.name()),
        _ => own.into(),
    }
}

#[test]
fn blocks_calls_vectors_and_directives_are_nodes() {
    let rows = [
        ("sphere { <1, -2.5>, R }", "(block sphere {(numbers [1.0, -2.5]) , R})"),
        ("<sin(A) 2 * B>", "(vector (call sin (A)) 2 * B >)"),
        ("(A < B & C > D)", "(A < B & C > D)"),
        ("<1, 2>= 3", "< 1 , 2 >= 3"),
        ("#local A[1] = 2;", "(#local A [1]) 2 ;"),
        ("#if (A) 1 #elseif (B) 2 #else 3 #end", "(#if (A) (B) | 1 | 2 | 3)"),
        ("#switch (A) #case (1) B #range (2, 3) C #end", "(#switch (A) (1) (2 , 3) | B | C)"),
        ("#for (I, 1, 2) # while (A) B #end #end", "(#for (I , 1 , 2) | (# while (A) | B))"),
        ("#macro M(A) A /* a /* b */ */ #end", "(#macro M(A) | A)"),
        ("#sphere { 0 }", "(#) (block sphere {0})"),
        ("A { #if (B) C { #else D { #end E } F }", "(block A {(#if (B) | C | D) {E} F})"),
    ];
    for (text, expected) in rows {
        assert_eq!(shape(text), expected, "{text}");
    }
}

#[test]
fn a_fault_stays_in_the_part_that_has_it() {
    let rows = [
        ("A { 1 ) } B", "(block A {1 !syntax}) B"),
        ("A { (1 } B", "(block A {(!unclosed 1)}) B"),
        ("#if (A) B { 1 #end C", "(#if (A) | !split-construct) C"),
        ("#while (A) #else #end B", "(#while (A) | !syntax) B"),
        ("#if (A) ([1) #end B", "(#if (A) | ([1 !unclosed])) B"),
        ("#if A #end B", "!syntax B"),
        ("#if (A) #endif B", "(#if (A) | ) !syntax B"),
        ("A B { C { }", "A !unclosed (block B {(block C {})})"),
    ];
    for (text, expected) in rows {
        assert_eq!(shape(text), expected, "{text}");
    }
}

#[test]
fn braces_that_do_not_nest_in_a_macro_are_kept_as_tokens() {
    let text = "#macro M() A { #if (B) C { #end D { } } #if (B) } #end #end";
    let expected = "(#macro M() | A open (#if (B) | C open) (block D {}) close (#if (B) | close))";
    assert_eq!(shape(text), expected);
    let tree = tree(text);
    assert!(matches!(tree.nodes[0].directive(), Some(Directive::Macro(it)) if it.split.is_some()));
    assert_eq!(tree.nesting_fault, None);
}

#[test]
fn a_long_file_is_cut_only_between_statements() {
    let statement = "#if (A) B { \"}\" /* } */ } #else C { } #end #declare D = <1, 2>;\n";
    let text = statement.repeat(500);
    assert!(chunk_count(&text).unwrap() > 5);
    assert_eq!(shape(&text), vec![shape(statement); 500].join(" "));
}

#[test]
fn nothing_that_the_grammar_nests_escapes_the_prescan() {
    let parts =
        ["{", "(]", "[)", "#if (A) ", "# /**/ while ", "{ \u{201C}a\"", "#if (A) { #else { #end "];
    for part in parts {
        assert_eq!(chunk_count(&part.repeat(MAX_NESTING + 1)), Err(Code::Limit), "{part}");
    }
    for name in DIRECTIVES {
        assert!(Grammar::parse(Rule::end, &format!("#end{name}")).is_ok(), "{name}");
    }
}

#[test]
fn a_brace_that_ends_every_branch_follows_the_conditional() {
    let rows = [
        ("#if (A) B{#else /{/* é */# end C}", "(#if (A) | B | /) {C}"),
        (
            "#if (A) B { #else #if (C) D { #else E { #end #end F }",
            "(#if (A) | B | (#if (C) | D | E)) {F}",
        ),
        (
            "#if (A) #if (B) C { #else D { #end #else E { #end F }",
            "(#if (A) | (#if (B) | C | D) | E) {F}",
        ),
    ];
    for (text, expected) in rows {
        assert_eq!(shape(text), expected, "{text}");
        let braces = tree(text).nodes[1].span.range();
        assert_eq!(Some(braces), text.find('{').map(|start| start..text.len()), "{text}");
    }
}

#[test]
fn a_brace_that_a_directive_cuts_short_adds_no_depth() {
    assert!(chunk_count(&"#macro M() A { #end ".repeat(MAX_NESTING + 1)).is_ok());
}

#[test]
fn every_text_matches_the_grammar() {
    let parts = [
        "{",
        "}",
        "(",
        ")",
        "]",
        "<",
        ">",
        "A",
        "#if (1)",
        "#else",
        "#case",
        "#macro M()",
        "#end",
        "#",
        "é",
    ];
    for number in 0..parts.len().pow(4) {
        let pick = |place| parts[number / parts.len().pow(place) % parts.len()];
        let text = [0, 1, 2, 3].map(pick).join(" ");
        let fault = tree(&text).nesting_fault;
        assert!(fault.is_none_or(|fault| !fault.message.contains("cannot be read")), "{text}");
    }
}

#[test]
fn the_plain_reader_agrees_with_the_grammar_on_any_text() {
    let plain = r#"A|B_1|sphere|e|1|2.|.5|0.125|1e3|1e+|7E-2|123456789.0123456789|,|,|-|+|*|/|.|;|=|<|<|>|>|<=|>=|!|!=|&|?|:|<1,2>|< -1 , .5,3e1 >|"s\"\n"|A { 1 }|F(A, 2)|[0]|(1)|#declare A =|#local A[1][2]=|/* a /* b */ */| | | "#;
    let other = "{|{|}|}|(|)|[|]|#if (A)|#if|#else|#elseif (B)|#end|#end|#endif|#macro M(A)|#macro|\
                 #for (I, 1, 2)|#switch (A)|#case (1)|#include \"a\"|#include|#declare|#local A|\
                 deprecated|#|#undef|1e999|\"|\"a\nb\"|é|\u{201C}|/*|// c\n|\n|\n  }|\\|%";
    let [plain, other] = [plain, other].map(|list| list.split('|').collect::<Vec<_>>());
    let mut random = StdRng::seed_from_u64(1);
    for round in 0..10_000 {
        let share_of_other = [0.05, 0.2, 0.5][round % 3];
        let mut text = String::new();
        for _ in 0..random.random_range(1..24) {
            let list = if random.random_bool(share_of_other) { &other } else { &plain };
            text += list[random.random_range(0..list.len())];
            text += if random.random_bool(0.5) { " " } else { "" };
        }
        assert_readers_agree(&text);
    }
    for depth in [MAX_NESTING, MAX_NESTING + 1] {
        let text = "(".repeat(depth) + &")".repeat(depth);
        let deep = std::thread::Builder::new().stack_size(64 << 20);
        deep.spawn(move || assert_readers_agree(&text)).unwrap().join().unwrap();
    }
}

#[test]
fn the_plain_reader_rounds_numbers_correctly() {
    let mut random = StdRng::seed_from_u64(2);
    for _ in 0..20_000 {
        let digits = (random.random::<u64>() >> random.random_range(0..64)).to_string();
        let (whole, decimals) = digits.split_at(random.random_range(0..=digits.len()));
        let text = format!("{whole}.{decimals}");
        let expected = (text.parse().unwrap(), text.len());
        assert_eq!(super::literal::leading_number(text.as_bytes()), Some(expected), "{text}");
    }
}

#[test]
fn a_long_list_is_kept_from_the_grammar_wherever_it_stands() {
    let list = "Ball(<1, 2, 3>, 0.5) ".repeat(5000);
    let places = [
        "@",
        "#include \"a.inc\" @",
        "#declare A = union { #if (B) C #end @ }",
        "#ifndef (A) @ #else @ #end",
        "#macro M(A) union { @ #for (I, 1, 2) @ #end } #end",
    ];
    for place in places {
        let text = place.replace('@', &list);
        let taken: usize = with_file(&text, |file| {
            let mut symbols = Interner::default();
            let scanned = prescan(file, &mut symbols, SHORTEST_RUN).unwrap();
            scanned.plain_runs.iter().map(|run| run.range.len()).sum()
        });
        assert!(text.len() - taken <= place.len(), "{place}");
    }
    assert_readers_agree(&format!("#if (A) B {{ {list} }} #end"));
}

#[test]
fn a_cancelled_parse_gives_no_tree() {
    let cancel = AtomicBool::new(true);
    let parsed = interrupt::catch(&cancel, || tree("A { 1 }"));
    assert_eq!(parsed.err(), Some(Interrupt::Cancelled));
}
