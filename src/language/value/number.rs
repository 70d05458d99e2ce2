//! Numbers: reading, spelling and rounding them.

use super::decimal::{self, Digits};
use super::string::trim;
use crate::language::ir::Binary;

/// From this size on, not every integer is a number.
pub const EXACT_INTEGERS: f64 = (1u64 << 53) as f64;

/// Whose rules numbers follow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Numbers {
    /// Short decimals are exact, a text may have an exponent, and lost digits and orders of texts are reported.
    #[default]
    Omega,
    /// Binary arithmetic, and NaN in silence.
    Xpath1,
}

impl Numbers {
    pub fn of(xpath1: bool) -> Numbers {
        if xpath1 { Numbers::Xpath1 } else { Numbers::Omega }
    }

    /// `number()` of a string.
    #[inline]
    pub fn parse(self, text: &str) -> f64 {
        small_integer(text).unwrap_or_else(|| self.parse_any(trim(text)))
    }

    fn parse_any(self, text: &str) -> f64 {
        let is_plain = |byte: u8| matches!(byte, b'0'..=b'9' | b'.' | b'-');
        let is_scientific = |byte: u8| is_plain(byte) || matches!(byte, b'+' | b'e' | b'E');
        // Rust would also read `inf` and `nan`. A code such as `12e3456` is no infinity either.
        if text.bytes().all(is_plain) {
            text.parse().unwrap_or(f64::NAN)
        } else if self == Numbers::Omega && text.bytes().all(is_scientific) {
            text.parse().ok().filter(|number: &f64| number.is_finite()).unwrap_or(f64::NAN)
        } else {
            f64::NAN
        }
    }

    /// NaN unless the operator is arithmetic.
    #[inline]
    pub fn arithmetic(self, operator: Binary, left: f64, right: f64) -> f64 {
        if self == Numbers::Omega
            && !(is_small_integer(left) && is_small_integer(right))
            && let Some(exact) = decimal::arithmetic(operator, left, right)
        {
            return exact;
        }
        match operator {
            Binary::Add => left + right,
            Binary::Subtract => left - right,
            Binary::Multiply => left * right,
            Binary::Divide => left / right,
            Binary::Modulo => left % right,
            _ => f64::NAN,
        }
    }

    /// The nearest multiple of ten to the power of `-digits`, a half going towards positive infinity.
    pub fn round_to(self, number: f64, digits: f64) -> f64 {
        if digits.is_nan() {
            return f64::NAN;
        }
        if !number.is_finite() {
            return number;
        }
        let digits = digits.clamp(-400.0, 400.0) as i32;
        let mut decimal = match self {
            Numbers::Omega => Digits::as_printed(number.abs()),
            Numbers::Xpath1 => Digits::exact(number.abs()),
        };
        decimal.round(digits, |_| number > 0.0);
        decimal.number().copysign(number)
    }
}

#[inline]
fn small_integer(text: &str) -> Option<f64> {
    let digit = |sum: i64, byte: u8| byte.is_ascii_digit().then(|| sum * 10 + i64::from(byte - b'0'));
    (1..=15).contains(&text.len()).then(|| text.bytes().try_fold(0, digit))?.map(|whole| whole as f64)
}

#[inline]
fn is_small_integer(number: f64) -> bool {
    number.abs() < EXACT_INTEGERS && number as i64 as f64 == number
}

/// `number()` of a string, by Omega's rules.
#[inline]
pub fn parse_number(text: &str) -> f64 {
    Numbers::Omega.parse(text)
}

/// The digits of a text that spells an integer, without its sign and leading zeros.
pub fn integer_digits(text: &str) -> Option<&str> {
    let text = trim(text);
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| digits.trim_start_matches('0'))
}

/// Whether `text` spells an integer that became `number` only by losing digits.
#[inline]
pub fn loses_digits(text: &str, number: f64) -> bool {
    number.abs() >= EXACT_INTEGERS
        && integer_digits(text).is_some_and(|digits| digits != format!("{:.0}", number.abs()))
}

/// XPath's `string()` of a number: the fewest digits that read back the same, and no exponent.
pub fn format_number(number: f64) -> String {
    if is_small_integer(number) {
        (number as i64).to_string()
    } else if number.is_infinite() {
        if number > 0.0 { "Infinity" } else { "-Infinity" }.to_owned()
    } else {
        number.to_string()
    }
}

/// The nearest integer, a half going towards positive infinity.
pub fn round(number: f64) -> f64 {
    let floor = number.floor();
    if number - floor >= 0.5 { floor + 1.0 } else { floor }.copysign(number)
}
