//! What the expander needs from the evaluator.

use super::expander::Expander;
use super::scopes::Meaning;
use crate::lang::source::{Result, Span};
use crate::lang::syntax::{Declaration, SyntaxNode};
use crate::lang::value::Text;

/// Reads values from an expander's stream, and carries out the directives that splice nothing in.
/// `owner` is the word that a wrong value is reported for.
pub trait Interpreter<'a> {
    fn expander(&mut self) -> &mut Expander<'a>;

    /// The one number in a directive's parentheses.
    fn header_number(&mut self, header: &'a SyntaxNode, owner: &str) -> Result<f64>;

    /// Reads one of several numbers in a directive's parentheses.
    fn condition(&mut self, owner: &str) -> Result<f64>;

    /// Reads a string, and gives it with its place.
    fn string(&mut self, owner: &str) -> Result<(Text, Span)>;

    /// Reads a name with any subscripts, and returns whether that has a meaning.
    fn is_defined(&mut self) -> Result<bool>;

    /// Reads one argument of a macro.
    fn macro_argument(&mut self) -> Result<Meaning<'a>>;

    /// Reads the value of a `#declare` or `#local`, and assigns it.
    fn declare(&mut self, declaration: &'a Declaration) -> Result<()>;

    /// Reads what follows `#version`.
    fn set_version(&mut self) -> Result<()>;

    /// Reads what follows the `#default` at `span`.
    fn set_default(&mut self, span: Span) -> Result<()>;

    /// Shows the text of a `#debug`.
    fn print(&mut self, text: &str);
}
