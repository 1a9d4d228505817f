use leptos_domino::{
    notifications::{
        NotificationEvent::{Show, ShowFor},
        Notifications,
    },
    prelude::*,
    testing::TestStore,
};

use crate::script::ms;

fn shown(test: &TestStore<Notifications<u8>>) -> Vec<u8> {
    test.db().all().values().copied().collect()
}

#[test]
fn one_whose_timer_is_gone_is_neither_loaded_nor_put_back() {
    let mut test = Store::builder(Notifications::default()).test();
    [Show(1), ShowFor(2, ms(100))].into_iter().for_each(|event| test.send(event));
    let earlier = test.db().clone();
    let loaded: Notifications<u8> = serde_json::from_value(serde_json::json!(earlier)).unwrap();
    assert!(loaded.all().values().eq(&[1]));

    assert!(test.store().replace_db(earlier.clone()).is_ok());
    assert_eq!(shown(&test), [1, 2]);
    test.advance(ms(100));
    assert!(test.store().replace_db(earlier).is_ok());
    assert_eq!(shown(&test), [1]);
}

#[test]
fn the_timer_of_one_that_was_undone_does_not_end_the_next() {
    let mut test = Store::builder(Notifications::default()).test();
    test.send(ShowFor(1, ms(100)));
    assert!(test.store().replace_db(Notifications::default()).is_ok());
    test.send(Show(2));
    test.advance(ms(100));
    assert_eq!(shown(&test), [2]);
}
