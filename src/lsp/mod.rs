//! `qfs lsp`: a language server over the schema, the checker and the evaluator.
//!
//! Requests are answered at once from tokens alone, so they work in text that does not parse and
//! never wait for a scene to run. Only `diagnostics` runs scenes, on the thread of `scheduler`.

mod body_names;
mod capabilities;
mod colors;
mod completion;
mod convert;
mod cursor;
mod definitions;
mod describe;
mod diagnostics;
mod documents;
mod hover;
mod paired_tokens;
mod protocol;
mod requests;
mod scheduler;
mod server;
mod symbols;
#[cfg(test)]
mod tests;
mod transport;

pub use server::run;
