use leptos_domino::{form::FormEvent, prelude::*};

use crate::{
    account::{Account, Address},
    app::{Db, Event},
    server::{IsTaken, Register},
};

pub fn filled() -> [FormEvent; 10] {
    [
        Account::USERNAME.input("ada"),
        Account::EMAIL.input("ada@example.com"),
        Account::PASSWORD.input("long enough"),
        Account::CONFIRM.input("long enough"),
        Account::BORN.input("1990-12-10"),
        Account::HEIGHT.input("1,65"),
        Account::ADDRESS.then(Address::CITY).input("Lund"),
        Account::ADDRESS.then(Address::COUNTRY).input("Sweden"),
        Account::PLAN.input("Free"),
        Account::TERMS.input("true"),
    ]
}

#[test]
fn a_filled_form_waits_for_its_check_registers_once_and_welcomes() {
    let mut test = Store::builder(Db::default()).test();
    for event in filled().into_iter().chain([FormEvent::Submit, FormEvent::Submit]) {
        test.send(Event::Form(event));
    }
    test.advance(Duration::from_millis(300));
    test.expect::<IsTaken>().answer(false);

    let register = test.expect::<Register>();
    assert_eq!(register.0.height, Some(1.65));
    register.answer(Ok("ada".into()));
    assert!(test.db().notes.all().values().eq(["Welcome, ada!"]));
    test.advance(Duration::from_secs(6));
    assert!(test.db().notes.all().is_empty());
}
