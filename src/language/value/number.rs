//! XPath's numbers: reading, spelling and rounding.

use super::string::trim;

/// XPath's `number()` of a string: decimal digits with an optional minus and point, else NaN.
pub fn parse_number(text: &str) -> f64 {
    let text = trim(text);
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    // Rust also reads exponents, `+`, `inf` and `nan`.
    match unsigned.bytes().all(|b| b.is_ascii_digit() || b == b'.') {
        true => text.parse().unwrap_or(f64::NAN),
        false => f64::NAN,
    }
}

/// XPath's `string()` of a number: the fewest digits that read back the same, and no exponent.
pub fn format_number(number: f64) -> String {
    const EXACT_INTEGERS: f64 = (1u64 << 53) as f64;
    if number.abs() < EXACT_INTEGERS && number as i64 as f64 == number {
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

/// The nearest multiple of ten to the power of `-digits`, going by the exact binary value.
pub fn round_to(number: f64, digits: f64) -> f64 {
    if digits.is_nan() {
        return f64::NAN;
    }
    let digits = digits.clamp(-400.0, 400.0) as i32;
    let unit = 10f64.powi(-digits);
    if !number.is_finite() || number.next_up() - number >= unit {
        return number;
    }
    if unit.is_infinite() {
        return 0f64.copysign(number);
    }
    if digits <= 0 {
        let rest = number % unit;
        let carry = if rest >= unit / 2.0 {
            unit
        } else if rest < -unit / 2.0 {
            -unit
        } else {
            0.0
        };
        return (number - rest + carry).copysign(number);
    }
    // Rust rounds exactly, but sends a half to the even neighbour.
    let is_half = (number * 2f64.powi(digits + 1)).abs() % 2.0 == 1.0;
    let nudged = if is_half { number.next_up() } else { number };
    format!("{nudged:.*}", digits as usize).parse().unwrap_or(number)
}
