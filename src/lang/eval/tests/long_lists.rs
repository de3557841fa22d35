//! The checker passes over most of a long list, and no fault or meaning is lost by that.

use super::Trial;
use crate::lang::source::Code;

/// A scene with `middle` in the midst of a long list.
fn listed(middle: &str) -> Trial {
    let list = "sphere { <1, 2, 3>, 1 pigment { color rgb <1, 0, 0> } } Ball(2)\n".repeat(600);
    let head = "#macro Ball(R) sphere { 0, R } #end #macro Set(A) #declare A = \"text\"; #end";
    Trial::of("scene.qfs", &format!("{head} #declare Name = 1; {list} {middle} {list}"))
}

#[test]
fn a_fault_deep_in_a_long_list_is_found() {
    let rows = [
        ("sphere { 0, Missing }", Code::UnknownName),
        ("sphere { <1, 2, 3, 4>, 1 }", Code::WrongType),
        ("sphere { <1 -2 3>, 1 }", Code::Suspicious),
        ("Ball(1, 2)", Code::ArgumentCount),
        ("#if (false) sphere { 0, \"one\" } #end", Code::WrongType),
    ];
    for (middle, code) in rows {
        let codes: Vec<_> = listed(middle).diagnostics.iter().map(|it| it.code).collect();
        assert_eq!(codes, [code], "{middle}");
    }
}

#[test]
fn what_a_long_list_declares_is_known_after_it() {
    let trial = listed(
        "sphere { 0, 1 #declare R = 2; } Set(1) Set(Name) #debug concat(Name, str(R, 0, 0))",
    );
    assert_eq!((trial.diagnostics, &*trial.printed), (vec![], "text2"));
    assert_eq!(trial.frames[0].scene.objects.len(), 2401);
}
