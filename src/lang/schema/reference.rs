//! Writes `docs/reference.md` from the schema.

use std::fmt::{self, Write};

use super::formula::{FORMULA_FUNCTIONS, FORMULA_INPUTS, SERIES};
use super::object::MODIFIERS;
use super::scene::SCENE;
use super::textures::MATERIALS;
use super::transform::TRANSFORMS;
use super::vocabulary::value_blocks;
use super::{BUILTINS, Block, Builtin, BuiltinOp, Item, Param, SupportLevel, VOCABULARY};
use crate::lang::source::Code;

/// The head of the page.
const INTRODUCTION: &str = "# Reference

Every block, item, built-in and diagnostic code. [The language](language.md) explains how they fit together.
A value in square brackets may be left out, and one with `...` may be repeated.

This page is made from `src/lang/schema`: `QFS_UPDATE=1 cargo test --lib reference` rewrites it.
";

/// A shorter list of items is repeated in each block that has it, in place of a link.
const MIN_LINKED_ITEMS: usize = 4;

/// The page while it is written.
struct ReferencePage {
    text: String,
    /// The lists of items that have a table already, each with its heading.
    tables: Vec<(&'static [Item], &'static str)>,
}

impl ReferencePage {
    fn write() -> Result<String, fmt::Error> {
        let mut page = Self { text: INTRODUCTION.to_owned(), tables: Vec::new() };
        page.shared_items()?;
        page.blocks()?;
        page.builtins()?;
        page.formula_words()?;
        page.codes()?;
        Ok(page.text)
    }

    fn shared_items(&mut self) -> fmt::Result {
        self.text += "\n## Shared items\n";
        for (items, heading) in
            [(MODIFIERS, "Object modifiers"), (TRANSFORMS, "Transforms"), (MATERIALS, "Materials")]
        {
            writeln!(self.text, "\n### {heading}")?;
            self.table(items)?;
            self.tables.push((items, heading));
        }
        Ok(())
    }

    /// The scene, then the blocks that are values, then those that are only an item's body.
    fn blocks(&mut self) -> fmt::Result {
        self.text += "\n## Blocks\n";
        let all = VOCABULARY.blocks().iter().copied();
        let mut written = Vec::new();
        for block in std::iter::once(&SCENE).chain(value_blocks()).chain(all) {
            let key = (block.word, block.help);
            if block.support == SupportLevel::Full
                && !is_map_entry(block)
                && !written.contains(&key)
            {
                written.push(key);
                self.block(block)?;
            }
        }
        let unsupported = value_blocks().filter(|block| block.support != SupportLevel::Full);
        writeln!(
            self.text,
            "\n### Blocks that are not supported\n\n\
             These can be declared, and are an error where a scene uses them: {}.",
            word_list(unsupported.map(|block| block.word))
        )
    }

    fn block(&mut self, block: &'static Block) -> fmt::Result {
        writeln!(self.text, "\n### {}\n\n{}", heading(block), block.help)?;
        let params = bare_params(block);
        if !params.is_empty() && !block.is(&SCENE) {
            let form = format!("{} {{ {} }}", block.word, signature(&params));
            writeln!(self.text, "\n`{form}`, with {}.", param_types(&params))?;
        }
        if let Some(entry) = block.brackets {
            let types = param_types(&bare_params(entry));
            let items = match entry.items {
                [] => "",
                _ => ", and then the items of what the map holds",
            };
            writeln!(self.text, "\nEach entry stands in square brackets: {types}{items}.")?;
        }
        self.items(block)
    }

    /// A table of the block's own items, and links to the tables of those that it shares.
    fn items(&mut self, block: &'static Block) -> fmt::Result {
        let mut own = Vec::new();
        let mut links = Vec::new();
        for &list in block.items {
            match self.tables.iter().find(|(known, _)| are_same(known, list)) {
                Some((_, heading)) if list.len() >= MIN_LINKED_ITEMS => {
                    let anchor = heading.to_lowercase().replace(' ', "-");
                    links.push(format!("[{heading}](#{anchor})"));
                }
                _ => {
                    own.extend_from_slice(list);
                    self.tables.push((list, block.word));
                }
            }
        }
        self.table(&own)?;
        links.dedup();
        if !links.is_empty() {
            writeln!(self.text, "\nIt also takes items of: {}.", links.join(", "))?;
        }
        Ok(())
    }

    fn table(&mut self, items: &[Item]) -> fmt::Result {
        let with = |level| items.iter().filter(move |item| item.support == level);
        if with(SupportLevel::Full).count() > 0 {
            writeln!(self.text, "\n| Item | Takes | Default | Meaning |\n|---|---|---|---|")?;
        }
        for item in with(SupportLevel::Full) {
            writeln!(self.text, "{}", table_row(item))?;
        }
        for (level, heading) in [
            (SupportLevel::Ignored, "Left out, with a warning"),
            (SupportLevel::Unsupported, "Not supported"),
        ] {
            let words = word_list(with(level).map(|item| item.word));
            if !words.is_empty() {
                writeln!(self.text, "\n{heading}: {words}.")?;
            }
        }
        Ok(())
    }

    fn builtins(&mut self) -> fmt::Result {
        self.text += "\n## Built-ins\n\n| Word | Gives | Meaning |\n|---|---|---|\n";
        let mut unsupported = Vec::new();
        for builtin in BUILTINS {
            if matches!(builtin.op, BuiltinOp::Unsupported) {
                unsupported.push(builtin.word);
                continue;
            }
            writeln!(
                self.text,
                "| `{}` | {} | {} |",
                call_form(builtin),
                builtin.gives,
                builtin.help
            )?;
        }
        writeln!(self.text, "\nNot supported: {}.", word_list(unsupported.into_iter()))
    }

    fn formula_words(&mut self) -> fmt::Result {
        self.text += "\n## Words of formulas\n\n\
            These have a meaning only in a [formula](formulas.md), and the last two in a function too.\n\n\
            | Word | Meaning |\n|---|---|\n";
        for builtin in FORMULA_INPUTS.iter().chain(&FORMULA_FUNCTIONS).chain(&SERIES) {
            writeln!(self.text, "| `{}` | {} |", call_form(builtin), builtin.help)?;
        }
        Ok(())
    }

    fn codes(&mut self) -> fmt::Result {
        self.text += "\n## Diagnostic codes\n\n| Code | Meaning |\n|---|---|\n";
        for (name, meaning) in Code::TABLE {
            writeln!(self.text, "| `{name}` | {meaning} |")?;
        }
        Ok(())
    }
}

/// Where a word opens several blocks, each inner one is named with the block that holds it.
fn heading(block: &Block) -> String {
    let value_block = VOCABULARY.find(block.word).and_then(|word| word.block);
    let is_ambiguous = value_block.is_some_and(|other| !other.is(block));
    let opens_block = |item: &Item| item.block.is_some_and(|inner| inner.is(block));
    match VOCABULARY.blocks().iter().find(|parent| parent.all_items().any(opens_block)) {
        Some(parent) if is_ambiguous => format!("{} in {}", block.word, parent.word),
        _ => block.word.to_owned(),
    }
}

/// Whether the block is what some map holds in square brackets.
fn is_map_entry(block: &Block) -> bool {
    VOCABULARY.blocks().iter().any(|map| map.brackets.is_some_and(|entry| entry.is(block)))
}

/// Whether two lists would give the same table, though their parameters' types may differ.
fn are_same(first: &[Item], second: &[Item]) -> bool {
    let key = |item: &Item| (item.word, item.help);
    first.iter().map(key).eq(second.iter().map(key))
}

/// The parameters that a block's bare values fill.
fn bare_params(block: &Block) -> Vec<Param> {
    block.leading.iter().copied().chain(block.rest.map(Param::repeated)).collect()
}

fn table_row(item: &Item) -> String {
    let word = item.word;
    let form = match item.block {
        Some(_) if item.params.is_empty() => format!("{word} {{ }}"),
        _ if item.parenthesized => format!("{word}({})", signature(item.params)),
        _ => format!("{word} {}", signature(item.params)),
    };
    let default = match item.default {
        "" => String::new(),
        default => format!("`{default}`"),
    };
    let help = item.help.replace('|', "\\|");
    format!("| `{}` | {} | {default} | {help} |", form.trim_end(), param_types(item.params))
}

fn call_form(builtin: &Builtin) -> String {
    match builtin.params {
        [] => builtin.word.to_owned(),
        params => format!("{}({})", builtin.word, signature(params)),
    }
}

/// The parameters' names, as in `a, [b], c...`.
fn signature(params: &[Param]) -> String {
    let written = |param: &Param| {
        let dots = if param.is_repeated { "..." } else { "" };
        let name = format!("{}{dots}", param.name);
        if param.is_optional { format!("[{name}]") } else { name }
    };
    params.iter().map(written).collect::<Vec<_>>().join(", ")
}

fn param_types(params: &[Param]) -> String {
    let written = |param: &Param| format!("{}: {}", param.name, param.type_text());
    params.iter().map(written).collect::<Vec<_>>().join("; ")
}

fn word_list<'w>(words: impl Iterator<Item = &'w str>) -> String {
    words.map(|word| format!("`{word}`")).collect::<Vec<_>>().join(", ")
}

#[test]
fn the_page_equals_the_schema() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/reference.md");
    let page = ReferencePage::write().unwrap();
    if std::env::var_os("QFS_UPDATE").is_some() {
        std::fs::write(path, &page).unwrap();
    }
    let committed = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    assert!(
        committed == page,
        "docs/reference.md is out of date; run `QFS_UPDATE=1 cargo test --lib reference`"
    );
}
