use leptos_domino::{cache::*, prelude::*, testing::TestStore};

use super::*;
use crate::script::Shared;

#[derive(Default)]
struct Db {
    cache: Cache,
}

#[derive(Debug)]
enum Event {
    Cache(CacheEvent),
    Open(u32),
    Close(u32),
    Write(u32, u32),
}

const CACHE: Child<Db, Cache> = child!(cache, Event::Cache);

#[derive(Clone, PartialEq, Eq, Hash)]
struct Number(u32);

#[derive(Clone, Debug, PartialEq, Deserialize)]
struct Body(#[serde(deserialize_with = "counted")] u32);

fn counted<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
    Counted::deserialize(deserializer).map(|it| it.0)
}

impl Cached for Number {
    type Data = Body;

    fn watch(&self) -> Watch {
        Watch::new(Http::get("/").segment(self.0)).tag(format!("group {}", self.0 / 2))
    }

    fn patch(&self, data: &mut Body, patch: &Patch) {
        note_work();
        data.0 = patch.get().unwrap();
    }
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Cache(event) => CACHE.handle(self, event, cx),
            Event::Open(id) => Effects::from(Number(id).watch()).latest(("open", id)),
            Event::Close(id) => Effects::cancel(("open", id)),
            Event::Write(group, number) => Mutation::new(Http::put("/"))
                .invalidates(format!("group {group}"))
                .optimistic(&number)
                .into(),
        }
    }
}

fn opened(count: u32) -> TestStore<Db> {
    let mut test = Store::builder(Db::default()).with(CACHE).test();
    test.waive_all();
    for id in 0..count {
        test.send(Event::Open(id));
        test.expect::<Http>().respond_json(&0);
    }
    test
}

#[test]
fn finished_writes_do_not_pile_up_on_an_entry_that_nobody_watches() {
    let mut test = opened(2);
    test.send(Event::Close(1));
    let mut most = 0;
    for number in 1..=200 {
        test.send(Event::Write(0, number));
        test.expect::<Http>().respond(200, "");
        test.expect::<Http>().respond_json(&number);
        let mut unwatched = None;
        most = most.max(work_of(|| unwatched = test.db().cache.get(&Number(1)).value().cloned()));
        assert_eq!(unwatched, (number <= 32).then_some(Body(number)));
    }
    assert_eq!(most, 33);
    assert!(serde_json::to_string(&test.db().cache).unwrap().contains(r#""writes":[]"#));
}

#[test]
fn a_mutation_decodes_no_body_that_it_does_not_lie_on() {
    let mut test = opened(100);
    let owner = Owner::new();
    let (store, views) = (test.store().clone(), Shared::<Vec<_>>::default());
    let subscribe = || {
        let query = |id| use_store::<Db>().select(move |_| Number(id));
        views.borrow_mut().extend((0..100).map(|id| use_cached(query(id))));
    };
    let _view = owner.with(|| store.view(subscribe));
    let shown =
        || views.borrow().iter().map(|it| it.get_untracked().value().unwrap().0).sum::<u32>();
    assert_eq!(shown(), 0);
    let work = work_of(|| {
        test.send(Event::Write(3, 5));
        assert_eq!(shown(), 10);
    });
    assert_eq!(work, 4, "two bodies and their patches");
}
