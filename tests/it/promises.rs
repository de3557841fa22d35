//! The two promises to users: what they wrote against a release keeps working, and what they stored
//! with it opens whole.
//!
//! The lists here are those of release 0.1.0. They may grow, but nothing in them may change.

mod interface;
mod stored;
