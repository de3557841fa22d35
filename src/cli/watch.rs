//! `qfs watch`.

use super::args::SceneArgs;
use super::console::Console;
use crate::job::Failure;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    scene: SceneArgs,
}

pub fn run(_args: &Args, _console: &Console) -> Result<(), Failure> {
    Err(Failure::Usage("the preview is not built yet".to_owned()))
}
