//! Numbers as the decimals that they print as, so that `0.1 + 0.2` is `0.3` and 1.005 is a half.

use super::Numbers;
use crate::language::ir::Binary;

/// Decimals of up to 15 digits are below this. No two of them are the same number.
const SHORT: i128 = 10i128.pow(15);

/// The powers of ten that a number holds exactly.
const POWERS: [f64; 23] = {
    let (mut powers, mut index) = ([1.0; 23], 1);
    while index < powers.len() {
        powers[index] = powers[index - 1] * 10.0;
        index += 1;
    }
    powers
};

/// The number nearest to the exact result, if that and both operands are short decimals.
pub fn arithmetic(operator: Binary, left: f64, right: f64) -> Option<f64> {
    let (a, b) = (Decimal::short(left)?, Decimal::short(right)?);
    let exact = match operator {
        Binary::Add => a.plus(b)?,
        Binary::Subtract => a.plus(Decimal { whole: -b.whole, ..b })?,
        Binary::Multiply => Decimal { whole: a.whole * b.whole, exponent: a.exponent + b.exponent },
        Binary::Divide => a.divided_by(b)?,
        Binary::Modulo => return a.modulo(b)?.number().map(|rest| rest.copysign(left)),
        _ => return None,
    };
    exact.number()
}

/// `whole` times ten to the power of `exponent`.
#[derive(Clone, Copy)]
struct Decimal {
    whole: i128,
    exponent: i32,
}

impl Decimal {
    /// `None` also for zero, with which binary arithmetic is exact and keeps the sign.
    fn short(number: f64) -> Option<Decimal> {
        if number == 0.0 || !number.is_finite() {
            return None;
        }
        // Most numbers have a few places, and trying those is much quicker than printing.
        for (places, power) in (0..).zip(POWERS) {
            let whole = (number * power + 0.5f64.copysign(number)) as i64;
            if i128::from(whole).abs() >= SHORT {
                if places == 0 {
                    break;
                }
                return None;
            }
            if whole as f64 / power == number {
                return Some(Decimal { whole: whole.into(), exponent: -places });
            }
        }
        let Digits { digits, point } = Digits::as_printed(number.abs());
        let whole = digits.iter().fold(0, |sum, digit| sum * 10 + i128::from(digit - b'0'));
        let exponent = point - digits.len() as i32;
        (whole < SHORT).then_some(Decimal { whole: if number < 0.0 { -whole } else { whole }, exponent })
    }

    /// The digits under a lower exponent, if they fit.
    fn scaled_to(self, exponent: i32) -> Option<i128> {
        self.whole.checked_mul(10i128.checked_pow((self.exponent - exponent) as u32)?)
    }

    fn plus(self, other: Decimal) -> Option<Decimal> {
        let exponent = self.exponent.min(other.exponent);
        Some(Decimal { whole: self.scaled_to(exponent)?.checked_add(other.scaled_to(exponent)?)?, exponent })
    }

    fn divided_by(self, other: Decimal) -> Option<Decimal> {
        // With 31 digits above and at most 15 below, every short quotient is whole.
        let exponent = self.exponent - (30 - self.whole.abs().ilog10() as i32);
        let above = self.scaled_to(exponent)?;
        (above % other.whole == 0)
            .then(|| Decimal { whole: above / other.whole, exponent: exponent - other.exponent })
    }

    fn modulo(self, other: Decimal) -> Option<Decimal> {
        let exponent = self.exponent.min(other.exponent);
        let divisor = other.scaled_to(exponent)?;
        let whole = (exponent..self.exponent).fold(self.whole % divisor, |rest, _| rest * 10 % divisor);
        Some(Decimal { whole, exponent })
    }

    /// The nearest number, if this is short.
    fn number(self) -> Option<f64> {
        let Decimal { mut whole, mut exponent } = self;
        while whole.abs() >= SHORT {
            if whole % 10 != 0 {
                return None;
            }
            (whole, exponent) = (whole / 10, exponent + 1);
        }
        // One operation on two exact numbers rounds once.
        match POWERS.get(exponent.unsigned_abs() as usize) {
            Some(power) if exponent < 0 => Some(whole as i64 as f64 / power),
            Some(power) => Some(whole as i64 as f64 * power),
            None => format!("{whole}e{exponent}").parse().ok(),
        }
    }
}

/// `0.digits` times ten to the power of `point`, with no zero at either end of the digits.
pub struct Digits {
    pub digits: Vec<u8>,
    pub point: i32,
}

impl Digits {
    /// From the shortest spelling, so that 0.15 is a half although its binary value is not.
    pub fn as_printed(magnitude: f64) -> Digits {
        Digits::read(&format!("{magnitude:e}"))
    }

    /// From the binary value, which never has more than 767 digits.
    pub fn exact(magnitude: f64) -> Digits {
        Digits::read(&format!("{magnitude:.767e}"))
    }

    fn read(scientific: &str) -> Digits {
        let (digits, exponent) = scientific.split_once('e').unwrap_or((scientific, "0"));
        let digits = digits.bytes().filter(u8::is_ascii_digit).collect();
        let mut decimal = Digits { digits, point: exponent.parse().unwrap_or(0) + 1 };
        decimal.drop_zeros();
        decimal
    }

    pub fn digit(&self, index: i32) -> char {
        usize::try_from(index).ok().and_then(|i| self.digits.get(i)).map_or('0', |&digit| digit as char)
    }

    /// Keeps so many places after the point. `half_goes_up` is told whether the last digit that is kept is odd.
    pub fn round(&mut self, places: i32, half_goes_up: impl FnOnce(bool) -> bool) {
        let kept = self.point + places;
        let is_half = self.digit(kept) == '5' && kept + 1 == self.digits.len() as i32;
        let up =
            if is_half { half_goes_up(self.digit(kept - 1) as u8 % 2 == 1) } else { self.digit(kept) >= '5' };
        self.digits.truncate(kept.max(0) as usize);
        if up {
            while self.digits.pop_if(|digit| *digit == b'9').is_some() {}
            match self.digits.last_mut() {
                Some(digit) => *digit += 1,
                None => (self.digits, self.point) = (vec![b'1'], self.point + 1),
            }
        }
        self.drop_zeros();
    }

    pub fn number(&self) -> f64 {
        format!("0.{}0e{}", String::from_utf8_lossy(&self.digits), self.point).parse().unwrap_or(f64::NAN)
    }

    fn drop_zeros(&mut self) {
        while self.digits.pop_if(|digit| *digit == b'0').is_some() {}
        if self.digits.is_empty() {
            self.point = 0;
        }
    }
}

/// Tells whether some numbers, and any choice of them, add up without rounding in every order.
pub struct ExactSum {
    /// How many places a number may have.
    most_places: i32,
    /// The most that one has had.
    places: i32,
    magnitude: f64,
}

impl ExactSum {
    pub fn new(numbers: Numbers) -> ExactSum {
        ExactSum { most_places: if numbers == Numbers::Omega { 15 } else { 0 }, places: 0, magnitude: 0.0 }
    }

    pub fn add(&mut self, number: f64) {
        let places =
            Decimal::short(number).map_or(if number == 0.0 { 0 } else { i32::MAX }, |it| -it.exponent);
        self.places = self.places.max(places);
        self.magnitude += number.abs();
    }

    pub fn holds(&self) -> bool {
        self.places <= self.most_places && self.magnitude * POWERS[self.places as usize] < POWERS[14]
    }
}
