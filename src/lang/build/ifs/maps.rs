//! Reads the maps of an `ifs` from its rows, `map` blocks and files.

use crate::formula::algebra::{Algebra, Formula};
use crate::fractal::ifs::{Affine, MapDomain};
use crate::lang::build::body::{Arg, BARE, Body, BodyEntry};
use crate::lang::build::context::BuildContext;
use crate::lang::build::formula::map_formula;
use crate::lang::build::transform;
use crate::lang::schema::Type;
use crate::lang::source::{Code, Diagnostic, Result, Span, fractint};
use crate::math::Mat3;
use crate::scene::Color;
use crate::scene::ifs::WeightedMap;

/// Far more than any drawn system has, and few enough that its bounds are found quickly.
const MAX_MAPS: usize = 1 << 16;
/// Products of a few maps' numbers have to stay finite.
const MAX_COEFFICIENT: f64 = 1e50;
/// A smaller determinant is zero but for rounding.
const ROUNDING: f64 = 1e-12;

/// The maps of one `ifs`, in the order of the text.
pub struct MapList {
    pub maps: Vec<WeightedMap>,
    /// The formula that follows each map's transforms, if it has one.
    pub formulas: Vec<Option<Formula>>,
    /// Each map's own colour.
    pub colors: Vec<Option<Color>>,
    /// Where each map is written.
    pub spans: Vec<Span>,
    /// What the first row says of the domain, and where.
    pub first_row: Option<(MapDomain, Span)>,
    /// Where a fault of all maps together belongs: the block, or the file's entry that holds them
    /// all.
    pub span: Span,
    /// The first doubt about how a table was read, which may be why its maps make no figure.
    pub doubt: Option<Diagnostic>,
}

impl MapList {
    pub fn read(cx: &mut BuildContext, body: &Body) -> Result<Self> {
        let mut list = Self {
            maps: Vec::new(),
            formulas: Vec::new(),
            colors: Vec::new(),
            spans: Vec::new(),
            first_row: None,
            span: body.span,
            doubt: None,
        };
        for entry in &body.entries {
            list.span = match entry.word {
                BARE => {
                    let map = list.row(entry[0].components(), entry[0].span)?;
                    warn_of_two_maps(cx, entry[0].components(), entry[0].span);
                    list.push(map, None, None, entry[0].span)?;
                    body.span
                }
                "map" => {
                    list.read_block(cx, entry)?;
                    body.span
                }
                "file" => {
                    let is_first = list.maps.is_empty();
                    let span_in_file = list.read_file(cx, entry)?;
                    if is_first { span_in_file } else { body.span }
                }
                _ => continue,
            };
        }
        Ok(list)
    }

    fn push(
        &mut self,
        map: WeightedMap,
        formula: Option<Formula>,
        color: Option<Color>,
        span: Span,
    ) -> Result<()> {
        if self.maps.len() == MAX_MAPS {
            let message = format!("an `ifs` has at most {MAX_MAPS} maps");
            return Err(Diagnostic::error(Code::Limit, span, message));
        }
        let (Affine { linear, offset }, _) = &map;
        if !linear.iter().chain(offset).all(|number| number.abs() <= MAX_COEFFICIENT) {
            let message = format!("this map moves or scales by more than {MAX_COEFFICIENT:e}");
            return Err(Diagnostic::error(Code::NotFinite, span, message));
        }
        self.maps.push(map);
        self.formulas.push(formula);
        self.colors.push(color);
        self.spans.push(span);
        Ok(())
    }

    /// The map and probability of a row, which has to be of the same domain as the first.
    fn row(&mut self, numbers: &[f64], span: Span) -> Result<WeightedMap> {
        let bad = |message: String| Diagnostic::error(Code::BadValue, span, message);
        let (domain, map, rest) = match (numbers.split_first_chunk(), numbers.split_first_chunk()) {
            (Some((row, rest @ ([] | [_]))), _) => (MapDomain::Plane, Affine::planar(*row), rest),
            (_, Some((row, rest @ ([] | [_])))) => (MapDomain::Volume, Affine::spatial(*row), rest),
            _ => {
                let count = numbers.len();
                let message = format!("a row has 6, 7, 12 or 13 numbers, but this one has {count}");
                return Err(bad(message).with_help(
                    "write <a, b, c, d, e, f> for x' = ax + by + e, y' = cx + dy + f, with a comma \
                     before each minus; a 7th number is the probability",
                ));
            }
        };
        let (first, first_span) = *self.first_row.get_or_insert((domain, span));
        if domain != first {
            let [own, other] =
                if domain == MapDomain::Plane { ["2-D", "3-D"] } else { ["3-D", "2-D"] };
            let message = format!("this row is {own}, but an earlier one is {other}");
            return Err(Diagnostic::error(Code::Conflict, span, message)
                .with_label(first_span, format!("this row is {other}"))
                .with_help("give all rows 6 or 7 numbers, or all 12 or 13"));
        }
        match rest.first() {
            Some(weight) if *weight < 0.0 => {
                Err(bad(format!("this row's probability is {weight}, and may not be negative")))
            }
            weight => Ok((map, weight.copied())),
        }
    }

    fn read_block(&mut self, cx: &mut BuildContext, entry: &BodyEntry) -> Result<()> {
        let mut map = Affine::IDENTITY;
        let mut probability = None;
        let mut color = None;
        for item in &entry.block().entries {
            match item.word {
                "probability" => probability = Some(item[0].float()),
                "formula" | "triplex" => {}
                BARE if item[0].is(Type::COLOR) => {
                    if color.replace(item[0].color()).is_some() {
                        let message = "this colour overrides an earlier one";
                        cx.defer_warning(Diagnostic::warning(
                            Code::Repeated,
                            item[0].span,
                            message,
                        ));
                    }
                }
                BARE => {
                    let (row, own) = self.row(item[0].components(), item[0].span)?;
                    map = row.after(&map);
                    probability = own.or(probability);
                }
                _ => map = step(cx, item)?.after(&map),
            }
        }
        self.push((map, probability), formula(cx, entry.block())?, color, entry.span)
    }

    /// Reads a table of maps, and returns its span in that file.
    fn read_file(&mut self, cx: &mut BuildContext, item: &BodyEntry) -> Result<Span> {
        let path = &item[0];
        let name = item.args.get(1);
        let file = cx.open(path.text(), path.span)?;
        let found = fractint::find_entry(&file, name.map(Arg::text));
        let (entry, others) = found.map_err(|error| {
            let span = name.unwrap_or(path).span;
            Diagnostic::error(Code::BadData, span, error.message).with_help(error.help)
        })?;
        if name.is_none() && !others.is_empty() {
            let message = format!("no entry is named, so the first is drawn: `{}`", entry.name);
            let help = format!("the file also has {}", fractint::name_list(&others));
            cx.defer_warning(
                Diagnostic::warning(Code::Suspicious, path.span, message).with_help(help),
            );
        }
        let table = entry.read()?;
        self.doubt = self.doubt.take().or(table.warnings.first().cloned());
        table.warnings.into_iter().for_each(|warning| cx.defer_warning(warning));
        for mut row in table.rows {
            let has_probability = matches!(row.numbers.len(), 7 | 13);
            if has_probability
                && let Some(weight) = row.numbers.last_mut()
                && *weight < 0.0
            {
                let message = format!("this row's probability is {weight}, so 0 is used instead");
                cx.defer_warning(Diagnostic::warning(Code::BadData, row.span, message));
                *weight = 0.0;
            }
            let map = self.row(&row.numbers, row.span)?;
            warn_of_two_maps(cx, &row.numbers, row.span);
            self.push(map, None, None, row.span)?;
        }
        Ok(entry.source.span)
    }
}

/// Warns of a row of 12 numbers that makes two sound maps of the plane, and a doubtful one of space.
fn warn_of_two_maps(cx: &mut BuildContext, numbers: &[f64], span: Span) {
    let (&[first, second], []) = numbers.as_chunks::<6>() else { return };
    let Some(&all) = numbers.first_chunk() else { return };
    let [first, second] = [first, second].map(|half| Affine::planar(half).flattened());
    // A fern's stem has no area, but no half of a pair is a point.
    let stretches = [first, second].map(|half| half.singular_values());
    let contract = stretches.iter().all(|it| it.max() > 0.0 && it.max() < 1.0);
    let has_area = |half: Affine| {
        half.linear.fixed_view::<2, 2>(0, 0).into_owned().determinant().abs() > ROUNDING
    };
    let spatial = Affine::spatial(all);
    // A map into a plane z = constant has a last row of zeros, and is often meant.
    let is_flattened = spatial.linear.row(2).amax() == 0.0;
    let is_doubtful =
        spatial.linear.determinant().abs() < ROUNDING || spatial.singular_values().max() >= 1.0;
    let are_similarities = [first, second].iter().all(|half| {
        let [a, b, c, d] = [(0, 0), (0, 1), (1, 0), (1, 1)].map(|at| half.linear[at]);
        (a == d && b == -c) || (a == -d && b == c)
    });
    if contract
        && !is_flattened
        && (has_area(first) || has_area(second))
        && (is_doubtful || are_similarities)
    {
        let message = "these 12 numbers are one map of space, but look like two maps of the plane";
        let help = "give each map a row of its own: `<a, b, c, d, e, f> <a, b, c, d, e, f>`";
        cx.defer_warning(Diagnostic::warning(Code::Suspicious, span, message).with_help(help));
    }
}

/// The formula of a `map` block, if it has one.
fn formula(cx: &mut BuildContext, map: &Body) -> Result<Option<Formula>> {
    let triplex = map.last("triplex");
    let Some(entry) = map.last("formula") else {
        if let Some(triplex) = triplex {
            let message = "`triplex` has no effect here: this map has no `formula`";
            cx.defer_warning(Diagnostic::warning(Code::Suspicious, triplex.span, message));
        }
        return Ok(None);
    };
    let algebra = if triplex.is_some() { Algebra::Triplex } else { Algebra::Complex };
    map_formula(entry, algebra).map(Some)
}

/// One transform of a map, which unlike an object's may flatten space.
fn step(cx: &mut BuildContext, item: &BodyEntry) -> Result<Affine> {
    Ok(match item.word {
        "scale" => Affine { linear: Mat3::from_diagonal(&item[0].vec3()), ..Affine::IDENTITY },
        "matrix" => {
            let (linear, offset) = transform::matrix(&item[0])?;
            Affine { linear, offset }
        }
        _ => transform::from_entry(cx, item)?.as_ref().map_or(Affine::IDENTITY, Affine::from),
    })
}
