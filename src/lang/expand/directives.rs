//! Moves the stream on, by running the directives and macro calls that it reaches.

use std::mem;

use smallvec::SmallVec;

use super::expander::{Expander, ExpansionKind, MAX_DEPTH, check_free};
use super::interpreter::Interpreter;
use super::plain_arguments::{MAX_PLAIN_ARGUMENTS, PlainArgument, plain_arguments};
use super::scopes::{Meaning, Scopes};
use crate::interrupt::checkpoint;
use crate::lang::faults;
use crate::lang::source::{Code, Diagnostic, Result, Span};
use crate::lang::syntax::{
    Clause, Delimiter, Directive, Guard, LoopDirective, Macro, Punct, SyntaxKind, SyntaxNode,
};
use crate::lang::value::{EPSILON, Value, is_true};

/// How deep macro calls and includes may nest. Deeper recursion is taken to have no end.
const MAX_CALLS: usize = 1000;

/// A loop's or macro's body costs one more step for this many tokens.
const TOKENS_PER_STEP: u64 = 32;

/// Printing is slow, so a `#debug` costs this many steps, and one for each byte.
const DEBUG_STEPS: u64 = 50;

/// What the parameters of a macro are to stand for.
type MacroArguments<'a> = SmallVec<[Meaning<'a>; 4]>;

/// The next node, or `None` at the end of the brackets.
#[inline]
pub fn peek<'a>(host: &mut impl Interpreter<'a>) -> Result<Option<&'a SyntaxNode>> {
    let expander = host.expander();
    match expander.cursor.peek() {
        Some(node) if expander.is_plain(node) => Ok(Some(node)),
        _ => expand_next(host, 0),
    }
}

/// As [`peek`], where what has been read is complete and may go on: it stops at the fence.
#[inline]
pub fn peek_more<'a>(host: &mut impl Interpreter<'a>) -> Result<Option<&'a SyntaxNode>> {
    let expander = host.expander();
    let fence = expander.fence;
    match expander.cursor.peek() {
        Some(node) if expander.is_plain(node) => Ok(Some(node)),
        _ => expand_next(host, fence),
    }
}

/// Expands until a plain node comes next, or the stack is down to `fence`.
fn expand_next<'a>(
    host: &mut impl Interpreter<'a>,
    fence: usize,
) -> Result<Option<&'a SyntaxNode>> {
    loop {
        let expander = host.expander();
        match expander.cursor.peek() {
            Some(node) if expander.is_plain(node) => return Ok(Some(node)),
            _ if expander.stack.len() <= fence => return Ok(None),
            Some(SyntaxNode { kind: SyntaxKind::CloseBrace, .. }) => {
                let is_paired = expander.brace_owner.is_some()
                    && expander.brace_owner == expander.innermost_call();
                return if is_paired { Ok(None) } else { Err(expander.unpaired_brace()) };
            }
            Some(node) => {
                checkpoint(0);
                expander.cursor.advance();
                nested(host, |host| perform(host, node))?;
            }
            None if expander.is_directly_in_brackets() => return Ok(None),
            None => end_of_run(host)?,
        }
    }
}

/// Bounds the depth. Every cycle of recursion passes through here.
#[inline]
pub fn nested<'a, H: Interpreter<'a>, T>(
    host: &mut H,
    read: impl FnOnce(&mut H) -> Result<T>,
) -> Result<T> {
    let expander = host.expander();
    if expander.depth == MAX_DEPTH {
        return Err(faults::too_deep(expander.cursor.last, MAX_DEPTH));
    }
    expander.depth += 1;
    let result = read(host);
    host.expander().depth -= 1;
    result
}

/// Reads a value that may end without a `;`, and so must not run the directives after it.
#[inline]
pub fn fenced<'a, H: Interpreter<'a>, T>(
    host: &mut H,
    read: impl FnOnce(&mut H) -> Result<T>,
) -> Result<T> {
    let expander = host.expander();
    let outer = mem::replace(&mut expander.fence, expander.stack.len());
    let result = read(host);
    host.expander().fence = outer;
    result
}

/// Reads all that stands in the brackets that were taken last. After an error the stack stays as it
/// was, for the backtrace.
#[inline]
pub fn within<'a, H: Interpreter<'a>, T>(
    host: &mut H,
    brackets: &'a SyntaxNode,
    read: impl FnOnce(&mut H) -> Result<T>,
) -> Result<T> {
    let nodes = match brackets.kind {
        SyntaxKind::OpenBrace => None,
        _ => Some(brackets.children()),
    };
    enclosed(host, nodes, brackets.span, read)
}

/// Reads all of `nodes` as if they stood in brackets at `span`; or for `None`, the stream from a
/// brace token up to its partner.
#[inline]
pub fn enclosed<'a, H: Interpreter<'a>, T>(
    host: &mut H,
    nodes: Option<&'a [SyntaxNode]>,
    span: Span,
    read: impl FnOnce(&mut H) -> Result<T>,
) -> Result<T> {
    let expander = host.expander();
    let outer_fence = mem::take(&mut expander.fence);
    let outer_owner = expander.brace_owner.take();
    expander.cursor.last = span;
    match nodes {
        Some(nodes) => expander.begin(ExpansionKind::Brackets, nodes, span),
        None => expander.brace_owner = expander.innermost_call(),
    }
    let result = nested(host, read)?;
    close_brackets(host, span)?;
    let expander = host.expander();
    expander.fence = outer_fence;
    expander.brace_owner = outer_owner;
    Ok(result)
}

fn close_brackets<'a>(host: &mut impl Interpreter<'a>, span: Span) -> Result<()> {
    let extra = peek(host)?;
    let expander = host.expander();
    match (extra, expander.brace_owner) {
        (Some(extra), _) => return Err(faults::unexpected(expander.library, extra)),
        (None, Some(_)) if expander.cursor.peek().is_none() => {
            return Err(expander.unpaired_brace());
        }
        (None, Some(_)) => expander.cursor.advance(),
        (None, None) => {
            expander.leave();
            expander.cursor.last = span;
        }
    }
    Ok(())
}

/// Runs a node that has been taken: a directive, a macro's name or a fault.
#[inline]
fn perform<'a>(host: &mut impl Interpreter<'a>, node: &'a SyntaxNode) -> Result<()> {
    let expander = host.expander();
    match &node.kind {
        SyntaxKind::Directive(found) => match &**found {
            // The commonest by far, which is spared the large frame of `directive`.
            Directive::Declare(declaration) => host.declare(declaration),
            other => directive(host, other, node.span),
        },
        SyntaxKind::Fault(fault) => Err(fault.clone()),
        _ => match node.word().and_then(|symbol| expander.scopes.macro_named(symbol)) {
            Some(called) => call_macro(host, called, node.span),
            None => Err(faults::unexpected(expander.library, node)),
        },
    }
}

fn directive<'a>(
    host: &mut impl Interpreter<'a>,
    directive: &'a Directive,
    span: Span,
) -> Result<()> {
    let expander = host.expander();
    match directive {
        Directive::Declare(declaration) => host.declare(declaration)?,
        Directive::Undef(name) => {
            if !expander.scopes.remove(name.symbol) {
                let word = expander.library.word(name.symbol);
                let message = format!("`{word}` is not declared, so `#undef` does nothing");
                expander.warn(Diagnostic::warning(Code::UnknownName, name.span, message));
            }
        }
        Directive::Macro(defined) => {
            check_free(defined.name)?;
            expander.scopes.set(Scopes::global(defined.name.symbol), Meaning::Macro(defined));
        }
        Directive::If(clauses) => {
            if let [chosen, ..] = choose(host, clauses, 0.0)? {
                host.expander().begin(ExpansionKind::Branch, &chosen.body, span);
            }
        }
        Directive::Switch { header, clauses } => {
            let value = host.header_number(header, "#switch")?;
            if let [chosen, later @ ..] = choose(host, clauses, value)? {
                host.expander().begin(ExpansionKind::Clause(later), &chosen.body, span);
            }
        }
        Directive::While(repeated) => begin_while(host, repeated, span)?,
        Directive::For(counting) => begin_for(host, counting, span)?,
        Directive::Break => break_out(expander, span)?,
        Directive::Include(Some((name, at))) => include(expander, name, *at)?,
        Directive::Include(None) => {
            let (name, at) = fenced(host, |host| host.string("#include"))?;
            include(host.expander(), &name, at)?;
        }
        Directive::Version => fenced(host, |host| host.set_version())?,
        Directive::Default => host.set_default(span)?,
        Directive::Debug => {
            let (text, _) = fenced(host, |host| host.string("#debug"))?;
            host.expander().charge(DEBUG_STEPS + text.len() as u64, span)?;
            host.print(&text);
        }
        Directive::Warning => {
            let (text, _) = fenced(host, |host| host.string("#warning"))?;
            host.expander().warn(Diagnostic::warning(Code::User, span, text.trim()));
        }
        Directive::Error => {
            let (text, _) = fenced(host, |host| host.string("#error"))?;
            return Err(Diagnostic::error(Code::User, span, text.trim()));
        }
        Directive::Nothing => {
            let warning = Diagnostic::warning(Code::Suspicious, span, "this `#` has no effect");
            expander.warn(warning.with_help("a comment starts with `//`"));
        }
        Directive::FileAccess => return Err(faults::file_access(expander.library, span)),
    }
    Ok(())
}

/// Goes on after the last node of a run.
fn end_of_run<'a>(host: &mut impl Interpreter<'a>) -> Result<()> {
    let expander = host.expander();
    if expander.brace_owner.is_some_and(|owner| owner + 1 == expander.stack.len()) {
        return Err(expander.unpaired_brace());
    }
    let Some(run) = expander.stack.last_mut() else { return Ok(()) };
    let span = run.span;
    let again = match run.kind {
        ExpansionKind::Clause([next, later @ ..]) => {
            run.kind = ExpansionKind::Clause(later);
            Some((&next.body, next.body.len()))
        }
        ExpansionKind::While(LoopDirective { header, body, length }) => {
            is_true(host.header_number(header, "#while")?).then_some((body, *length))
        }
        ExpansionKind::For { counting, counter, end, step } => {
            let Some(Value::Float(number)) = expander.scopes.at_mut(counter) else {
                let message = "the counter of this loop has to stay a number";
                return Err(Diagnostic::error(Code::WrongType, span, message));
            };
            *number += step;
            is_before(*number, end, step).then_some((&counting.body, counting.length))
        }
        _ => None,
    };
    let expander = host.expander();
    let Some((body, length)) = again else {
        expander.leave();
        return Ok(());
    };
    expander.restart(body);
    expander.charge(1 + length as u64 / TOKENS_PER_STEP, span)
}

/// The clauses from the first whose guard holds. `value` is that of a `#switch`.
fn choose<'a, H: Interpreter<'a>>(
    host: &mut H,
    clauses: &'a [Clause],
    value: f64,
) -> Result<&'a [Clause]> {
    for (index, clause) in clauses.iter().enumerate() {
        let holds = match &clause.guard {
            Guard::True(header) => is_true(host.header_number(header, "#if")?),
            Guard::Defined(header) => within(host, header, H::is_defined)?,
            Guard::Undefined(header) => !within(host, header, H::is_defined)?,
            Guard::Case(header) => !is_true(value - host.header_number(header, "#case")?),
            Guard::Range(header) => within(host, header, |host| {
                let low = host.condition("#range")?;
                skip_comma(host)?;
                let high = host.condition("#range")?;
                Ok((low..=high).contains(&value))
            })?,
            Guard::Else => true,
        };
        if holds {
            return Ok(&clauses[index..]);
        }
    }
    Ok(&[])
}

fn skip_comma<'a>(host: &mut impl Interpreter<'a>) -> Result<()> {
    peek(host)?;
    host.expander().cursor.eat(Punct::Comma);
    Ok(())
}

fn begin_while<'a>(
    host: &mut impl Interpreter<'a>,
    repeated: &'a LoopDirective,
    span: Span,
) -> Result<()> {
    host.expander().begin(ExpansionKind::While(repeated), &[], span);
    let holds = is_true(host.header_number(&repeated.header, "#while")?);
    let expander = host.expander();
    if !holds {
        expander.leave();
        expander.review_idle_while(&repeated.header);
        return Ok(());
    }
    expander.restart(&repeated.body);
    expander.charge(1 + repeated.length as u64 / TOKENS_PER_STEP, span)
}

fn begin_for<'a>(
    host: &mut impl Interpreter<'a>,
    counting: &'a LoopDirective,
    span: Span,
) -> Result<()> {
    let header = &counting.header;
    let (name, [start, end, step]) = within(host, header, |host| {
        let name = host.expander().name()?;
        // The step is optional.
        let mut numbers = [1.0; 3];
        for (index, number) in numbers.iter_mut().enumerate() {
            skip_comma(host)?;
            if index < 2 || peek(host)?.is_some() {
                *number = host.condition("#for")?;
            }
        }
        Ok((name, numbers))
    })?;
    check_free(name)?;
    if step == 0.0 {
        let message = "the step of `#for` is 0, so the loop would never end";
        return Err(Diagnostic::error(Code::BadValue, header.span, message));
    }
    let expander = host.expander();
    let counter = expander.scopes.own(name.symbol);
    expander.scopes.set(counter, Meaning::Value(Value::Float(start)));
    if !is_before(start + step, end, step) {
        expander.review_short_for(header, [start, end, step]);
    }
    if is_before(start, end, step) {
        let kind = ExpansionKind::For { counting, counter, end, step };
        expander.begin(kind, &counting.body, span.to(header.span));
    }
    Ok(())
}

/// Whether a `#for` loop's counter has not yet passed its end.
fn is_before(counter: f64, end: f64, step: f64) -> bool {
    if step > 0.0 { counter <= end + EPSILON } else { counter >= end - EPSILON }
}

fn break_out(expander: &mut Expander, span: Span) -> Result<()> {
    let target = expander.stack.iter().rposition(|run| !matches!(run.kind, ExpansionKind::Branch));
    let can_leave = |at: &usize| {
        !matches!(expander.stack[*at].kind, ExpansionKind::Brackets | ExpansionKind::Include(_))
            && expander.brace_owner != Some(*at)
    };
    let height = target.filter(can_leave).ok_or_else(|| faults::stray_break(span))?;
    expander.unwind(height);
    Ok(())
}

fn open_scope(expander: &mut Expander, span: Span) -> Result<()> {
    if expander.scopes.depth() >= MAX_CALLS {
        let message = format!("macro calls and includes nest more than {MAX_CALLS} deep");
        let help = "a macro that calls itself, or a file that includes itself, needs an `#if` that stops it";
        return Err(Diagnostic::error(Code::Limit, span, message).with_help(help));
    }
    expander.scopes.open_scope();
    expander.charge(2, span)
}

fn include(expander: &mut Expander, name: &str, span: Span) -> Result<()> {
    let (file, tree) = expander.includes.tree(expander.library, name, span)?;
    open_scope(expander, span)?;
    expander.cursor.last = span;
    expander.begin(ExpansionKind::Include(file), &tree.nodes, span);
    Ok(())
}

fn call_macro<'a>(host: &mut impl Interpreter<'a>, called: &'a Macro, word: Span) -> Result<()> {
    let library = host.expander().library;
    let Some(parentheses) = host.expander().cursor.brackets(Delimiter::Round) else {
        return Err(faults::needs_arguments(&library.text(word), word));
    };
    let span = word.to(parentheses.span);
    let mut plain = [PlainArgument::Number(0.0); MAX_PLAIN_ARGUMENTS];
    let expander = host.expander();
    if let Some(count) = plain_arguments(&expander.scopes, parentheses, &mut plain) {
        let meanings = plain[..count].iter().map(|argument| argument.meaning());
        return begin_call(expander, called, meanings, span);
    }
    let mut arguments = MacroArguments::new();
    within(host, parentheses, |host| {
        while peek(host)?.is_some() {
            arguments.push(host.macro_argument()?);
            skip_comma(host)?;
        }
        Ok(())
    })?;
    begin_call(host.expander(), called, arguments.drain(..), span)
}

/// Binds the parameters of the call at `span`, and goes on with the macro's body.
#[inline]
fn begin_call<'a>(
    expander: &mut Expander<'a>,
    called: &'a Macro,
    arguments: impl ExactSizeIterator<Item = Meaning<'a>>,
    span: Span,
) -> Result<()> {
    if arguments.len() != called.parameters.len() {
        return Err(faults::macro_arity(expander.library, called, arguments.len(), span));
    }
    open_scope(expander, span)?;
    expander.begin(ExpansionKind::Call(called), &called.body, span);
    for (parameter, argument) in called.parameters.iter().zip(arguments) {
        check_free(*parameter)?;
        expander.scopes.bind_parameter(parameter.symbol, argument);
    }
    expander.charge(called.length as u64 / TOKENS_PER_STEP, span)
}
