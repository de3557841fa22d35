//! Completion.

use std::collections::HashSet;

use gen_lsp_types::{self as lsp, CompletionItemKind as Kind};

use super::context::Context;
use super::describe::{self, DIRECTIVES, Description};
use super::documents::Opened;
use super::names::{Names, Role};
use super::outline::Outline;
use super::wire;
use crate::fractal::density::Palette;
use crate::lang::schema::{BUILTINS, Block, COMPONENTS, Op, Param, Support, Type, VOCABULARY};
use crate::lang::syntax::{Token, TokenKind, tokens};

/// Everything that may stand at `offset`, the most likely first. The editor does the filtering.
pub fn complete(document: &Opened, offset: usize) -> Vec<lsp::CompletionItem> {
    let typed = &document.file.text()[..offset];
    let tokens = tokens(typed);
    let mut offers = Offers::default();
    let gap = &typed[tokens.last().map_or(0, |last| last.range.end)..];
    let in_comment = gap.rsplit('\n').next().is_some_and(|line| line.contains("//"));
    match &tokens[..] {
        _ if in_comment => {}
        [.., before, Token { kind: TokenKind::Fault, text, .. }] if text.starts_with('"') => {
            offers.strings(document, before.text, &text[1..]);
        }
        [.., last]
            if last.range.end == offset
                && (last.text == "#" || last.kind == TokenKind::Directive) =>
        {
            for (word, ..) in DIRECTIVES {
                offers.add(word, Kind::Keyword, describe::directive(word));
            }
        }
        [before @ .., last] if last.range.end == offset => match last.kind {
            TokenKind::Word => offers.after(document, before, offset),
            // The editor asks after a `/` for the sake of paths, and it may well start a comment.
            TokenKind::Sign if last.text != "/" => offers.after(document, &tokens, offset),
            _ => {}
        },
        [.., last] if ["declare", "local", "macro"].iter().any(|word| last.is_directive(word)) => {}
        all => offers.after(document, all, offset),
    }
    offers.list
}

#[derive(Default)]
struct Offers {
    list: Vec<lsp::CompletionItem>,
    labels: HashSet<String>,
}

impl Offers {
    fn add(&mut self, label: &str, kind: Kind, description: Option<Description>) {
        if !self.labels.insert(label.to_owned()) {
            return;
        }
        let notes = description.as_ref().map(|description| description.notes.join("\n\n"));
        self.list.push(lsp::CompletionItem {
            label: label.to_owned(),
            kind: Some(kind),
            detail: description
                .and_then(|description| description.form.lines().next().map(str::to_owned)),
            documentation: notes
                .map(|notes| lsp::Documentation::MarkupContent(wire::markdown(notes))),
            sort_text: Some(format!("{:05}", self.list.len())),
            ..Default::default()
        });
    }

    fn after(&mut self, document: &Opened, before: &[Token], offset: usize) {
        let previous = before.last().map_or("", |token| token.text);
        if previous == "." {
            return COMPONENTS.iter().for_each(|(word, _)| self.add(word, Kind::Field, None));
        }
        let context = Context::after(before);
        if let Some(param) = context.parameter() {
            self.values_for(param);
            if param.types == Type::NONE && context.needs_value {
                return;
            }
        }
        if previous == "=" {
            self.blocks(Type::ANY);
        } else if let Some(block) = context.block.filter(|_| !context.needs_value) {
            self.contents(block);
            if context.is_anywhere {
                VOCABULARY.blocks().iter().for_each(|block| self.contents(block));
            }
        }
        self.declared(document, offset);
        for builtin in BUILTINS.iter().filter(|builtin| !matches!(builtin.op, Op::Unsupported)) {
            let kind = if builtin.params.is_empty() { Kind::Constant } else { Kind::Function };
            self.add(builtin.word, kind, Some(describe::builtin(builtin)));
        }
    }

    fn contents(&mut self, block: &Block) {
        for item in block.all_items().filter(|item| item.support == Support::Full) {
            self.add(item.word, Kind::Property, Some(describe::item(item)));
        }
        block.leading.iter().chain(&block.rest).for_each(|param| self.values_for(param));
    }

    fn values_for(&mut self, param: &Param) {
        param.choices.iter().for_each(|word| self.add(word, Kind::EnumMember, None));
        self.blocks(param.types);
    }

    fn blocks(&mut self, types: Type) {
        for block in VOCABULARY.blocks() {
            let is_value = VOCABULARY
                .find(block.word)
                .and_then(|word| word.block)
                .is_some_and(|b| b.is(block));
            if is_value && block.support == Support::Full && block.gives.meets(types) {
                self.add(block.word, Kind::Class, Some(describe::block(block)));
            }
        }
    }

    fn declared(&mut self, document: &Opened, offset: usize) {
        let names = Names::new(document, &Outline::new(document.file.text()));
        let mut visible: Vec<_> = names.visible(offset).collect();
        visible.sort_by_key(|definition| (definition.file.id(), definition.name.start));
        for definition in visible {
            let kind = if definition.role == Role::Macro { Kind::Function } else { Kind::Variable };
            self.add(definition.word(), kind, Some(describe::definition(definition)));
        }
    }

    /// `typed` is the start of the string that follows `word`.
    fn strings(&mut self, document: &Opened, word: &str, typed: &str) {
        let (built_in, endings): (Vec<&str>, &[&str]) = match word {
            "include" => (vec!["colors.inc"], &["inc", "mcr", "qfs", "pov"]),
            "palette" => (Palette::names().collect(), &["map"]),
            "file" => (Vec::new(), &["ifs"]),
            _ => return,
        };
        let inner = typed.rsplit_once('/').map(|(folder, _)| folder);
        if inner.is_none() {
            built_in.iter().for_each(|name| self.add(name, Kind::EnumMember, None));
        }
        let library = document.documents.library.iter().map(AsRef::as_ref);
        for folder in document.file.path().parent().into_iter().chain(library) {
            let folder = folder.join(inner.unwrap_or_default());
            for name in document.sources.list(&folder).iter().filter(|name| !name.starts_with('.'))
            {
                let path = folder.join(name);
                let ending = path.extension().unwrap_or_default();
                let fits = endings.iter().any(|known| ending.eq_ignore_ascii_case(known));
                if path.is_dir() {
                    self.add(name, Kind::Folder, None);
                } else if fits && path != document.file.path() {
                    self.add(name, Kind::File, None);
                }
            }
        }
    }
}
