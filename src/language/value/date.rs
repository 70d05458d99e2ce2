//! `add-seconds`: moves an ISO 8601 date-time and writes it back in the spelling that it came in.

use std::ops::Range;
use std::sync::LazyLock;

use jiff::civil::Date;
use regex::{Captures, Regex};

/// Groups 1 to 7: year, month, day, hour, minute, second, fraction.
static DATE_TIME: LazyLock<Regex> = LazyLock::new(|| {
    let date = r"(\d{4})-?(\d\d)-?(\d\d)";
    let time = r"[Tt ](\d\d):?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)?";
    let zone = r"[Zz]|[+-]\d\d(?::?\d\d)?";
    Regex::new(&format!(r"(?-u)^\s*{date}(?:{time})?(?:{zone})?\s*$")).expect("the pattern is valid")
});

const DAY: i128 = 86_400;

/// Digits of a fraction beyond nanoseconds are left as they are.
const MOST_DIGITS: usize = 9;

pub fn add_seconds(text: &str, seconds: f64) -> Result<String, String> {
    let bad = || {
        format!("{:?} is no ISO 8601 date-time, such as 2024-05-31T12:00:00Z", super::string::excerpt(text))
    };
    let fields = field_ranges(&DATE_TIME.captures(text).ok_or_else(bad)?);
    let [year, month, day, hour, minute, second, fraction] =
        fields.each_ref().map(|field| text[field.clone()].parse::<i128>().unwrap_or(0));
    let date = Date::new(year as i16, month as i8, day as i8).map_err(|_| bad())?;
    if hour > 24 || minute > 59 || second > 60 || hour == 24 && minute + second + fraction > 0 {
        return Err(bad());
    }
    let out_of_range = || {
        let seconds = super::format_number(seconds);
        format!("adding {seconds} seconds gives no date in the years 0000 to 9999")
    };
    if !seconds.is_finite() || seconds.abs() > 1e12 {
        return Err(out_of_range());
    }

    let unit = 10i128.pow(fields[6].len() as u32);
    let added = seconds.floor() as i128 * unit + ((seconds - seconds.floor()) * unit as f64).round() as i128;
    let ticks = ((hour * 60 + minute) * 60 + second) * unit + fraction + added;
    let (days, rest) = (ticks.div_euclid(DAY * unit), ticks.rem_euclid(DAY * unit));
    let date = jiff::Span::new().try_days(days as i64).and_then(|days| date.checked_add(days));
    let date = date.ok().filter(|date| date.year() >= 0).ok_or_else(out_of_range)?;
    let (time, fraction) = (rest / unit, rest % unit);
    let (year, month, day) = (date.year().into(), date.month().into(), date.day().into());
    respell(text, &fields, [year, month, day, time / 3600, time / 60 % 60, time % 60, fraction])
}

/// A field that is not written has an empty range.
fn field_ranges(captures: &Captures) -> [Range<usize>; 7] {
    std::array::from_fn(|i| {
        captures.get(i + 1).map_or(0..0, |m| m.start()..m.end().min(m.start() + MOST_DIGITS))
    })
}

fn respell(text: &str, fields: &[Range<usize>; 7], values: [i128; 7]) -> Result<String, String> {
    let mut result = text.to_owned();
    for (field, value) in fields.iter().zip(values) {
        if !field.is_empty() {
            result.replace_range(field.clone(), &format!("{value:0width$}", width = field.len()));
        } else if value != 0 {
            return Err(format!("{:?} has too few fields to hold the result", text.trim()));
        }
    }
    Ok(result)
}
