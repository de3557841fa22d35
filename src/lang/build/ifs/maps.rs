//! Gathers the maps of an `ifs` from its rows, `map` blocks and files.

use crate::fractal::ifs::{Affine, Space};
use crate::lang::build::body::{Arg, BARE, Body, Entry};
use crate::lang::build::context::Context;
use crate::lang::build::transform;
use crate::lang::schema::Type;
use crate::lang::source::Result;
use crate::lang::source::{Code, Diagnostic, Span, fractint};
use crate::math::{Mat3, Vec3};
use crate::scene::Color;
use crate::scene::ifs::PlannedMap;

const MAX_MAPS: usize = 1 << 16;
/// Products of a few maps' numbers have to stay finite.
const LARGEST: f64 = 1e50;

pub struct Maps {
    pub maps: Vec<PlannedMap>,
    /// These two have an entry for each map.
    pub colors: Vec<Option<Color>>,
    pub spans: Vec<Span>,
    /// What the first row says of the space, and where.
    pub first_row: Option<(Space, Span)>,
    /// Where a fault of all maps together belongs: the block, or the entry that holds them all.
    pub whole: Span,
}

impl Maps {
    pub fn gather(cx: &mut Context, body: &Body) -> Result<Self> {
        let (maps, colors, spans) = Default::default();
        let mut all = Self { maps, colors, spans, first_row: None, whole: body.span };
        for entry in &body.entries {
            match entry.word {
                BARE => {
                    let map = all.row(entry[0].components(), entry[0].span)?;
                    all.push(map, None, entry[0].span)?;
                }
                "map" => all.block(cx, entry)?,
                "file" => {
                    let is_first = all.maps.is_empty();
                    let span = all.file(cx, entry)?;
                    all.whole = if is_first { span } else { body.span };
                    continue;
                }
                _ => continue,
            }
            all.whole = body.span;
        }
        Ok(all)
    }

    fn push(&mut self, map: PlannedMap, color: Option<Color>, span: Span) -> Result<()> {
        if self.maps.len() == MAX_MAPS {
            let message = format!("an `ifs` has at most {MAX_MAPS} maps");
            return Err(Diagnostic::error(Code::Limit, span, message));
        }
        if !map.0.linear.iter().chain(&map.0.offset).all(|number| number.abs() <= LARGEST) {
            let message = format!("this map moves or scales by more than {LARGEST:e}");
            return Err(Diagnostic::error(Code::NotFinite, span, message));
        }
        self.maps.push(map);
        self.colors.push(color);
        self.spans.push(span);
        Ok(())
    }

    fn row(&mut self, numbers: &[f64], span: Span) -> Result<PlannedMap> {
        let fault = |message: String| Diagnostic::error(Code::BadValue, span, message);
        let (space, map, rest) = match (numbers.split_first_chunk(), numbers.split_first_chunk()) {
            (Some((row, rest @ ([] | [_]))), _) => (Space::Plane, Affine::planar(*row), rest),
            (_, Some((row, rest @ ([] | [_])))) => (Space::Volume, Affine::spatial(*row), rest),
            _ => {
                let count = numbers.len();
                let message = format!("a row has 6, 7, 12 or 13 numbers, but this one has {count}");
                return Err(fault(message).with_help(
                    "write <a, b, c, d, e, f> for x' = ax + by + e, y' = cx + dy + f, with a comma \
                     before each minus; a 7th number is the probability",
                ));
            }
        };
        let (first, first_span) = *self.first_row.get_or_insert((space, span));
        if space != first {
            let [own, other] = if space == Space::Plane { ["2-D", "3-D"] } else { ["3-D", "2-D"] };
            let message = format!("this row is {own}, but an earlier one is {other}");
            return Err(Diagnostic::error(Code::Conflict, span, message)
                .with_label(first_span, format!("this row is {other}"))
                .with_help("give all rows 6 or 7 numbers, or all 12 or 13"));
        }
        match rest.first() {
            Some(weight) if *weight < 0.0 => {
                Err(fault(format!("this row's probability is {weight}, and may not be negative")))
            }
            weight => Ok((map, weight.copied())),
        }
    }

    fn block(&mut self, cx: &mut Context, entry: &Entry) -> Result<()> {
        let (mut map, mut probability, mut color) = (Affine::IDENTITY, None, None);
        for item in &entry.block().entries {
            match item.word {
                "probability" => probability = Some(item[0].float()),
                BARE if item[0].is(Type::COLOR) => {
                    if color.replace(item[0].color()).is_some() {
                        let message = "this colour overrides an earlier one";
                        cx.note(Diagnostic::warning(Code::Repeated, item[0].span, message));
                    }
                }
                BARE => {
                    let (row, own) = self.row(item[0].components(), item[0].span)?;
                    (map, probability) = (row.after(&map), own.or(probability));
                }
                _ => map = step(cx, item)?.after(&map),
            }
        }
        self.push((map, probability), color, entry.span)
    }

    /// Gives the place of the entry in its file.
    fn file(&mut self, cx: &mut Context, item: &Entry) -> Result<Span> {
        let (path, name) = (&item[0], item.args.get(1));
        let file = cx.library.open(path.text(), path.span)?;
        let (entry, others) =
            fractint::find_entry(&file, name.map(Arg::text)).map_err(|fault| {
                Diagnostic::error(Code::BadData, name.unwrap_or(path).span, fault.message)
                    .with_help(fault.help)
            })?;
        if name.is_none() && !others.is_empty() {
            let message = format!("no entry is named, so the first is drawn: `{}`", entry.name);
            let help = format!("the file also has {}", fractint::name_list(&others));
            cx.note(Diagnostic::warning(Code::Suspicious, path.span, message).with_help(help));
        }
        for mut row in entry.rows()? {
            if let (7 | 13, Some(weight)) = (row.numbers.len(), row.numbers.last_mut())
                && *weight < 0.0
            {
                let message = format!("this row's probability is {weight}, so 0 is used instead");
                cx.note(Diagnostic::warning(Code::BadData, row.span, message));
                *weight = 0.0;
            }
            let map = self.row(&row.numbers, row.span)?;
            self.push(map, None, row.span)?;
        }
        Ok(entry.span)
    }
}

/// One transform of a map, which unlike an object's may flatten space.
fn step(cx: &mut Context, item: &Entry) -> Result<Affine> {
    Ok(match (item.word, item.args.first().map(Arg::components)) {
        ("scale", _) => Affine { linear: Mat3::from_diagonal(&item[0].vec3()), ..Affine::IDENTITY },
        ("matrix", Some(numbers)) if numbers.len() == 12 => Affine {
            linear: Mat3::from_column_slice(&numbers[..9]),
            offset: Vec3::from_column_slice(&numbers[9..]),
        },
        _ => transform::of(cx, item)?.as_ref().map_or(Affine::IDENTITY, Affine::from),
    })
}
