//! Scenes whose geometry would take for ever: the limit on overlapping copies, and Ctrl-C.

use crate::sandbox::Sandbox;

/// Declares `O`, a million million balls that nearly coincide.
const HEAP: &str = "#declare O = sphere { 0, 1 }
    #for (I, 1, 40) #declare O = union { object { O } object { O translate I * x / 1e4 } } #end\n";

fn with_heap(rest: &str) -> Sandbox {
    Sandbox::with(&format!("{HEAP}{rest}"))
}

#[test]
fn every_user_of_overlapping_copies_meets_the_limit() {
    for (scene, command) in [
        ("#declare In = inside(O, 0.9);", "check scene.qfs"),
        ("#declare Hit = trace(O, <0.9, 0.9, -5>, z);", "check scene.qfs"),
        ("object { O }", "info scene.qfs --threads 1"),
        ("object { O }", "scene.qfs --grid 8 -o a.stl --threads 1"),
        // The average ray meets only the floor.
        ("object { O } plane { y, -1 }", "scene.qfs --size 8x8 --threads 1"),
    ] {
        with_heap(scene).fails(command, 1, "overlap so heavily");
    }
}

#[test]
fn cheap_queries_of_overlapping_copies_are_answered() {
    let queries = r#"#debug concat(str(inside(O, 0), 0, 0), " ", str(max_extent(O).x, 0, 3), " ",
        str(vlength(trace(O, <0, 2, -5>, z)), 0, 0)) sphere { 0, 1 }"#;
    let run = with_heap(queries).ok("scene.qfs --size 4x3");
    assert!(format!("{}{}", run.out, run.err).contains("1 1.082 0"), "{run:?}");
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_ends_a_tile_and_a_layer_that_would_take_hours() {
    use std::process::{Command, Stdio};
    use std::time::Duration;

    /// The processor time that a process has used, in hundredths of a second.
    fn ticks(id: u32) -> u64 {
        let status = std::fs::read_to_string(format!("/proc/{id}/stat")).unwrap();
        status.rsplit(')').next().unwrap().split_whitespace().nth(11).unwrap().parse().unwrap()
    }

    // Just under the limit on overlapping copies.
    let sandbox = Sandbox::with(&format!("{} object {{ O }}", HEAP.replace("40", "23")));
    for output in ["a.png", "a.stl"] {
        let mut command = sandbox.command(&format!("scene.qfs --threads 1 -o {output}"));
        let mut child = command.stderr(Stdio::null()).spawn().unwrap();
        let id = child.id();
        let mut run_until = |limit: u64| {
            while child.try_wait().unwrap().is_none() && ticks(id) < limit {
                std::thread::sleep(Duration::from_millis(5));
            }
            child.try_wait().unwrap()
        };
        assert_eq!(run_until(50), None, "qfs ended before it was interrupted");
        Command::new("sh").arg("-c").arg(format!("kill -INT {id}")).status().unwrap();
        let ended = run_until(ticks(id) + 300);
        child.kill().unwrap();
        child.wait().unwrap();
        assert_eq!(ended.and_then(|status| status.code()), Some(130), "{output}");
        assert_eq!(sandbox.list(""), ["scene.qfs"]);
    }
}
