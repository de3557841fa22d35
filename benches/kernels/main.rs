//! The speed of the inner loops, on one thread: `cargo bench --bench kernels [FILTER]`.
//!
//! Each benchmark renders a scene that spends nearly all its time in one kernel.

mod group;
mod ifs;
mod julia;
mod quantum;

fn main() {
    ifs::chaos_game();
    ifs::figures();
    ifs::solids();
    julia::formulas();
    julia::shading();
    quantum::jumps();
    quantum::markov();
}
