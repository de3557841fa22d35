//! The count that POV-Ray's lists start with.

use crate::lang::build::body::Arg;
use crate::lang::source::Result;

/// Holds a list of `found` things, which are `what`, to the `count` that the scene announced.
pub fn check_count(count: &Arg, found: usize, what: &str) -> Result<()> {
    let announced = count.float();
    if announced == found as f64 {
        return Ok(());
    }
    Err(count.bad_value(format!("this announces {announced} {what}, but {found} follow")))
}
