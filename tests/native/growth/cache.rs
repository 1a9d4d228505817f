use leptos_domino::{cache::*, live::Collection, prelude::*, testing::TestStore};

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
    OpenAll,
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

#[derive(Clone, PartialEq, Eq, Hash)]
struct All;

impl Cached for All {
    type Data = Table<u32, bool>;

    fn watch(&self) -> Watch {
        Watch::new(Http::get("/all")).tag("group 0")
    }

    fn patch(&self, all: &mut Self::Data, patch: &Patch) {
        all.push(patch.get().unwrap(), true);
    }
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Cache(event) => CACHE.handle(self, event, cx),
            Event::Open(id) => Effects::from(Number(id).watch()).latest(("open", id)),
            Event::OpenAll => All.watch().into(),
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
fn a_mutation_decodes_no_body_and_wakes_no_unrelated_view() {
    let mut test = opened(100);
    let owner = Owner::new();
    let (store, views) = (test.store().clone(), Shared::<Vec<_>>::default());
    let subscribe = || {
        let query = |id| use_store::<Db>().select(move |_| Number(id));
        views.borrow_mut().extend((0..100).map(|id| use_cached(query(id))));
    };
    let _view = owner.with(|| store.clone().view(subscribe));
    let shown =
        || views.borrow().iter().map(|it| it.get_untracked().value().unwrap().0).sum::<u32>();
    assert_eq!(shown(), 0);
    let labels = Shared::<Vec<_>>::default();
    let seen = labels.clone();
    store.trace_subscriptions(move |label, _| seen.borrow_mut().push(label));
    let work = work_of(|| {
        test.send(Event::Write(3, 5));
        assert_eq!(shown(), 10);
    });
    assert_eq!(work, 2, "two patches");
    assert_eq!(labels.borrow().iter().filter(|it| it.ends_with("::patches")).count(), 2);
}

#[test]
fn an_optimistic_patch_of_one_cached_row_costs_a_chain_one_row() {
    fn all(db: &Db) -> Table<u32, bool> {
        db.cache.get(&All).value().cloned().unwrap_or_default()
    }
    let mut test = opened(0);
    test.send(Event::OpenAll);
    test.expect::<Http>().respond_json(&(0..5000).map(|id| (id, false)).collect::<Vec<_>>());
    let starred =
        test.store().subscribe(all.filter(|it: &bool| Counted((*it).into()) == Counted(1)).count());
    let _listener = starred.on_change(|| {});
    let calls = work_of(|| test.send(Event::Write(0, 7)));
    assert_eq!((*starred.get(), calls), (1, 1));
}

#[test]
fn a_body_is_decoded_again_after_a_jump_between_two_equal_bad_replies() {
    let (mut test, owner, slot) = (opened(1), Owner::new(), Shared::<Vec<_>>::default());
    let subscribe = || slot.borrow_mut().push(use_cached(use_store::<Db>().select(|_| Number(0))));
    let _view = owner.with(|| test.store().clone().view(subscribe));
    let shown = || slot.borrow()[0].get_untracked().value().map(|it| it.0);
    let dbs = [("{}", 0), ("2", 2), ("{}", 2)].map(|(body, expected)| {
        test.store().run(Invalidate("group 0".into()).into());
        test.expect::<Http>().respond(200, body);
        assert_eq!(shown(), Some(expected));
        test.db().cache.clone()
    });
    assert!(test.store().replace_db(Db { cache: dbs[0].clone() }).is_ok());
    assert_eq!(shown(), Some(0));
}
