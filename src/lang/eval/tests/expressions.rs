//! The precedence parser's trees, and that each of its inputs gives a text the same meaning.

use std::path::Path;
use std::sync::Arc;

use super::{Trial, still};
use crate::lang::eval::lookahead::ParsedExpr;
use crate::lang::expand::{Expander, Meaning, Scopes};
use crate::lang::expr::{Expr, ExprKind, Form};
use crate::lang::schema::{Type, VOCABULARY};
use crate::lang::source::{Code, MemoryFiles, SourceMap};
use crate::lang::syntax::{Library, NodeCursor};
use crate::lang::value::Value;

/// The expression at the start of `text`, fully parenthesized, and its type. `A` is a number, `V` a
/// vector and `S` a string.
fn parsed(text: &str, form: Form) -> Option<(String, Type)> {
    let text = format!("{text};");
    let sources = Arc::new(SourceMap::new(MemoryFiles::default()));
    let file = sources.add(Path::new("scene.qfs"), &text);
    let library = Library::new(&sources, &file, &[], VOCABULARY.words().iter().map(|it| it.text));
    let start = file.span(0..0);
    let includes = Default::default();
    let mut expander = Expander::new(&library, &includes, start, 0, still().cancel);
    expander.cursor = NodeCursor::new(&library.tree(&file).unwrap().nodes, start);
    let values = [
        Value::Float(1.0),
        Value::vector(&[1.0, 2.0]),
        Value::Text(crate::lang::value::Text::literal("s")),
    ];
    for (name, value) in ["A", "V", "S"].into_iter().zip(values) {
        expander.scopes.set(Scopes::global(library.symbol(name)), Meaning::Value(value));
    }
    let expr = ParsedExpr::new(&expander, form)?.expr;
    Some((shown(&text, &expr), expr.types))
}

fn shown(text: &str, expr: &Expr) -> String {
    let show = |part| shown(text, part);
    match &expr.kind {
        ExprKind::Binary(chain) => chain.links.iter().fold(show(&chain.first), |left, link| {
            format!("({left} {} {})", &text[link.operator.span.range()], show(&link.operand))
        }),
        ExprKind::Unary(sign, operand) => {
            format!("({}{})", &text[sign.span.range()], show(operand))
        }
        ExprKind::Conditional(parts) => {
            format!("({} ? {} : {})", show(&parts[0]), show(&parts[1]), show(&parts[2]))
        }
        ExprKind::Parenthesized(inner) => show(inner),
        _ => text[expr.span.range()].into(),
    }
}

#[test]
fn operators_bind_by_precedence_and_from_the_left() {
    let rows = [
        ("1 + 2 * A - 4", "((1 + (2 * A)) - 4)", Type::FLOAT),
        ("(1 + A) / 2 / -V.x", "(((1 + A) / 2) / (-V.x))", Type::FLOAT),
        ("A < 1 | A + 1 = 2 & !A", "(((A < 1) | ((A + 1) = 2)) & (!A))", Type::FLOAT),
        ("A ? V : A ? 2 * V : x", "(A ? V : (A ? (2 * V) : x))", Type::VECTOR),
        ("S < \"t\"", "(S < \"t\")", Type::FLOAT),
        ("2 * rgb 1 filter A", "(2 * rgb 1 filter A)", Type::COLOR),
    ];
    for (text, expected, types) in rows {
        assert_eq!(parsed(text, Form::Full), Some((expected.into(), types)), "{text}");
    }
}

#[test]
fn where_an_expression_ends_depends_on_its_place_and_types() {
    let rows = [("A -1", "(A - 1)"), ("S -1", "S"), ("A <1, 2>", "A"), ("A (2)", "A")];
    for (text, expected) in rows {
        assert_eq!(parsed(text, Form::Bare).unwrap().0, expected, "{text}");
    }
}

#[test]
fn what_may_be_spliced_into_is_left_to_the_stream() {
    for text in ["1 #if (A) + 2 #end", "(1 + #local B = 2; B)", "sphere { 0, 1 }", "Unknown"] {
        assert_eq!(parsed(text, Form::Full), None, "{text}");
    }
}

/// What a scene prints, where `Show` prints a vector.
fn printed(scene: &str) -> String {
    let show = "#macro Show(Value) #debug concat(vstr(2, Value, \",\", 0, 0), \" \") #end";
    Trial::of("scene.pov", &format!("{show} {scene}")).sound().printed.trim_end().into()
}

#[test]
fn a_cached_parse_follows_the_names_in_it() {
    let rows = [
        ("#macro M(A) Show(A * 2) #end M(1) M(2) M(<3, 4>) M(5)", "2,2 4,4 6,8 10,10"),
        ("#macro M(A) #debug vstr(2, 7, A -1, 0) #end M(\",\") M(\";\") M(\":\")", "7,77;77:7"),
        (
            "#macro Two(A, B) Show(A) #end #macro M(A) Two(A -1 0) #end M(3) M(4) M(5)",
            "2,2 3,3 4,4",
        ),
        (
            "#declare F = function(N) { N } #for (I, 1, 4) \
             #if (I = 4) #undef F #macro F(N) N + 1 #end #end Show(2 * F(I)) #end",
            "2,2 4,4 6,6 9,9",
        ),
        (
            "#declare A = 0; #for (I, 1, 3) Show(max(A < 1, 2 > I) + max(I < 2, A > I)) #end",
            "2,2 1,1 1,1",
        ),
    ];
    for (scene, expected) in rows {
        assert_eq!(printed(scene), expected, "{scene}");
    }
}

#[test]
fn a_macro_pairs_its_braces_when_it_runs() {
    let scene = "#macro M(Both) #if (Both) union { #end box { 0, 1 } #if (Both) box { 0, 2 } } #end #end \
                 #declare A = M(true); #declare B = M(false); Show(max_extent(A)) Show(max_extent(B))";
    assert_eq!(printed(scene), "2,2 1,1");
    for scene in ["#macro M() union { #end M() box { 0, 1 }", "#macro M() } #end union { M() }"] {
        let trial = Trial::of("scene.qfs", scene);
        assert_eq!(trial.error().map(|error| error.code), Some(Code::SplitConstruct), "{scene}");
    }
}
