//! Decimal arithmetic against the same sums done on integers, and what is reported of numbers.

use omega::internals::diagnostic::Code;
use omega::internals::ir::Binary;
use omega::internals::value::{Numbers, format_number};

use crate::functions::{check, string_of};
use crate::random::seeds;

/// The nearest number to `whole` times ten to the power of `exponent`.
fn number(whole: i128, exponent: i32) -> f64 {
    format!("{whole}e{exponent}").parse().expect("a number")
}

#[test]
fn short_decimals_are_exact() {
    for mut rng in seeds(3000) {
        let [a, b] =
            [0; 2].map(|_| rng.i128(1..10i128.pow(rng.clone().u32(1..7))) * if rng.bool() { 1 } else { -1 });
        let (exponent, shift) = (rng.i32(-30..25), rng.u32(..6));
        let (left, right, scaled) =
            (number(a, exponent + shift as i32), number(b, exponent), a * 10i128.pow(shift));
        let product = number(a * b, 2 * exponent + shift as i32);
        for (operator, left, exact) in [
            (Binary::Add, left, number(scaled + b, exponent)),
            (Binary::Subtract, left, number(scaled - b, exponent)),
            (Binary::Modulo, left, number(scaled % b, exponent)),
            (Binary::Multiply, left, product),
            (Binary::Divide, product, left),
        ] {
            let found = Numbers::Omega.arithmetic(operator, left, right);
            assert_eq!(format_number(found), format_number(exact), "{left} {} {right}", operator.symbol());
        }
    }
}

#[test]
fn long_decimals_are_binary() {
    for mut rng in seeds(1000) {
        let (long, short) = (rng.f64() * 100.0, f64::from(rng.u8(1..)) / 10.0);
        if format!("{long:e}").find('e') > Some(16) {
            assert_eq!(Numbers::Omega.arithmetic(Binary::Multiply, long, short), long * short);
        }
    }
    check(&[("20 div 60 * 60", "20"), ("100000000 + 0.00000001", "100000000.00000001")]);
}

#[test]
fn xpath_1_keeps_its_numbers() {
    assert_eq!(Numbers::Xpath1.arithmetic(Binary::Add, 0.1, 0.2), 0.1 + 0.2);
    assert_eq!(
        [1.005, 0.125, -0.125].map(|number| Numbers::Xpath1.round_to(number, 2.0)),
        [1.0, 0.13, -0.12]
    );
    assert!(Numbers::Xpath1.parse("1e3").is_nan() && Numbers::Xpath1.parse("+3").is_nan());
}

#[test]
fn digits_are_not_lost_in_silence() {
    let long = "string('9007199254740993')";
    for form in [
        "L + 1",
        "-L",
        "L = 9007199254740992",
        "L != 9007199254740992",
        "max(L, 1)",
        "sum((L, 1))",
        "floor(L)",
    ] {
        let problem = string_of(&form.replace('L', long)).expect_err(form);
        assert_eq!(problem.code, Code::Precision, "{form}");
    }
    assert_eq!(string_of("'9007199254740992' + 1").expect_err("it has no neighbours").code, Code::Precision);
    check(&[
        ("number('9007199254740993') - 2", "9007199254740990"),
        ("number(9007199254740993) > 5", "true"),
        ("string('9007199254740993') = 7", "false"),
        ("'9007199254740992' - 1", "9007199254740991"),
    ]);
}

#[test]
fn dates_are_read_as_people_write_them() {
    let same = [
        "2024-03-12T09:00:00Z",
        "20240312T090000",
        " 2024-03-12 11:00:00 +0200 ",
        "2024-03-12T04:00-05",
        "Tue, 12 Mar 2024 09:00:00 GMT",
        "Mon, 12 Mar 2024 04:00:00 EST",
        "12 Mar 2024 09:00",
    ];
    same.iter().for_each(|text| check(&[(&format!("date('{text}')"), "1710234000")]));
    check(&[
        ("date('1970-01-01T00:00:01.25Z')", "1.25"),
        ("date('1969-12') div 86400", "-31"),
        ("format-date('12 Mar 2024', '%F')", "2024-03-12"),
    ]);
    for text in ["2024-02-30", "03/04/2024", "1710234000", "12 Mar 2024 09:00 CEST", "2024-03-12T25:00"] {
        assert_eq!(string_of(&format!("date('{text}')")).expect_err(text).code, Code::Type);
    }
}

#[test]
fn versions_have_one_order() {
    let ascending = [
        "0.9",
        "1-alpha",
        "1.0-beta2",
        "1.0-beta10",
        "1.0-RC1",
        "1.0-SNAPSHOT",
        "1",
        "1.0.1",
        "1.2",
        "1.10",
        "10",
    ];
    for pair in ascending.windows(2) {
        check(&[(&format!("compare('{}', '{}', 'version')", pair[0], pair[1]), "-1")]);
    }
    for same in ["2.0.0", "v2", "2.0.Final", "02+build.5"] {
        check(&[(&format!("compare('2', '{same}', 'version')"), "0")]);
    }
}
