use leptos_domino::{form::*, prelude::*, testing::TestStore};

use crate::script::{Ask, ms};

#[derive(Debug, PartialEq, FormValue)]
struct Order {
    code: String,
    note: Option<String>,
    lines: Vec<Line>,
}

#[derive(Debug, PartialEq, FormValue)]
struct Line {
    count: u8,
}

impl FormRules for Order {
    fn check(rules: &mut Rules<Self>) {
        rules.require(Self::CODE, |code| !code.is_empty(), "Enter a code.");
        rules.ask_server(Self::CODE, |code| {
            Ask(code.leak()).then(|it| if it == "ok" { Ok(()) } else { Err(it.into()) })
        });
        for line in rules.rows(Self::LINES) {
            rules.require(line.then(Line::COUNT), |count| *count > 0, "At least one.");
        }
    }
}

fn order() -> Order {
    Order { code: "A".into(), note: None, lines: vec![Line { count: 1 }, Line { count: 2 }] }
}

/// Hands the form its events and takes each submission, as an app does.
struct Db(Form<Order>, Vec<Order>);

impl App for Db {
    type Event = FormEvent;

    fn handle(&mut self, event: FormEvent, cx: &Coeffects) -> Effects<FormEvent> {
        let effects = self.0.handle(event, cx);
        self.1.extend(self.0.take_submission());
        effects
    }
}

fn start() -> TestStore<Db> {
    Store::builder(Db(Form::new(&order()), Vec::new())).test()
}

fn count(form: &Form<Order>, index: usize) -> Path<Order, u8> {
    form.rows(Order::LINES)[index].then(Line::COUNT)
}

#[test]
fn numbers_are_read_where_they_are_clear() {
    for (text, number) in [
        (" 12 ", 12.0),
        ("12,5", 12.5),
        ("12.5", 12.5),
        ("1e3", 1000.0),
        ("−,5", -0.5),
        ("+7.", 7.0),
        ("0,125", 0.125),
        ("1.2340", 1.234),
        ("1234.567", 1234.567),
        ("１２３．５", 123.5),
        ("\u{61c}-١٬٢٣٤٫٥", -1234.5),
        ("١٫٠٠٥", 1.005),
        ("۱۲۳", 123.0),
        ("१२,३४,५६७", 1_234_567.0),
        ("–5", -5.0),
        ("ー５", -5.0),
        ("1\u{202f}234,5", 1234.5),
        ("1’234.5", 1234.5),
        ("1 234,5", 1234.5),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1,234,567", 1_234_567.0),
    ] {
        assert_eq!(f64::parse(text), Ok(number), "{text}");
    }
    for (text, number) in [
        (" 12 ", 12),
        ("1e3", 1000),
        ("12,0", 12),
        ("2500e-2", 25),
        ("-0", 0),
        ("18446744073709551615", u64::MAX),
    ] {
        assert_eq!(u64::parse(text), Ok(number), "{text}");
    }
    assert_eq!(Option::<u8>::parse("  "), Ok(None));
}

#[test]
fn dates_are_read_where_they_are_clear() {
    let texts = [
        "2030-01-31",
        "2030/1/31",
        "２０３０年１月３１日",
        "2030. 1. 31.",
        "31.01.2030",
        "1/31/2030",
    ];
    for text in texts {
        assert_eq!(Date::parse(text).ok(), Date::new(2030, 1, 31), "{text}");
    }
    assert_eq!(serde_json::from_str(r#""0026-01-31""#).ok(), Date::new(26, 1, 31), "a stored one");
}

#[test]
fn a_number_that_may_be_negative_gets_a_keyboard_with_a_minus() {
    assert_eq!([f64::INPUT_MODE, i8::INPUT_MODE, u8::INPUT_MODE], [None, None, Some("numeric")]);
}

#[test]
fn what_comes_from_a_row_that_is_gone_is_not_the_next_rows() {
    let mut test = start();
    let (row, gone) = (test.db().0.rows(Order::LINES)[1], count(&test.db().0, 1));
    test.send(FormEvent::RemoveRow(row.to_string()));
    test.send(gone.input("7"));
    test.send(gone.blur());
    test.send(FormEvent::AddRow(Order::LINES.to_string()));
    let (form, new) = (&test.db().0, count(&test.db().0, 1));
    assert_eq!((form.text(new), form.is_touched(new)), (String::new(), false));
}

#[test]
fn otherwise_the_message_names_the_cause() {
    for (message, cause) in [
        (u8::parse("").err(), "Enter a number."),
        (u8::parse("12,5").err(), "whole number"),
        (u8::parse("5e-1").err(), "whole number"),
        (u8::parse("1e3").err(), "from 0 to 255"),
        (u8::parse("-1").err(), "from 0 to 255"),
        (u32::parse("1.000").err(), "two ways"),
        (f64::parse("1,234").err(), "two ways"),
        (f64::parse("1.000").err(), "two ways. Write 1000 or 1.0000."),
        (f64::parse("-12.345").err(), "two ways"),
        (f64::parse("1e-400").err(), "close to zero"),
        (Date::parse("0026-01-31").err(), "year in full"),
        (Date::parse("31.1.26").err(), "year in full"),
        (Date::parse("202612-01-31").err(), "more than four digits"),
        (Date::parse("31/4/2030").err(), "no such day"),
        (Date::parse("1/2/2030").err(), "either way round"),
        (f32::parse("1e99").err(), "too large"),
        (Date::parse("2100-02-29").err(), "no such day"),
        (Date::parse("01-02-2024").err(), "year-month-day"),
    ] {
        assert!(
            message.as_ref().is_some_and(|it| it.contains(cause)),
            "{message:?} does not say {cause}"
        );
    }
    for text in
        ["NaN", "inf", ".", "-", "e3", "1e", "1 2", "1,2,3", "12abc", "0x10", "--1", "1e99999", "½"]
    {
        assert!(f64::parse(text).unwrap_err().contains("such as 12"), "{text}");
    }
}

#[test]
fn what_is_prefilled_is_read_back() {
    let mut rng = fastrand::Rng::with_seed(7);
    for _ in 0..5000 {
        let (float, whole) = (f64::from_bits(rng.u64(..)), rng.i64(..) >> rng.u8(..64));
        assert!(!float.is_finite() || f64::parse(&float.print()) == Ok(float), "{float}");
        let short = f64::from(rng.i32(-999_999..999_999)) / 1000.0;
        assert_eq!(f64::parse(&short.print()), Ok(short));
        assert_eq!(i64::parse(&whole.print()), Ok(whole));
    }
    assert_eq!(Form::new(&order()).value(), Some(order()));
}

#[test]
fn messages_wait_for_a_blur_or_a_submit_and_the_text_stays() {
    let mut test = start();
    let (first, second) = (count(&test.db().0, 0), count(&test.db().0, 1));
    test.send(first.input("1,5"));
    test.send(second.input("0"));
    assert!(test.db().0.messages(first).is_empty() && test.db().0.is_dirty());
    test.send(first.blur());
    assert_eq!(
        (test.db().0.messages(first), test.db().0.messages(second).len()),
        (vec!["Enter a whole number.".to_owned()], 0)
    );
    test.send(FormEvent::Submit);
    assert_eq!(
        (test.db().0.messages(second), test.db().0.text(first)),
        (vec!["At least one.".to_owned()], "1,5".into())
    );
    assert!(test.db().1.is_empty());
    test.send(FormEvent::Reset);
    assert_eq!(test.db().0, Form::new(&order()));
}

#[test]
fn it_cannot_be_submitted_twice() {
    let mut test = start();
    [FormEvent::Submit, Order::NOTE.input("late"), FormEvent::Reset, FormEvent::Submit]
        .into_iter()
        .for_each(|it| test.send(it));
    assert_eq!(test.db().1, [order()]);
}

#[test]
fn the_server_is_asked_after_a_pause_and_its_refusal_holds_the_form_back() {
    let mut test = start();
    ["B", "BC"].into_iter().for_each(|code| test.send(Order::CODE.input(code)));
    test.send(FormEvent::Submit);
    test.advance(ms(300));
    assert!(test.db().0.is_checking(Order::CODE));
    test.expect_where(|ask: &Ask| ask.0 == "BC").answer("Unknown.");
    test.send(FormEvent::Submit);
    assert_eq!(
        (test.db().0.messages(Order::CODE), test.db().1.len()),
        (vec!["Unknown.".to_owned()], 0)
    );

    test.send(Order::CODE.input("D"));
    test.advance(ms(300));
    test.send(Order::CODE.input(""));
    assert!(test.expect::<Ask>().is_cancelled());
}

#[test]
fn server_errors_find_their_rows_after_one_was_removed() {
    let (mut form, cx) = (Form::new(&order()), Coeffects::new());
    let first = form.rows(Order::LINES)[0];
    let _ = form.handle(FormEvent::RemoveRow(first.to_string()), &cx);
    form.reject(
        [
            ("lines[0].count", "Sold out."),
            ("note", "Needed."),
            ("card", "expired"),
            ("", "Try later."),
        ]
        .map(|(f, m)| (f, m.to_owned())),
    );
    let path = count(&form, 0);
    assert_eq!(
        [form.text(path), form.messages(path).concat(), form.messages(Order::NOTE).concat()],
        ["2", "Sold out.", "Needed."]
    );
    assert_eq!(form.general_messages(), ["card expired", "Try later."]);
    let _ = form.handle(path.input("1"), &cx);
    assert!(form.messages(path).is_empty());
}
