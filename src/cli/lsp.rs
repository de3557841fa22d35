//! `qfs lsp`.

use std::path::PathBuf;

use crate::job::Failure;

/// The options of `qfs lsp`.
#[derive(clap::Args)]
pub struct LspArgs {
    /// Look for `#include` files in this folder too
    #[arg(short = 'L', long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    library: Vec<PathBuf>,
    /// Some editors add this, and it is what the server does anyway.
    #[arg(long, hide = true)]
    stdio: bool,
}

pub fn run(args: &LspArgs) -> Result<(), Failure> {
    // The protocol asks for status 1 when a session breaks off.
    crate::lsp::run(args.library.clone()).map_err(|cause| Failure::Input(cause.to_string()))
}
