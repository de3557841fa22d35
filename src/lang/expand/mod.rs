//! Runs directives and macro calls, and splices their nodes into one stream.
//!
//! Expansion is lazy, as in POV-Ray: a directive runs when a reader peeks at it, so it sees what
//! the text before it has declared. Whoever reads the stream gets only words, literals, signs and
//! brackets. The values that a directive needs come from an [`Interpreter`].

mod directives;
mod expander;
mod idle_loop;
mod includes;
mod interpreter;
mod plain_arguments;
mod scopes;

pub use directives::{enclosed, fenced, nested, peek, peek_more, within};
pub use expander::{Checkpoint, Expander, MAX_DEPTH, check_free};
pub use includes::IncludeArena;
pub use interpreter::Interpreter;
pub use scopes::{Meaning, Scopes};
