use std::cell::Cell;

use leptos_domino::prelude::*;
use wasm_bindgen_test::wasm_bindgen_test;

#[derive(Clone, Default, PartialEq)]
struct Counter(u32);

impl App for Counter {
    type Event = ();

    fn handle(&mut self, (): (), _: &Coeffects) -> Effects<()> {
        self.0 += 1;
        Effects::dispatch(()).delay(Duration::MAX).keyed("wait")
    }
}

#[derive(Default)]
struct Db {
    rows: Table<u32, Counter>,
    extra: Option<Counter>,
}

#[derive(Clone, Debug)]
enum Event {
    Row(u32, ()),
    Extra(()),
    Toggle,
}

const ROWS: ChildTable<Db, u32, Counter> =
    ChildTable::new("row", |db| &db.rows, |db| &mut db.rows, Event::Row);
const EXTRA: OptionalChild<Db, Counter> =
    OptionalChild::new("extra", |db| db.extra.as_ref(), |db| db.extra.as_mut(), Event::Extra);

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Row(id, ()) => ROWS.handle(self, id, (), cx),
            Event::Extra(()) => EXTRA.handle(self, (), cx),
            Event::Toggle => {
                self.extra = self.extra.take().xor(Some(Counter::default()));
                Effects::none()
            }
        }
    }
}

thread_local!(static RUNS: Cell<u32> = const { Cell::new(0) });

fn count(counter: &Counter) -> u32 {
    RUNS.set(RUNS.get() + 1);
    counter.0
}

fn counter() -> impl IntoView {
    let store = use_store::<Counter>();
    view! { <i on:click=move |_| store.dispatch(())>{store.subscribe(count)}</i> }
}

#[wasm_bindgen_test]
async fn an_edit_in_one_of_ten_thousand_children_wakes_only_that_one() {
    let db = Db { rows: (0..10_000).map(|id| (id, Counter::default())).collect(), extra: None };
    let app = Store::builder(db).mount_for_test(
        || view! { <p hidden><Each keys=|| 0..10_000 let:id>{ROWS.view(id, counter)}</Each></p> },
    );
    RUNS.take();
    let row = app.find("i:nth-child(5000)");
    row.click();
    app.settle().await;
    assert_eq!((row.text_content().unwrap().as_str(), RUNS.take()), ("1", 1));
    assert!(app.store().db().rows.get(&4999) == Some(&Counter(1)));
}

#[wasm_bindgen_test]
async fn an_optional_child_comes_and_goes_and_sees_its_own_keys() {
    let view = || EXTRA.view(|| (counter(), use_store::<Counter>().subscribe(is_pending("wait"))));
    let app = Store::builder(Db::default()).mount_for_test(view);
    let (shown, idle) = (|| app.root().text_content().unwrap(), app.store().subscription_count());
    for _ in 0..2 {
        app.send(Event::Toggle).await;
        assert_eq!(shown(), "0false");
        app.find("i").click();
        app.settle().await;
        assert_eq!(shown(), "1true");
        app.send(Event::Toggle).await;
        assert_eq!((shown().as_str(), app.store().subscription_count()), ("", idle));
    }
}
