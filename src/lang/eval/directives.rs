//! The evaluator as the expander's interpreter: declarations, and the values that directives need.

use super::define::Define;
use super::evaluator::Evaluator;
use super::expression::as_float;
use super::number::plain_number;
use crate::lang::build::textures;
use crate::lang::expand::{self, Expander, Interpreter, Meaning, check_free};
use crate::lang::expr::{self, ExprInput, Form};
use crate::lang::faults;
use crate::lang::schema::{self, Type, VOCABULARY};
use crate::lang::source::{Result, Span};
use crate::lang::syntax::{Declaration, Delimiter, Punct, SyntaxNode};
use crate::lang::value::{Reference, Text, Value, unset_element};

impl<'a> Interpreter<'a> for Evaluator<'a> {
    #[inline]
    fn expander(&mut self) -> &mut Expander<'a> {
        &mut self.expander
    }

    #[inline]
    fn header_number(&mut self, header: &'a SyntaxNode, owner: &str) -> Result<f64> {
        if let Some(number) = self.cache.plain_number_in(header, &self.expander) {
            self.expander.cursor.last = header.span;
            return Ok(number);
        }
        self.within(header, |evaluator| evaluator.condition(owner))
    }

    fn condition(&mut self, owner: &str) -> Result<f64> {
        let parsed = self.in_formula(false, |evaluator| expr::expression(evaluator, Form::Full))?;
        self.comparable(owner, &parsed)
    }

    fn string(&mut self, owner: &str) -> Result<(Text, Span)> {
        // A macro's result is best blamed on its call.
        let start = self.cursor().peek().map(|node| node.span);
        let (value, span) = self.read_operand()?;
        let span = start.map_or(span, |start| start.to(span));
        match value {
            Value::Text(text) => Ok((text, span)),
            other => Err(faults::wrong_type(owner, Type::STRING, other.kind(), span)),
        }
    }

    fn is_defined(&mut self) -> Result<bool> {
        let symbol = self.expander.name()?.symbol;
        let indices = self.read_subscripts()?;
        let scopes = &self.expander.scopes;
        Ok(match scopes.value(symbol) {
            Some(value) => value.has_element(&indices),
            None => {
                scopes.macro_named(symbol).is_some()
                    || VOCABULARY.get(symbol).is_some_and(|word| word.is_reserved())
            }
        })
    }

    #[inline]
    fn macro_argument(&mut self) -> Result<Meaning<'a>> {
        Ok(match self.reference()? {
            Some(reference) => Meaning::Alias(reference),
            None => Meaning::Value(self.declared_value()?),
        })
    }

    #[inline]
    fn declare(&mut self, declaration: &'a Declaration) -> Result<()> {
        if self.update_number(declaration).is_some() {
            return Ok(());
        }
        check_free(declaration.name)?;
        expand::fenced(self, |evaluator| evaluator.assign_declared(declaration))
    }

    fn set_version(&mut self) -> Result<()> {
        let (value, span) = self.read(Form::Arithmetic)?;
        self.cx.version = as_float("#version", &value, span)?;
        self.cx.has_version = true;
        expand::fenced(self, |evaluator| evaluator.eat(Punct::Semicolon)).map(drop)
    }

    fn set_default(&mut self, span: Span) -> Result<()> {
        let mark = self.cx.notes.len();
        let body = self.braces(&schema::textures::DEFAULT, span)?;
        self.report_notes(mark, span)?;
        textures::set_default(&mut self.cx, &body)?;
        self.report_notes(mark, span)
    }

    fn print(&mut self, text: &str) {
        (self.run.debug)(text);
    }
}

impl<'a> Evaluator<'a> {
    /// Does a declaration that only changes a number by plain arithmetic, and ends with a `;`.
    #[inline]
    fn update_number(&mut self, declaration: &Declaration) -> Option<()> {
        let Declaration { name, is_local, subscripts, equals } = declaration;
        if equals.is_none() || !subscripts.is_empty() {
            return None;
        }
        // A declaration that `-D` replaces stands in no loop or macro, so it is never in the cache.
        let parsed = self.cache.get(self.expander.cursor.peek()?, Form::Bare)?;
        let after = parsed.after_semicolon.as_ref()?;
        let number = plain_number(&parsed.expr, &self.expander.scopes)?;
        *self.expander.scopes.number_mut(name.symbol, *is_local)? = number;
        self.expander.cursor = *after;
        Some(())
    }

    fn assign_declared(&mut self, declaration: &'a Declaration) -> Result<()> {
        let Declaration { name, is_local, subscripts, equals } = declaration;
        let mut target = match *is_local && subscripts.is_empty() {
            true => self.expander.scopes.local(name.symbol),
            false => self.expander.scopes.visible(name.symbol),
        };
        for brackets in subscripts {
            target.indices.push((self.header_number(brackets, "[...]")?, brackets.span));
        }
        match equals {
            Some(equals) => self.expander.cursor.last = *equals,
            None => _ = self.expect(Punct::Equal, "`=`")?,
        }
        self.declaring = subscripts.is_empty().then_some(name.symbol);
        let mut value = self.declared_value()?;
        self.declaring = None;
        if let Some(define) = self.defines.iter().find(|it| it.replaces == Some(name.span)) {
            value = self.defined_value(define)?;
        }
        self.assign(&target, value, name.span)?;
        self.eat(Punct::Semicolon).map(drop)
    }

    /// The value that the command line gives a name.
    pub fn defined_value(&mut self, define: &Define) -> Result<Value> {
        let nodes = define.expression(self.cx.library)?;
        expand::enclosed(self, Some(nodes), define.name.span, |evaluator| {
            let (value, _) = evaluator.read(Form::Full)?;
            evaluator.eat(Punct::Semicolon)?;
            Ok(value)
        })
    }

    /// Takes an argument that is a plain declared name, or an element of one.
    pub fn reference(&mut self) -> Result<Option<Reference>> {
        let mut after = self.expander.cursor;
        let Some(name) = after.name() else { return Ok(None) };
        let has_subscripts = after.is_at(Delimiter::Square);
        while after.brackets(Delimiter::Square).is_some() {}
        let is_alone = after.peek().is_none_or(|next| next.punct() == Some(Punct::Comma));
        let scopes = &self.expander.scopes;
        if !is_alone
            || !self.expander.is_directly_in_brackets()
            || scopes.value(name.symbol).is_none()
        {
            return Ok(None);
        }
        let mut reference = scopes.visible(name.symbol);
        self.take();
        if has_subscripts {
            let indices = self.read_subscripts()?;
            if let Some(array) = self.expander.scopes.value(name.symbol) {
                array
                    .lookup(&indices)?
                    .ok_or_else(|| unset_element(self.cursor().since(name.span)))?;
            }
            reference.indices.extend(indices);
        }
        Ok(Some(reference))
    }
}
