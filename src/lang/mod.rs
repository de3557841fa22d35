//! The scene language: from text to a [`SceneDescription`](crate::scene::SceneDescription).
//!
//! Each module imports only those that come before it in this list.
//!
//! | Module | Job |
//! |---|---|
//! | `source` | Files, spans and diagnostics |
//! | `syntax` | The pest grammar's pairs become a typed syntax tree |
//! | `schema` | Every block, item and built-in |
//! | `faults`, `options`, `value` | The wording, settings and values that the later ones share |
//! | `expr` | The precedence parser, from a run of nodes to a typed `Expr` |
//! | `compile` | The typing rules of formulas; from the `Expr` of a `function` or `formula` to a graph |
//! | `block_reader` | Sorts a block's run into items and values, by the schema |
//! | `expand` | Runs directives and macros, and splices their nodes into one stream |
//! | `check` | Finds faults without running the scene |
//! | `build` | Turns an evaluated block into a part of the scene |
//! | `internal` | The formulas behind `functions.inc` |
//! | `eval` | Evaluates the stream, and hands each block to `build` |

mod block_reader;
mod build;
mod check;
pub mod compile;
pub mod eval;
mod expand;
mod expr;
mod faults;
mod internal;
mod options;
pub mod schema;
pub mod source;
pub mod syntax;
mod value;
