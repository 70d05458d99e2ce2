//! `format-number` with XPath 3.1's pictures and its default decimal format.

use super::Numbers;
use super::decimal::Digits;

/// A picture, read once for both signs.
pub struct Picture {
    positive: Layout,
    negative: Option<Layout>,
}

#[derive(Default)]
struct Layout {
    prefix: String,
    suffix: String,
    /// 2 for a percent sign, 3 for per mille.
    shift: i32,
    /// The mandatory digits before the point, as written: what an exponent scales to.
    scale: usize,
    min_integer: usize,
    min_fraction: usize,
    max_fraction: usize,
    /// How many digits lie between each separator and the point.
    integer_groups: Vec<usize>,
    fraction_groups: Vec<usize>,
    /// The integer groups are all of this size, and so go on to the left.
    regular_group: Option<usize>,
    exponent_digits: Option<usize>,
}

impl Picture {
    pub fn parse(picture: &str) -> Result<Picture, String> {
        let layouts: Result<Vec<_>, _> = picture.split(';').map(Layout::parse).collect();
        let mut layouts = layouts.map_err(|why| format!("the picture {picture:?} has {why}"))?.into_iter();
        match (layouts.next(), layouts.next(), layouts.next()) {
            (Some(positive), negative, None) => Ok(Picture { positive, negative }),
            _ => Err(format!("the picture {picture:?} has more than one `;`")),
        }
    }

    pub fn format(&self, number: f64, numbers: Numbers) -> String {
        if number.is_nan() {
            return "NaN".to_owned();
        }
        let shows_as_zero = || {
            let layout = self.negative.as_ref().unwrap_or(&self.positive);
            number.is_finite() && layout.rounded(-number).0.digits.is_empty()
        };
        let (sign, layout) = match &self.negative {
            _ if number.is_sign_positive() => ("", &self.positive),
            _ if numbers == Numbers::Omega && shows_as_zero() => return self.format(0.0, numbers),
            Some(negative) => ("", negative),
            None => ("-", &self.positive),
        };
        let digits = if number.is_infinite() { "Infinity".to_owned() } else { layout.digits(number.abs()) };
        format!("{sign}{}{digits}{}", layout.prefix, layout.suffix)
    }
}

fn is_active(c: char) -> bool {
    c.is_ascii_digit() || matches!(c, '#' | '.' | ',')
}

fn places(part: &str) -> usize {
    part.bytes().filter(|&b| b != b',').count()
}

fn mandatory(part: &str) -> usize {
    part.bytes().filter(u8::is_ascii_digit).count()
}

impl Layout {
    fn parse(text: &str) -> Result<Layout, &'static str> {
        let (start, last) = text.find(is_active).zip(text.rfind(is_active)).ok_or("no `0` or `#`")?;
        let (mantissa, exponent) = match text[start..=last].split_once('e') {
            Some((mantissa, exponent)) => (mantissa, Some(exponent)),
            None => (&text[start..=last], None),
        };
        let shift = match (text.matches('%').count(), text.matches('‰').count(), exponent) {
            (0, 0, _) => 0,
            (1, 0, None) => 2,
            (0, 1, None) => 3,
            _ => return Err("more than one of `%`, `‰` and an exponent"),
        };
        if exponent.is_some_and(|exponent| mandatory(exponent) != exponent.len()) {
            return Err("something other than digits in its exponent");
        }
        let (integer, fraction) = split_mantissa(mantissa)?;
        let mut layout = Layout {
            prefix: text[..start].to_owned(),
            suffix: text[last + 1..].to_owned(),
            shift,
            exponent_digits: exponent.map(str::len),
            ..Layout::default()
        };
        layout.read_sizes(integer, fraction);
        layout.read_groups(integer, fraction);
        Ok(layout)
    }

    /// With the adjustments of XPath's functions and operators 4.7.4, which leave at least one digit.
    fn read_sizes(&mut self, integer: &str, fraction: &str) {
        self.scale = mandatory(integer);
        (self.min_integer, self.min_fraction) = (self.scale, mandatory(fraction));
        self.max_fraction = places(fraction);
        let has_exponent = self.exponent_digits.is_some();
        if self.min_integer == 0 && self.max_fraction == 0 && has_exponent {
            (self.min_fraction, self.max_fraction) = (1, 1);
        }
        if self.min_integer == 0 && (self.max_fraction == 0 || has_exponent && integer.contains('#')) {
            self.min_integer = 1;
        }
        if self.min_integer == 0 && self.min_fraction == 0 {
            self.min_fraction = 1;
        }
    }

    fn read_groups(&mut self, integer: &str, fraction: &str) {
        self.integer_groups = integer.rmatch_indices(',').map(|(at, _)| places(&integer[at..])).collect();
        self.fraction_groups = fraction.match_indices(',').map(|(at, _)| places(&fraction[..at])).collect();
        let groups = &self.integer_groups;
        self.regular_group = groups.first().copied().filter(|&size| {
            groups.iter().zip(1..).all(|(&at, n)| at == n * size)
                && places(integer) <= (groups.len() + 1) * size
        });
    }

    /// The digits that are shown, and the exponent.
    fn rounded(&self, magnitude: f64) -> (Digits, i32) {
        let mut decimal = Digits::as_printed(magnitude);
        let mut exponent = 0;
        if magnitude != 0.0 {
            decimal.point += self.shift;
            if self.exponent_digits.is_some() {
                exponent = decimal.point - self.scale as i32;
                decimal.point -= exponent;
            }
        }
        decimal.round(self.max_fraction as i32, |is_odd| is_odd);
        (decimal, exponent)
    }

    fn digits(&self, magnitude: f64) -> String {
        let (decimal, exponent) = self.rounded(magnitude);
        let mut text = String::new();
        for left in (0..(decimal.point.max(0) as usize).max(self.min_integer)).rev() {
            text.push(decimal.digit(decimal.point - 1 - left as i32));
            let regular = self.regular_group.is_some_and(|size| left % size == 0);
            if left > 0 && (regular || self.integer_groups.contains(&left)) {
                text.push(',');
            }
        }
        let significant = (decimal.digits.len() as i32 - decimal.point).max(0) as usize;
        for done in 0..significant.max(self.min_fraction) {
            if done == 0 {
                text.push('.');
            } else if self.fraction_groups.contains(&done) {
                text.push(',');
            }
            text.push(decimal.digit(decimal.point + done as i32));
        }
        if let Some(width) = self.exponent_digits {
            let digits = exponent.abs().to_string();
            text.push_str(if exponent < 0 { "e-" } else { "e" });
            text.push_str(&"0".repeat(width.saturating_sub(digits.len())));
            text.push_str(&digits);
        }
        text
    }
}

/// The parts before and after the point, if they are well made.
fn split_mantissa(mantissa: &str) -> Result<(&str, &str), &'static str> {
    let (integer, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    if !mantissa.chars().all(is_active) {
        Err("other characters between its digits")
    } else if fraction.contains('.') {
        Err("more than one point")
    } else if places(integer) + places(fraction) == 0 {
        Err("no `0` or `#`")
    } else if integer.ends_with(',') || fraction.starts_with(',') || mantissa.contains(",,") {
        Err("a `,` with no digit beside it")
    } else if integer.trim_start_matches(['#', ',']).contains('#')
        || fraction.trim_end_matches(['#', ',']).contains('#')
    {
        Err("a `#` nearer to the point than a `0`")
    } else {
        Ok((integer, fraction))
    }
}
