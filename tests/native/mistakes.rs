//! What is said of mistakes that compile. Those that do not are in `tests/mistakes`.

use std::{cell::OnceCell, rc::Rc};

use leptos_domino::{interceptor, prelude::*};

struct Db;

impl App for Db {
    type Event = ();

    fn handle(&mut self, (): (), _: &Coeffects) -> Effects<()> {
        Effects::none()
    }
}

#[test]
#[should_panic(expected = "there is no store of `native::mistakes::Db` here: \
                           start the app with `Store::builder(db).mount(view)`")]
fn a_view_without_a_store_is_told_how_to_get_one() {
    use_store::<Db>();
}

#[test]
#[should_panic(expected = "a handler cannot read the store: the db is its `self`")]
fn reading_the_store_during_an_event_is_told_where_the_db_is() {
    let shared = Rc::new(OnceCell::<Store<Db>>::new());
    let inner = shared.clone();
    let peek = interceptor::enrich(move |_: &mut Db| drop(inner.get().unwrap().db()));
    shared.get_or_init(|| Store::builder(Db).intercept(peek).start()).dispatch_sync(());
}
