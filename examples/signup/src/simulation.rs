use leptos_domino::{
    form::FormEvent,
    prelude::*,
    testing::simulator::{Dice, Simulation},
};

use crate::{
    account::Account,
    app::{Db, Event},
    server::Register,
    tests::filled,
};

fn actions(_: &Db, dice: &mut Dice) -> impl Iterator<Item = Event> + use<> {
    let events = match dice.below(8) {
        0 | 1 => filled().to_vec(),
        2 => vec![Account::USERNAME.input(dice.one_of(["admin", "bob", ""]))],
        3 => vec![Account::EMAIL.input("taken@example.com")],
        4 => vec![FormEvent::Reset],
        _ => vec![FormEvent::Submit],
    };
    events.into_iter().map(Event::Form)
}

#[test]
fn however_fast_the_user_is_no_name_is_registered_unchecked() {
    let store = || {
        Store::builder(Db::default())
            .before_fx(|Register(account): &mut Register, _| assert_ne!(account.username, "admin"))
    };
    Simulation::new(store, actions)
        .tabs(1)
        .at_rest("each welcome has gone", |db, ()| {
            db.notes.all().values().all(|note| !note.starts_with("Welcome"))
        })
        .run(0..30)
        .unwrap();
}
