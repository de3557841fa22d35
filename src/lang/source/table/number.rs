//! The value of a cell, by recursive descent.

/// What tables print for a minus, and alone for a zero: the hyphen and the dashes.
const DASHES: [char; 6] = ['-', '\u{2010}', '\u{2011}', '\u{2012}', '\u{2013}', '\u{2014}'];
/// The fractions that word processors put in place of `1/2` and the like.
const FRACTIONS: [(char, f64); 5] =
    [('½', 0.5), ('⅓', 1.0 / 3.0), ('⅔', 2.0 / 3.0), ('¼', 0.25), ('¾', 0.75)];
/// A longer cell is a plain decimal or no number, which bounds the recursion.
const MAX_LENGTH: usize = 64;

/// The finite number that `text` stands for: `0.5`, `0,5`, `50%`, `1/2`, `√3/6` or `sqrt(3)/6`.
pub fn number(text: &str) -> Option<f64> {
    text.parse().ok().or_else(|| written_number(text)).filter(|number: &f64| number.is_finite())
}

fn written_number(text: &str) -> Option<f64> {
    if text.len() > MAX_LENGTH {
        return None;
    }
    let text = text.replace(DASHES, "-").replace(',', ".");
    if text == "-" {
        return Some(0.0);
    }
    if let Some(percent) = text.strip_suffix('%') {
        // Moving the point gives exactly the number that the decimal would.
        return format!("{}e-2", percent.trim_end()).parse().ok();
    }
    if let Ok(decimal) = text.parse() {
        return Some(decimal);
    }
    let text = text.to_lowercase().replace("sqrt", "√");
    // Accountants write a negative number as `(0.5)`, so parentheses need a reason.
    if text.starts_with('(') && !text.contains(['/', '*', '√']) {
        return None;
    }
    // Anywhere else, a sign is that of a second number, or part of a date.
    let may_be_sum = text.contains('√') && !text.contains(' ');
    let mut parser = NumberParser { rest: &text };
    let value = if may_be_sum { parser.sum() } else { parser.term() }?;
    parser.rest.is_empty().then_some(value)
}

/// Each method reads one rule from the start of `rest`.
struct NumberParser<'a> {
    rest: &'a str,
}

impl NumberParser<'_> {
    fn eat(&mut self, sign: char) -> bool {
        let after = self.rest.trim_start().strip_prefix(sign);
        self.rest = after.unwrap_or(self.rest);
        after.is_some()
    }

    fn sum(&mut self) -> Option<f64> {
        let mut sum = self.term()?;
        while self.rest.trim_start().starts_with(['+', '-']) {
            sum += self.term()?;
        }
        Some(sum)
    }

    /// It has one `/` at most, since `1/3/2024` is what a spreadsheet makes of a third.
    fn term(&mut self) -> Option<f64> {
        let sign = if self.eat('-') { -1.0 } else { 1.0 };
        self.eat('+');
        let numerator = self.product()?;
        let denominator = if self.eat('/') { self.factor()? } else { 1.0 };
        Some(sign * numerator / denominator)
    }

    fn product(&mut self) -> Option<f64> {
        let mut product = self.factor()?;
        while self.eat('*') || self.rest.starts_with('√') {
            product *= self.factor()?;
        }
        Some(product)
    }

    fn factor(&mut self) -> Option<f64> {
        if self.eat('√') {
            return Some(self.factor()?.sqrt());
        }
        if self.eat('(') {
            let sum = self.sum()?;
            return self.eat(')').then_some(sum);
        }
        if let Some(&(_, value)) = FRACTIONS.iter().find(|(sign, _)| self.eat(*sign)) {
            return Some(value);
        }
        let text = self.rest.trim_start();
        self.rest = text.trim_start_matches(|it: char| it.is_ascii_digit() || it == '.');
        text[..text.len() - self.rest.len()].parse().ok()
    }
}
