//! Dates: reading them as seconds, writing them by a pattern, and moving one in the spelling that it came in.

use std::ops::Range;
use std::sync::LazyLock;

use jiff::Timestamp;
use jiff::civil::Date;
use jiff::fmt::{rfc2822, strtime};
use regex::{Captures, Regex};

use super::string::{excerpt, trim};

/// Groups 1 to 7: year, month, day, hour, minute, second, fraction. Groups 8 to 10: the zone's sign, hours and minutes.
static DATE_TIME: LazyLock<Regex> = LazyLock::new(|| {
    let date = r"(\d{4})-?(\d\d)-?(\d\d)";
    let time = r"[Tt ](\d\d):?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)?";
    let zone = r" ?(?:[Zz]|UTC|GMT|([+-])(\d\d)(?::?(\d\d))?)";
    Regex::new(&format!(r"(?-u)^\s*{date}(?:{time})?(?:{zone})?\s*$")).expect("the pattern is valid")
});

const DAY: i128 = 86_400;

/// Digits of a fraction beyond nanoseconds are left as they are.
const MOST_DIGITS: usize = 9;

/// The names of zones in RFC 822, and UTC. Other names are ambiguous.
const ZONES: [&str; 12] = ["Z", "UT", "UTC", "GMT", "EST", "EDT", "CST", "CDT", "MST", "MDT", "PST", "PDT"];

/// `date()`
pub fn date(text: &str) -> Result<f64, String> {
    let text = trim(text);
    if text.is_empty() {
        return Ok(f64::NAN);
    }
    let seconds = seconds(text).ok_or_else(|| {
        let examples = "2024-05-31T12:00:00Z or Fri, 31 May 2024 12:00:00 GMT";
        format!("\"{}\" is no date of ISO 8601 or RFC 822, such as {examples}", excerpt(text))
    })?;
    let zone = text.rsplit(' ').next().filter(|last| last.bytes().all(|byte| byte.is_ascii_alphabetic()));
    match zone.filter(|zone| !ZONES.iter().any(|known| known.eq_ignore_ascii_case(zone))) {
        Some(zone) => Err(format!("the zone \"{zone}\" is unknown; replace it by an offset such as +0100")),
        None => Ok(seconds),
    }
}

/// The seconds since 1970 of a trimmed text, if it is a date. With no zone, or an unknown one, it is in UTC.
pub fn seconds(text: &str) -> Option<f64> {
    let is_digits =
        |range: Range<usize>| text.get(range).is_some_and(|t| t.bytes().all(|b| b.is_ascii_digit()));
    match text.len() {
        4 if is_digits(0..4) => iso_seconds(&format!("{text}-01-01")),
        7 if is_digits(0..4) && text[4..].starts_with('-') => iso_seconds(&format!("{text}-01")),
        _ if is_digits(0..4) => iso_seconds(text),
        // Most sort keys are no dates, and a mail date has its day near its start.
        _ if text.bytes().take(12).any(|byte| byte.is_ascii_digit()) => mail_seconds(text),
        _ => None,
    }
}

pub fn is_date(text: &str) -> bool {
    seconds(trim(text)).is_some()
}

fn iso_seconds(text: &str) -> Option<f64> {
    let captures = DATE_TIME.captures(text)?;
    let fields = field_ranges(&captures);
    let (date, time, fraction) = read_fields(text, &fields)?;
    let part = |group| captures.get(group).map_or(0, |part| part.as_str().parse::<i128>().unwrap_or(0));
    let east = (part(9) < 24 && part(10) < 60).then(|| (part(9) * 60 + part(10)) * 60)?;
    let east = if captures.get(8).is_some_and(|sign| sign.as_str() == "-") { -east } else { east };
    let midnight = date.duration_since(Date::constant(1970, 1, 1)).as_secs();
    let unit = 10i128.pow(fields[6].len() as u32);
    Some(((i128::from(midnight) + time - east) * unit + fraction) as f64 / unit as f64)
}

fn mail_seconds(text: &str) -> Option<f64> {
    // Feeds often have the wrong weekday, which tells nothing anyway.
    let text =
        text.split_once(',').filter(|(day, _)| day.chars().all(char::is_alphabetic)).map_or(text, |t| t.1);
    let read =
        |lacking| rfc2822::DateTimeParser::new().parse_timestamp(format!("{}{lacking}", trim(text))).ok();
    ["", " GMT", " 00:00 GMT"].into_iter().find_map(read).map(|time| time.as_second() as f64)
}

/// `format-date()`
pub fn format(seconds: f64, pattern: &str) -> Result<String, String> {
    if !seconds.is_finite() {
        return Ok(super::format_number(seconds));
    }
    let time = Timestamp::from_microsecond((seconds * 1e6).round() as i64)
        .map_err(|_| format!("{} seconds give no date up to the year 9999", super::format_number(seconds)))?;
    if !pattern.contains('%') {
        return Err(format!(
            "the pattern \"{}\" has no field; they are written as in %Y-%m-%d",
            excerpt(pattern)
        ));
    }
    strtime::format(pattern, &time.to_zoned_datetime(jiff::tz::TimeZone::UTC))
        .map_err(|error| format!("bad pattern \"{}\": {error}", excerpt(pattern)))
}

/// `add-seconds()`
pub fn add_seconds(text: &str, seconds: f64) -> Result<String, String> {
    let bad = || format!("{:?} is no ISO 8601 date-time, such as 2024-05-31T12:00:00Z", excerpt(text));
    let fields = field_ranges(&DATE_TIME.captures(text).ok_or_else(bad)?);
    let (date, time, fraction) = read_fields(text, &fields).ok_or_else(bad)?;
    let out_of_range = || {
        let seconds = super::format_number(seconds);
        format!("adding {seconds} seconds gives no date in the years 0000 to 9999")
    };
    if !seconds.is_finite() || seconds.abs() > 1e12 {
        return Err(out_of_range());
    }

    let unit = 10i128.pow(fields[6].len() as u32);
    let added = seconds.floor() as i128 * unit + ((seconds - seconds.floor()) * unit as f64).round() as i128;
    let ticks = time * unit + fraction + added;
    let (days, rest) = (ticks.div_euclid(DAY * unit), ticks.rem_euclid(DAY * unit));
    let date = jiff::Span::new().try_days(days as i64).and_then(|days| date.checked_add(days));
    let date = date.ok().filter(|date| date.year() >= 0).ok_or_else(out_of_range)?;
    let (time, fraction) = (rest / unit, rest % unit);
    let (year, month, day) = (date.year().into(), date.month().into(), date.day().into());
    respell(text, &fields, [year, month, day, time / 3600, time / 60 % 60, time % 60, fraction])
}

/// The date, the seconds since its midnight, and the digits of their fraction.
fn read_fields(text: &str, fields: &[Range<usize>; 7]) -> Option<(Date, i128, i128)> {
    let [year, month, day, hour, minute, second, fraction] =
        fields.each_ref().map(|field| text[field.clone()].parse::<i128>().unwrap_or(0));
    let date = Date::new(year as i16, month as i8, day as i8).ok()?;
    let is_time = hour < 24 && minute < 60 && second <= 60 || hour == 24 && minute + second + fraction == 0;
    is_time.then_some((date, (hour * 60 + minute) * 60 + second, fraction))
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
