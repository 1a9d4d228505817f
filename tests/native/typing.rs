//! Numbers and dates as people in many countries type them.

use leptos_domino::form::{Date, FormText};

#[test]
fn a_year_of_three_digits_gets_a_message() {
    // A dropped key, and a year as Taiwan writes it.
    let read: Vec<_> = ["31.01.203", "113/01/31"]
        .into_iter()
        .filter_map(|text| Some((text, Date::parse(text).ok()?.to_string())))
        .collect();
    assert_eq!(read, []);
}

#[test]
fn a_whole_number_does_not_lose_its_last_group_of_zeros() {
    // China and Japan also group by four. The others have one separator too few.
    let misread: Vec<_> = [
        ("1,0000", 10_000),
        ("50,0000", 500_000),
        ("1000,000", 1_000_000),
        ("2500.000", 2_500_000),
    ]
    .into_iter()
    .filter_map(|(text, meant)| Some((text, u32::parse(text).ok().filter(|it| *it != meant)?)))
    .collect();
    assert_eq!(misread, []);
}

#[test]
fn a_number_with_an_exponent_is_read() {
    assert_eq!(f64::parse("6.022e23"), Ok(6.022e23));
}

#[test]
fn digits_of_any_script_are_read() {
    let zeros = [
        ("Adlam", 0x1e950),
        ("Chakma", 0x11136),
        ("Cham", 0xaa50),
        ("Hanifi Rohingya", 0x10d30),
        ("Kayah Li", 0xa900),
        ("Lepcha", 0x1c40),
        ("Sundanese", 0x1bb0),
        ("Tai Tham", 0x1a80),
    ];
    let twelve =
        |zero: u32| [1, 2].map(|it| char::from_u32(zero + it).unwrap()).iter().collect::<String>();
    let unread: Vec<_> =
        zeros.iter().filter(|it| u8::parse(&twelve(it.1)) != Ok(12)).map(|it| it.0).collect();
    assert_eq!(unread, [""; 0]);
}

#[test]
fn a_date_with_its_countrys_marks_is_read() {
    // Russia and Bulgaria, and China.
    let unread: Vec<_> = ["31.01.2030 г.", "31.01.2030г.", "2030年1月31号"]
        .into_iter()
        .filter(|text| Date::parse(text).ok() != Date::new(2030, 1, 31))
        .collect();
    assert_eq!(unread, [""; 0]);
}
