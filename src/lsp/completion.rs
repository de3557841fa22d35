//! Completion of directives, items, values, names and files.

use std::collections::HashSet;

use super::cursor::{BodyKind, CursorContext};
use super::definitions::{DefinitionIndex, DefinitionKind};
use super::describe::{self, DIRECTIVES, Description};
use super::documents::DocumentView;
use super::paired_tokens::PairedTokens;
use super::protocol::{CompletionItem, CompletionItemKind as Kind, MarkupContent};
use crate::fractal::density::Palette;
use crate::lang::schema::formula::LET;
use crate::lang::schema::{
    BUILTINS, Block, Builtin, BuiltinOp, COMPONENTS, Param, SupportLevel, Type, VOCABULARY,
};
use crate::lang::syntax::{Token, TokenKind, tokens};

/// The blocks that a function can be made from.
const FUNCTION_SOURCES: [&str; 4] = ["pattern", "pigment", "spline", "transform"];

/// Everything that may stand at `offset`, the most likely first. The editor does the filtering.
pub fn complete(document: &DocumentView, offset: usize) -> Vec<CompletionItem> {
    let typed = &document.file.text()[..offset];
    let tokens = tokens(typed);
    let mut list = CompletionList::default();
    let after_tokens = &typed[tokens.last().map_or(0, |last| last.range.end)..];
    let in_comment = after_tokens.rsplit('\n').next().is_some_and(|line| line.contains("//"));
    match &tokens[..] {
        _ if in_comment => {}
        // A string that is not closed yet.
        [.., before, Token { kind: TokenKind::Fault, text, .. }] if text.starts_with('"') => {
            list.add_file_names(document, before.text, &text[1..]);
        }
        [.., last]
            if last.range.end == offset
                && (last.text == "#" || last.kind == TokenKind::Directive) =>
        {
            for (word, ..) in DIRECTIVES {
                list.add(word, Kind::KEYWORD, describe::directive(word));
            }
        }
        // The cursor touches the last token.
        [before @ .., last] if last.range.end == offset => match last.kind {
            TokenKind::Word => list.add_after(document, before, offset),
            // The editor asks after a `/` for the sake of paths, and it may well start a comment.
            TokenKind::Sign if last.text != "/" => list.add_after(document, &tokens, offset),
            _ => {}
        },
        // A new name follows.
        [.., last] if ["declare", "local", "macro"].iter().any(|word| last.is_directive(word)) => {}
        [.., last] if last.text == LET && CursorContext::after(&tokens).body.is_some() => {}
        all => list.add_after(document, all, offset),
    }
    list.items
}

/// The items so far, in the order in which the editor is to show them.
#[derive(Default)]
struct CompletionList {
    items: Vec<CompletionItem>,
    labels: HashSet<String>,
}

impl CompletionList {
    /// Adds an item unless its label is taken, so that the likeliest meaning of a word wins.
    fn add(&mut self, label: &str, kind: Kind, description: Option<Description>) {
        if !self.labels.insert(label.to_owned()) {
            return;
        }
        let form = description.as_ref().and_then(|description| description.form.lines().next());
        let detail = form.map(str::to_owned);
        let notes = description.map(|description| description.notes.join("\n\n"));
        self.items.push(CompletionItem {
            label: label.to_owned(),
            kind,
            detail,
            documentation: notes.map(MarkupContent::markdown),
            // Editors sort this as text.
            sort_text: format!("{:05}", self.items.len()),
        });
    }

    /// Adds what may follow the tokens `before`.
    fn add_after(&mut self, document: &DocumentView, before: &[Token], offset: usize) {
        let previous = before.last().map_or("", |token| token.text);
        if previous == "." {
            for (word, _) in COMPONENTS {
                self.add(word, Kind::FIELD, None);
            }
            return;
        }
        let context = CursorContext::after(before);
        if let Some(body) = context.body {
            return self.add_in_body(document, body, previous, offset);
        }
        if let Some(param) = context.parameter() {
            self.add_values(param);
            if param.types == Type::NONE && context.needs_value {
                return;
            }
        }
        if previous == "=" {
            self.add_blocks(Type::ANY);
        } else if !context.needs_value
            && let Some(block) = context.block
        {
            self.add_contents(block);
            if context.in_macro {
                VOCABULARY.blocks().iter().for_each(|block| self.add_contents(block));
            }
        }
        self.add_definitions(document, offset, |_| true);
        BUILTINS.iter().for_each(|builtin| self.add_builtin(builtin, describe::builtin(builtin)));
    }

    /// Adds what may follow the token `previous` in a `function` or a `formula`: first its own
    /// names, then those of the scene, and the built-ins that give numbers or vectors.
    fn add_in_body(
        &mut self,
        document: &DocumentView,
        body: BodyKind,
        previous: &str,
        offset: usize,
    ) {
        self.add_definitions(document, offset, DefinitionKind::is_of_body);
        let starts_statement = matches!(previous, "{" | ";" | ")" | "end" | "else");
        match body {
            BodyKind::Formula if starts_statement => {
                self.add(LET, Kind::KEYWORD, Some(describe::let_statement()));
            }
            BodyKind::Function if previous == "{" => {
                FUNCTION_SOURCES.iter().for_each(|word| self.add(word, Kind::CLASS, None));
            }
            _ => {}
        }
        body.builtins().for_each(|it| self.add_builtin(it, describe::builtin_in(body, it)));
        self.add_definitions(document, offset, |_| true);
        let numeric =
            BUILTINS.iter().filter(|it| it.gives.intersects(Type::FLOAT.or(Type::VECTOR)));
        numeric.for_each(|it| self.add_builtin(it, describe::builtin_in(body, it)));
    }

    fn add_builtin(&mut self, builtin: &Builtin, description: Description) {
        if !matches!(builtin.op, BuiltinOp::Unsupported) {
            let kind = if builtin.params.is_empty() { Kind::CONSTANT } else { Kind::FUNCTION };
            self.add(builtin.word, kind, Some(description));
        }
    }

    /// Adds a block's items, and the bare values that it takes.
    fn add_contents(&mut self, block: &Block) {
        for item in block.all_items().filter(|item| item.support == SupportLevel::Full) {
            self.add(item.word, Kind::PROPERTY, Some(describe::item(item)));
        }
        block.leading.iter().chain(&block.rest).for_each(|param| self.add_values(param));
    }

    fn add_values(&mut self, param: &Param) {
        param.choices.iter().for_each(|word| self.add(word, Kind::ENUM_MEMBER, None));
        self.add_blocks(param.types);
    }

    /// Adds the blocks that are values of these types.
    fn add_blocks(&mut self, types: Type) {
        for block in VOCABULARY.blocks() {
            let value_block = VOCABULARY.find(block.word).and_then(|word| word.block);
            let is_value = value_block.is_some_and(|value_block| value_block.is(block));
            if is_value && block.support == SupportLevel::Full && block.gives.intersects(types) {
                self.add(block.word, Kind::CLASS, Some(describe::block(block)));
            }
        }
    }

    fn add_definitions(
        &mut self,
        document: &DocumentView,
        offset: usize,
        is_wanted: fn(DefinitionKind) -> bool,
    ) {
        let index = DefinitionIndex::new(document, &PairedTokens::new(document.file.text()));
        let mut visible: Vec<_> = index.visible(offset).filter(|it| is_wanted(it.kind)).collect();
        visible.sort_by_key(|definition| (definition.file.id(), definition.name.start));
        for definition in visible {
            let kind = if definition.kind == DefinitionKind::Macro {
                Kind::FUNCTION
            } else {
                Kind::VARIABLE
            };
            self.add(definition.word(), kind, Some(describe::definition(definition)));
        }
    }

    /// Adds the built-in names, files and folders for the string after `word`, which starts with
    /// `typed`.
    fn add_file_names(&mut self, document: &DocumentView, word: &str, typed: &str) {
        let (built_in, extensions): (Vec<&str>, &[&str]) = match word {
            "include" => (vec!["colors.inc", "functions.inc"], &["inc", "mcr", "qfs", "pov"]),
            "palette" => (Palette::names().collect(), &["map"]),
            "file" => (Vec::new(), &["ifs", "csv", "tsv", "txt"]),
            _ => return,
        };
        let subfolder = typed.rsplit_once('/').map(|(folder, _)| folder);
        if subfolder.is_none() {
            built_in.iter().for_each(|name| self.add(name, Kind::ENUM_MEMBER, None));
        }
        let library = document.documents.library.iter().map(AsRef::as_ref);
        for folder in document.file.path().parent().into_iter().chain(library) {
            let folder = folder.join(subfolder.unwrap_or_default());
            let names = document.sources.list(&folder);
            for name in names.iter().filter(|name| !name.starts_with('.')) {
                let path = folder.join(name);
                let extension = path.extension().unwrap_or_default();
                let fits = extensions.iter().any(|known| extension.eq_ignore_ascii_case(known));
                if path.is_dir() {
                    self.add(name, Kind::FOLDER, None);
                } else if fits && path != document.file.path() {
                    self.add(name, Kind::FILE, None);
                }
            }
        }
    }
}
