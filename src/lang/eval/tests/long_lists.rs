//! The checker passes over most of a long list, and no fault or meaning is lost by that.

use super::Trial;
use crate::lang::source::Code;

/// A scene with `middle` in the midst of a long list of `entry`.
fn listed(entry: &str, middle: &str) -> Trial {
    let list = format!("{entry}\n").repeat(1100);
    let head = "#macro Ball(R) sphere { 0, R } #end #macro Set(A) #declare A = \"text\"; #end";
    Trial::of("scene.qfs", &format!("{head} #declare Name = 1; {list} {middle} {list}"))
}

fn codes(trial: &Trial) -> Vec<Code> {
    trial.diagnostics.iter().map(|it| it.code).collect()
}

#[test]
fn each_fault_deep_in_a_long_list_is_found() {
    let rows: [(_, &[_]); 7] = [
        ("sphere { 0, Missing } sphere { 0, Absent }", &[Code::UnknownName; 2]),
        ("#error \"stop\" sphere { 0, Missing }", &[Code::UnknownName]),
        ("sphere { <1, 2, 3, 4>, 1 } sphere { <1, 2, 3, 4>, 1 }", &[Code::WrongType; 2]),
        ("sphere { <1 -2 3>, 1 }", &[Code::Suspicious]),
        ("Ball(1, 2) Ball(1, 2)", &[Code::ArgumentCount; 2]),
        ("#if (false) sphere { 0, \"one\" } #end", &[Code::WrongType]),
        ("", &[]),
    ];
    for entry in ["sphere { <1, 2, 3>, 1 }", "Ball(2)"] {
        for (middle, expected) in rows {
            assert_eq!(codes(&listed(entry, middle)), expected, "{middle}");
        }
    }
}

#[test]
fn a_number_out_of_range_is_found_in_a_list_that_never_runs() {
    let entry = |size: u32| format!("quantum_fractal {{ cube alpha 0.5 resolution {size} }}\n");
    let sound: String = (0..100).map(|index| entry(100 + index % 7)).collect();
    let wrong = entry(0);
    let scene = format!("#if (false) {sound} {wrong} {sound} {wrong} {sound} #end");
    let alone = format!("#if (false) {wrong} {wrong} #end");
    let [found, expected] = [scene, alone].map(|text| codes(&Trial::of("scene.qfs", &text)));
    assert_eq!(expected.len(), 2);
    assert_eq!(found, expected);
}

#[test]
fn what_a_long_list_declares_is_known_after_it() {
    let middle =
        "sphere { 0, 1 #declare R = 2; } Set(1) Set(Name) #debug concat(Name, str(R, 0, 0))";
    let trial = listed("Ball(2)", middle);
    assert_eq!((trial.diagnostics, &*trial.printed), (vec![], "text2"));
    assert_eq!(trial.frames[0].scene.objects.len(), 2201);
}
