//! The deepest solids that a scene may have, drawn by the library on threads with ordinary stacks.

use qfs::{Options, Scene};

/// Draws `first` after a loop that declares it anew as `turn`, in which `O` is the solid so far and
/// `P()` a random point. The solid has to cover the middle of the picture.
fn assert_is_drawn(first: &str, turn: &str, turns: u32, material: &str) {
    let text = format!(
        "#declare S = seed(1); #macro P() <rand(S), rand(S), rand(S)> * 2 - 1 #end
        #declare O = {first} #for (I, 1, {turns}) #declare O = {turn} #end
        object {{ O {material} }}"
    );
    let options = Options::new().size(12, 9).transparent(true);
    let picture = Scene::parse(&text).unwrap().render(&options).unwrap();
    let middle_alpha = picture.bytes()[4 * (4 * 12 + 6) + 3];
    assert!(middle_alpha > 0, "{text}");
}

#[test]
fn a_solid_that_is_carved_and_added_to_fits_on_the_stack() {
    let turn = "union { difference { object { O } sphere { P(), 0.3 } } sphere { P(), 0.3 } }";
    assert_is_drawn("box { -1, 1 }", turn, 127, "");
    assert_is_drawn("box { -1, 1 }", turn, 127, "pigment { rgbt <1, 1, 1, 0.5> }");
    assert_is_drawn("cylinder { -y, y, 1 open }", turn, 127, "");
}

#[test]
fn nested_unions_and_clips_fit_on_the_stack() {
    let glass = "pigment { rgbt <1, 1, 1, 0.5> }";
    assert_is_drawn("box { -1, 1 }", "union { object { O } no_reflection }", 250, glass);
    let clipped = "union { object { O } sphere { P(), 0.1 } clipped_by { sphere { P(), 9 } } }";
    assert_is_drawn("box { -1, 1 }", clipped, 125, "");
}
