//! Times renders, and prints a line for each.

use std::time::Instant;

use qfs::{Options, Scene};

/// Odd, so that one of the runs is the median.
const RUNS: usize = 11;

/// Benchmarks of one kernel, which share the first part of their names.
pub struct Group {
    name: &'static str,
    /// How many points each render makes, where that is the measure of its work.
    points: Option<u64>,
}

impl Group {
    pub fn new(name: &'static str) -> Self {
        Self { name, points: None }
    }

    /// A group that also prints its rate.
    pub fn of_points(name: &'static str, points: u64) -> Self {
        Self { name, points: Some(points) }
    }

    /// Prints the median and the least time of a render, unless the command line filters it out.
    pub fn measure(&self, name: &str, scene: &str, options: &Options) {
        let name = format!("{}/{name}", self.name);
        let filter = std::env::args().skip(1).find(|word| !word.starts_with('-'));
        if filter.is_some_and(|filter| !name.contains(&filter)) {
            return;
        }
        let scene = Scene::parse(scene).expect("the scene is valid");
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a thread starts");
        let mut seconds = [0.0; RUNS].map(|_| {
            let start = Instant::now();
            pool.install(|| scene.render(options)).expect("the scene renders");
            start.elapsed().as_secs_f64()
        });
        seconds.sort_by(f64::total_cmp);
        let median = seconds[RUNS / 2];
        print!("{name:48} {:9.2} ms, at least {:9.2}", 1e3 * median, 1e3 * seconds[0]);
        if let Some(points) = self.points {
            print!("   {:.0} million points a second", points as f64 / median / 1e6);
        }
        println!();
    }
}
