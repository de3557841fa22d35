//! `qfs lsp`.

use crate::job::Failure;

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args) -> Result<(), Failure> {
    Err(Failure::Usage("the language server is not built yet".to_owned()))
}
