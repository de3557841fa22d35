//! Options, exit statuses and messages.

use crate::sandbox::Sandbox;

#[test]
fn a_picture_takes_the_name_of_its_scene() {
    let sandbox = Sandbox::with("sphere { 0, 1 }");
    let run = sandbox.ok("scene.qfs --size 30x20");
    assert_eq!(sandbox.list("."), ["scene.png", "scene.qfs"]);
    assert_eq!(sandbox.picture("scene.png").dimensions(), (30, 20));
    assert!(run.out.is_empty() && run.err.lines().count() == 1 && run.err.contains("scene.png"));
    sandbox.fails("missing.qfs", 3, "cannot read missing.qfs");
}
