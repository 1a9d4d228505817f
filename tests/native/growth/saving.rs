use leptos_domino::{
    Builder,
    live::Collection,
    persist::Persist,
    prelude::*,
    recorder::{Recorder, RecordingError},
    testing::FakeStorage,
};

use super::*;

const STORED: Stored = Stored::local("rows");

type Rows = Table<u32, (Counted, f64)>;

#[derive(Clone, Serialize, Deserialize)]
struct Db {
    rows: Rows,
    users: Table<u32, User>,
}

#[derive(Clone, Serialize, Deserialize)]
struct User {
    token: String,
}

#[derive(Debug, Serialize, Deserialize)]
enum Event {
    Set(u32, f64),
    Loaded(Rows),
    Type(u32, String),
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
        match event {
            Event::Set(id, number) => self.rows.push(id, (Counted(id), number)),
            Event::Loaded(rows) => self.rows = rows,
            Event::Type(id, token) => self.users.push(id, User { token }),
        }
        Effects::none()
    }
}

fn app(count: u32) -> Builder<Db> {
    let rows = (0..count).map(|id| (id, (Counted(id), 0.0))).collect();
    Store::builder(Db {
        rows,
        users: (0..100).map(|id| (id, User { token: String::new() })).collect(),
    })
}

fn rows(db: &Db) -> &Rows {
    &db.rows
}

#[test]
fn a_save_writes_each_row_once_and_reads_back_only_what_is_new() {
    let storage = FakeStorage::new();
    let mut test =
        app(5000).with(storage.clone()).with(Persist::new(STORED, rows, Event::Loaded)).test();
    let mut set = |id, number| {
        test.send(Event::Set(id, number));
        test.advance(Duration::from_secs(1));
    };
    set(1, 1.0);
    assert!(work_of(|| set(4000, 2.0)) < 5100);

    let saved = storage.get(&STORED);
    assert!(saved.as_ref().unwrap().contains("[4000,[4000,2.0]]"));
    set(3000, f64::NAN);
    assert_eq!(storage.get(&STORED), saved);
    assert!(test.take_errors()[0].to_string().contains("could not be read back"));
}

#[test]
fn an_export_serialises_a_large_db_a_few_times_and_still_finds_every_secret() {
    for recorder in [Recorder::new(), Recorder::new().redact("token")] {
        let store = app(5000).with(recorder.clone()).start();
        for id in 0..497 {
            store.dispatch_sync(Event::Set(id * 7, 1.0));
            if id == 251 {
                store.dispatch_sync(Event::Type(50, "hunter2hunter2".into()));
                store.dispatch_sync(Event::Type(50, String::new()));
            }
        }
        let mut file = String::new();
        let times = work_of(|| file = recorder.export()) / 5000;
        assert!(times < 25, "{times}");
        assert_ne!(file.contains("hunter2"), file.contains("[redacted"));
        assert_eq!(app(0).replay(&file).unwrap().db().rows, store.db().rows);

        let changed = file.replace(r#"{"Set":[3472,1.0]}"#, r#"{"Set":[3472,2.0]}"#);
        assert!(matches!(app(0).replay(changed), Err(RecordingError::Differs { number: 499, .. })));
    }
}

#[test]
fn a_row_that_was_readable_in_another_variant_is_read_back_again() {
    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    #[serde(tag = "kind", content = "points")]
    enum Series {
        WithGaps(Vec<Option<f64>>),
        Whole(Vec<f64>),
    }
    impl App for Series {
        type Event = Self;

        fn handle(&mut self, new: Self, _: &Coeffects) -> Effects<Self> {
            *self = new;
            Effects::none()
        }
    }
    let (storage, gaps) = (FakeStorage::new(), (0..50).map(|it| (it != 40).then_some(1.0)));
    let persist = Persist::new(STORED, Series::clone, |series| series);
    let mut test = Store::builder(Series::Whole(vec![])).with(storage.clone()).with(persist).test();
    test.send(Series::WithGaps(gaps.clone().collect()));
    test.advance(Duration::from_secs(1));
    test.send(Series::Whole(gaps.map(|it| it.unwrap_or(f64::NAN)).collect()));
    test.advance(Duration::from_secs(1));
    assert!(storage.get(&STORED).unwrap().contains("WithGaps"));
    assert!(test.take_errors()[0].to_string().contains("could not be read back"));
}

#[test]
fn one_edit_in_another_tab_costs_a_chain_one_row() {
    let (storage, persist) = (FakeStorage::new(), || Persist::new(STORED, rows, Event::Loaded));
    let [mut own, mut other] =
        [(); 2].map(|()| app(5000).with(storage.clone()).with(persist()).test());
    thread_local!(static CALLS: Cell<u32> = const { Cell::new(0) });
    let total = own.store().subscribe(
        rows.map(|it: &(Counted, f64)| {
            CALLS.set(CALLS.get() + 1);
            it.1
        })
        .sum(f64::clone),
    );
    assert_eq!((*total.get(), CALLS.take()), (0.0, 5000));
    other.send(Event::Set(7, 1.0));
    other.advance(Duration::from_secs(1));
    own.advance(Duration::from_secs(1));
    assert_eq!((*total.get(), CALLS.take()), (1.0, 1));
}
