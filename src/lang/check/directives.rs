//! Checks directives, and follows what they declare.

use std::{mem, ptr};

use super::checker::{RunState, TooDeep, TypeChecker};
use super::names::NameType;
use super::types::{INDEX, StaticValue};
use crate::lang::block_reader::BlockProgress;
use crate::lang::expr::{self, ExprInput, Form};
use crate::lang::faults;
use crate::lang::schema::{self, Param, Type, VOCABULARY, float, string};
use crate::lang::source::{Diagnostic, Span};
use crate::lang::syntax::{
    Clause, Declaration, Directive, Guard, Library, LoopDirective, Macro, Name, NodeCursor, Punct,
    SyntaxNode,
};

/// What the parentheses of most directives hold; then those of `#range`, and of `#for` after its name.
const CONDITION: &[Param] = &[float("condition")];
const RANGE: &[Param] = &[float("low"), float("high")];
const COUNTING: &[Param] = &[float("start"), float("end"), float("step").optional()];

/// What holds where a directive stands, and so at the start of each of its bodies.
#[derive(Clone, Copy)]
struct SplicePoint {
    is_uncertain: bool,
    progress: BlockProgress,
}

impl<'a> TypeChecker<'a> {
    /// Checks a directive that has been taken, and what it takes from the run.
    pub fn directive(
        &mut self,
        directive: &'a Directive,
        span: Span,
        progress: &mut BlockProgress,
    ) -> Result<(), TooDeep> {
        match directive {
            Directive::Declare(declaration) => self.declaration(declaration)?,
            Directive::Undef(name) => self.names.set(name.symbol, NameType::ANY),
            Directive::Macro(defined) => {
                self.declare(defined.name, NameType::of_macro(defined));
                if !self.is_muted && defined.split.is_none() {
                    self.macros.push(defined);
                }
            }
            Directive::If(clauses) => self.clauses(clauses, progress)?,
            Directive::Switch { header, clauses } => {
                self.numbers("#switch", CONDITION, header, header.span)?;
                self.clauses(clauses, progress)?;
            }
            Directive::While(LoopDirective { header, body, .. }) => {
                self.numbers("#while", CONDITION, header, header.span)?;
                self.loop_body(body, progress);
            }
            Directive::For(LoopDirective { header, body, .. }) => {
                self.for_header(header)?;
                self.loop_body(body, progress);
            }
            Directive::Include(file) => self.include(file.as_ref(), progress)?,
            Directive::Version => {
                let version = self.value(Form::Bare)?;
                self.conform("#version", &float("version"), version);
                self.run.cursor.eat(Punct::Semicolon);
            }
            Directive::Default => self.braces(&schema::textures::DEFAULT, span)?,
            Directive::Debug | Directive::Warning | Directive::Error => {
                self.string_operand(&self.library.text(span))?;
            }
            Directive::FileAccess => self.skip_line(),
            Directive::Break | Directive::Nothing => {}
        }
        Ok(())
    }

    /// Reports a fault of the parser's. The rest of its line is likely to be misread.
    pub fn syntax_fault(&mut self, fault: &Diagnostic) {
        self.flag(|_| fault.clone());
        self.skip_line();
    }

    fn skip_line(&mut self) {
        let file = self.library.sources().get(self.last().file);
        while let Some(node) = self.run.cursor.peek() {
            let between = file.text().get(self.last().end as usize..node.span.start as usize);
            if node.directive().is_some() || between.is_none_or(|it| it.contains('\n')) {
                break;
            }
            self.take();
            if let Some(symbol) = node.word().filter(|symbol| VOCABULARY.get(*symbol).is_none()) {
                self.names.set(symbol, NameType::ANY);
            }
        }
        self.run.is_uncertain =
            self.run.cursor.peek().is_none_or(|next| next.directive().is_none());
    }

    pub fn macro_body(&mut self, defined: &'a Macro) {
        self.names.enter_macro();
        self.formula = None;
        defined.parameters.iter().for_each(|parameter| self.declare(*parameter, NameType::ANY));
        self.run = RunState::fragment(NodeCursor::new(&defined.body, defined.name.span));
        self.formula = self.scope_of_macro(defined);
        self.entries(&mut { BlockProgress::UNKNOWN });
    }

    fn declare(&mut self, name: Name, known: NameType<'a>) {
        if let Some(word) = VOCABULARY.get(name.symbol).filter(|word| word.is_reserved()) {
            self.flag(|_| faults::reserved(word.text, name.span));
        }
        if let Some(scope) = &mut self.formula {
            scope.variables.remove(&name.symbol);
        }
        self.names.set(name.symbol, known);
    }

    fn declaration(&mut self, declaration: &'a Declaration) -> Result<(), TooDeep> {
        let Declaration { name, subscripts, equals, .. } = declaration;
        if let Some(last) = subscripts.last() {
            self.assigned_element(*name, subscripts)?;
            self.run.cursor.last = last.span;
        }
        let was_uncertain = mem::take(&mut self.run.is_uncertain);
        self.declaring = subscripts.is_empty().then_some(name.symbol);
        let found = match equals {
            Some(equals) => {
                self.run.cursor.last = *equals;
                self.declared_value()?
            }
            None => StaticValue::of(self.expected("`=`")?.types, name.span),
        };
        self.declaring = None;
        if subscripts.is_empty() {
            let is_value = |(word, _): &(Span, _)| {
                (word.file, word.start) == (found.span.file, found.span.start)
            };
            let definition = self
                .definitions
                .last()
                .is_some_and(is_value)
                .then(|| self.definitions.len() as u32 - 1);
            self.declare(*name, NameType { definition, ..NameType::value(found.types) });
        }
        if self.run.cursor.eat(Punct::Semicolon) {
            self.run.is_uncertain = may_continue(self.run.cursor.peek());
        }
        self.run.is_uncertain |= was_uncertain;
        Ok(())
    }

    fn assigned_element(
        &mut self,
        name: Name,
        subscripts: &'a [SyntaxNode],
    ) -> Result<(), TooDeep> {
        match self.name_types(name.symbol) {
            Some(types) if !types.intersects(Type::ARRAY) => {
                self.flag(|_| faults::wrong_type("[...]", Type::ARRAY, types, name.span));
                return Ok(());
            }
            Some(_) => {}
            None => self.unknown_name(name),
        }
        subscripts.iter().try_for_each(|it| self.numbers("[...]", INDEX, it, name.span.to(it.span)))
    }

    fn string_operand(&mut self, owner: &str) -> Result<(), TooDeep> {
        let parsed = expr::operand(self)?;
        let found = self.check_expr(&parsed);
        self.conform(owner, &string("text"), found);
        Ok(())
    }

    fn for_header(&mut self, header: &'a SyntaxNode) -> Result<(), TooDeep> {
        let first = header.children().first();
        let Some(counter) = first.and_then(SyntaxNode::name) else {
            self.flag(|it| faults::expected(it.library, "a name", first, header.span));
            return Ok(());
        };
        let bounds = self.within(header, |checker| {
            checker.take();
            expr::argument_list(checker, header.span, expr::full_argument)
        })?;
        self.check_arguments("#for", COUNTING, &bounds);
        self.declare(counter, NameType::value(Type::FLOAT));
        Ok(())
    }

    fn clauses(
        &mut self,
        clauses: &'a [Clause],
        progress: &mut BlockProgress,
    ) -> Result<(), TooDeep> {
        let start = self.splice_point(progress);
        for clause in clauses {
            match &clause.guard {
                Guard::True(header) => self.numbers("#if", CONDITION, header, header.span)?,
                Guard::Case(header) => self.numbers("#case", CONDITION, header, header.span)?,
                Guard::Range(header) => self.numbers("#range", RANGE, header, header.span)?,
                Guard::Defined(header) | Guard::Undefined(header) => {
                    self.tested_name(header, header.span)
                }
                Guard::Else => {}
            }
            self.spliced(&clause.body, start, progress);
        }
        Ok(())
    }

    fn splice_point(&self, progress: &BlockProgress) -> SplicePoint {
        SplicePoint { is_uncertain: self.run.is_uncertain, progress: *progress }
    }

    /// Checks nodes that may be spliced in at `start`, and adds what they leave open to the current
    /// run and to `progress`.
    fn spliced(
        &mut self,
        nodes: &'a [SyntaxNode],
        start: SplicePoint,
        progress: &mut BlockProgress,
    ) {
        let mut run = RunState::fragment(NodeCursor::new(nodes, self.last()));
        run.is_uncertain = start.is_uncertain || may_continue(nodes.first());
        let mut inner = start.progress;
        let mark = self.names.open_branch();
        let ((), end) = self.in_run(run, |checker| checker.entries(&mut inner));
        self.names.close_branch(mark);
        self.run.is_uncertain |= end.is_uncertain || may_continue(self.run.cursor.peek());
        if inner.filled != start.progress.filled {
            progress.filled = None;
        }
    }

    fn loop_body(&mut self, body: &'a [SyntaxNode], progress: &mut BlockProgress) {
        self.names.forget_those_set_in(body);
        self.spliced(body, self.splice_point(progress), progress);
    }

    fn include(
        &mut self,
        file: Option<&(Box<str>, Span)>,
        progress: &mut BlockProgress,
    ) -> Result<(), TooDeep> {
        match (file, self.run.cursor.peek()) {
            (Some((name, span)), _) => self.included_file(name, *span, progress),
            (None, Some(angle)) if angle.punct() == Some(Punct::Less) => {
                self.syntax_fault(&faults::angled_include(angle.span));
                return Ok(());
            }
            (None, Some(word))
                if word.word().is_some() && is_file_name(self.library, word.span) =>
            {
                self.syntax_fault(&faults::unquoted(self.library, word.span));
                return Ok(());
            }
            (None, _) => self.string_operand("#include")?,
        }
        self.make_uncertain();
        progress.filled = None;
        Ok(())
    }

    fn included_file(&mut self, name: &str, span: Span, progress: &mut BlockProgress) {
        match self.library.include(name, span) {
            Ok(tree) if self.included.iter().any(|known| ptr::eq(*known, tree)) => {
                self.names.forget_those_set_in(&tree.nodes);
            }
            Ok(tree) => {
                self.included.push(tree);
                let start = self.splice_point(progress);
                self.muted(|checker| checker.spliced(&tree.nodes, start, progress));
            }
            // A branch may well ask first whether the file exists.
            Err(_) if self.names.is_conditional() => {}
            Err(fault) => self.flag(|_| fault),
        }
    }
}

/// Whether the text from `start` on is like `colors.inc`, which cannot be a string's expression.
fn is_file_name(library: &Library, start: Span) -> bool {
    let text = faults::bare_text(library, start);
    text.contains('.') && !text.contains(['[', '"', '#', '*']) && !text.contains("//")
}

/// Whether a node is a sign that may go on from an expression before a directive.
fn may_continue(node: Option<&SyntaxNode>) -> bool {
    node.and_then(SyntaxNode::punct).is_some_and(|punct| punct != Punct::Less)
}
