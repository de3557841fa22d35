//! Writes `docs/reference.md` from the schema.

use std::fmt::Write;

use super::object::MODIFIERS;
use super::textures::MATERIALS;
use super::transform::TRANSFORMS;
use super::{BUILTINS, Block, Item, Op, Param, Support, VOCABULARY, value_blocks};
use crate::lang::source::Code;

const INTRODUCTION: &str = "# Reference

Every block, item, built-in and diagnostic code. [The language](language.md) explains how they fit together.
A value in square brackets may be left out, and one with `...` may be repeated.

This page is made from `src/lang/schema`: `QFS_UPDATE=1 cargo test --lib reference` rewrites it.
";

fn shown(param: &Param) -> String {
    let name = format!("{}{}", param.name, if param.is_repeated { "..." } else { "" });
    if param.is_optional { format!("[{name}]") } else { name }
}

fn listed(params: &[Param]) -> String {
    params.iter().map(shown).collect::<Vec<_>>().join(", ")
}

fn described<'p>(params: impl IntoIterator<Item = &'p Param>) -> String {
    let one = |param: &Param| {
        let kind = if param.is_integer { "a whole number".into() } else { param.expected() };
        let range = param.range_text().map(|range| format!(", {range}")).unwrap_or_default();
        format!("{}: {kind}{range}", param.name)
    };
    params.into_iter().map(one).collect::<Vec<_>>().join("; ")
}

fn words<'w>(words: impl Iterator<Item = &'w str>) -> String {
    words.map(|word| format!("`{word}`")).collect::<Vec<_>>().join(", ")
}

fn table(page: &mut String, items: &[Item]) -> std::fmt::Result {
    let with = |support| items.iter().filter(move |item| item.support == support);
    if with(Support::Full).count() > 0 {
        writeln!(page, "\n| Item | Takes | Default | Meaning |\n|---|---|---|---|")?;
    }
    for item in with(Support::Full) {
        let form = match item.block {
            Some(_) if item.params.is_empty() => " { }".into(),
            _ if item.parenthesized => format!("({})", listed(item.params)),
            _ => format!(" {}", listed(item.params)),
        };
        let default =
            if item.default.is_empty() { String::new() } else { format!("`{}`", item.default) };
        let (word, takes) = (item.word, described(item.params));
        writeln!(
            page,
            "| `{word}{}` | {takes} | {default} | {} |",
            form.trim_end(),
            item.help.replace('|', "\\|")
        )?;
    }
    for (support, heading) in
        [(Support::Ignored, "Left out, with a warning"), (Support::Unsupported, "Not supported")]
    {
        if with(support).count() > 0 {
            writeln!(page, "\n{heading}: {}.", words(with(support).map(|item| item.word)))?;
        }
    }
    Ok(())
}

/// Lists of items that have a table already, each with its heading.
type Shown = Vec<(&'static [Item], &'static str)>;

fn section(page: &mut String, block: &'static Block, tables: &mut Shown) -> std::fmt::Result {
    // Where a word opens several blocks, each inner one is named with the block that holds it.
    let holds = |outer: &&&Block| {
        outer.all_items().any(|item| item.block.is_some_and(|inner| inner.is(block)))
    };
    let is_taken =
        VOCABULARY.find(block.word).and_then(|word| word.block).is_some_and(|it| !it.is(block));
    let holder = VOCABULARY.blocks().iter().find(holds).filter(|_| is_taken);
    let suffix = holder.map(|outer| format!(" in {}", outer.word)).unwrap_or_default();
    writeln!(page, "\n### {}{suffix}\n\n{}", block.word, block.help)?;
    let rest = block.rest.map(Param::repeated);
    let values: Vec<_> = block.leading.iter().copied().chain(rest).collect();
    if !values.is_empty() && !block.is(&super::scene::SCENE) {
        writeln!(
            page,
            "\n`{} {{ {} }}`, with {}.",
            block.word,
            listed(&values),
            described(&values)
        )?;
    }
    if let Some(row) = block.brackets {
        let inside: Vec<_> =
            row.leading.iter().copied().chain(row.rest.map(Param::repeated)).collect();
        let items =
            if row.items.is_empty() { "" } else { ", and then the items of what the map holds" };
        writeln!(page, "\nEach entry stands in square brackets: {}{items}.", described(&inside))?;
    }
    let (mut own, mut shared) = (Vec::new(), Vec::new());
    for &list in block.items {
        let same = |known: &[Item]| {
            known.iter().map(|it| (it.word, it.help)).eq(list.iter().map(|it| (it.word, it.help)))
        };
        match tables.iter().find(|(known, _)| list.len() > 3 && same(known)) {
            Some((_, heading)) => {
                shared.push(format!("[{heading}](#{})", heading.to_lowercase().replace(' ', "-")))
            }
            None => {
                own.extend_from_slice(list);
                tables.push((list, block.word));
            }
        }
    }
    table(page, &own)?;
    shared.dedup();
    if !shared.is_empty() {
        writeln!(page, "\nIt also takes items of: {}.", shared.join(", "))?;
    }
    Ok(())
}

fn page() -> Result<String, std::fmt::Error> {
    let mut page = format!("{INTRODUCTION}\n## Shared items\n");
    let mut tables: Shown =
        vec![(MODIFIERS, "Object modifiers"), (TRANSFORMS, "Transforms"), (MATERIALS, "Materials")];
    for (items, heading) in &tables {
        writeln!(page, "\n### {heading}")?;
        table(&mut page, items)?;
    }
    page += "\n## Blocks\n";
    let mut done = Vec::new();
    let is_row = |block: &Block| {
        VOCABULARY.blocks().iter().any(|map| map.brackets.is_some_and(|row| row.is(block)))
    };
    for block in VOCABULARY
        .blocks()
        .iter()
        .take(1)
        .copied()
        .chain(value_blocks())
        .chain(VOCABULARY.blocks().iter().copied())
    {
        if block.support == Support::Full
            && !is_row(block)
            && !done.contains(&(block.word, block.help))
        {
            done.push((block.word, block.help));
            section(&mut page, block, &mut tables)?;
        }
    }
    let missing =
        value_blocks().filter(|block| block.support != Support::Full).map(|block| block.word);
    writeln!(
        page,
        "\n### Blocks that are not supported\n\nThese can be declared, and are an error where a scene uses them: {}.",
        words(missing)
    )?;

    page += "\n## Built-ins\n\n| Word | Gives | Meaning |\n|---|---|---|\n";
    let (missing, builtins): (Vec<_>, Vec<_>) =
        BUILTINS.iter().partition(|it| matches!(it.op, Op::Unsupported));
    for builtin in builtins {
        let call = if builtin.params.is_empty() {
            String::new()
        } else {
            format!("({})", listed(builtin.params))
        };
        writeln!(page, "| `{}{call}` | {} | {} |", builtin.word, builtin.gives, builtin.help)?;
    }
    writeln!(page, "\nNot supported: {}.", words(missing.iter().map(|builtin| builtin.word)))?;

    page += "\n## Diagnostic codes\n\n| Code | Meaning |\n|---|---|\n";
    for (name, meaning) in Code::TABLE {
        writeln!(page, "| `{name}` | {meaning} |")?;
    }
    Ok(page)
}

#[test]
fn the_page_equals_the_schema() {
    let (path, page) = (concat!(env!("CARGO_MANIFEST_DIR"), "/docs/reference.md"), page().unwrap());
    if std::env::var_os("QFS_UPDATE").is_some() {
        std::fs::write(path, &page).unwrap();
    }
    let kept = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    assert!(
        kept == page,
        "docs/reference.md is out of date; run `QFS_UPDATE=1 cargo test --lib reference`"
    );
}
