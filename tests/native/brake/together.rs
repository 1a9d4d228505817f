//! A brake beside the cache, children, the router and storage.

use leptos_domino::{
    Builder,
    brake::Brake,
    cache::*,
    history::MemoryHistory,
    interceptor,
    persist::Persist,
    prelude::*,
    testing::{FakeStorage, TestStore},
};

use super::{Pay, kept::held};

const SECOND: Duration = Duration::from_secs(1);

#[derive(Clone, Debug, Default, PartialEq, Route)]
enum Page {
    #[default]
    #[route("/")]
    Home,
    #[route("/locked")]
    Locked,
}

#[derive(Clone, Default, PartialEq)]
struct Dialog {
    is_open: bool,
    confirmed: u32,
}

#[derive(Clone, Debug)]
enum DialogEvent {
    Confirm,
}

impl App for Dialog {
    type Event = DialogEvent;

    fn handle(&mut self, event: DialogEvent, _: &Coeffects) -> Effects<DialogEvent> {
        match event {
            DialogEvent::Confirm if !self.is_open => return Effects::fail("not ready"),
            DialogEvent::Confirm => self.confirmed += 1,
        }
        Effects::none()
    }
}

#[derive(Clone, Default, Fields)]
struct Db {
    #[fields(child)]
    cache: Cache,
    #[fields(child)]
    dialog: Option<Dialog>,
    page: Page,
    notes: String,
    found: String,
    is_locked: bool,
    fails_at_start: bool,
}

#[derive(Clone, Debug)]
enum Event {
    Cache(CacheEvent),
    Dialog(DialogEvent),
    OpenDialog(bool),
    CloseDialog,
    Navigated(Navigation<Page>),
    Note(char),
    Loaded(String),
    Lock(bool),
    Search(&'static str),
    Found(Result<String, HttpError>),
    Run(fn() -> Effects<Event>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Star;

impl Cached for Star {
    type Data = bool;

    fn watch(&self) -> Watch {
        Watch::new(Http::get("/star")).tag("star")
    }

    fn patch(&self, is_starred: &mut bool, _: &Patch) {
        *is_starred = true;
    }
}

impl App for Db {
    type Event = Event;

    fn start(&mut self, _: &Coeffects) -> Effects<Event> {
        self.fails_at_start.then(|| Effects::fail("the token cannot be read")).into()
    }

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Cache(_) | Event::Dialog(_) => return self.forward(event, cx),
            Event::OpenDialog(is_open) => {
                self.dialog = Some(Dialog { is_open, confirmed: 0 });
                return Db::DIALOG.start(self, cx);
            }
            Event::CloseDialog => self.dialog = None,
            Event::Navigated(to) => match to.route {
                Page::Locked if self.is_locked => return Effects::fail("locked"),
                page => self.page = page,
            },
            Event::Note(letter) => self.notes.push(letter),
            Event::Loaded(_) | Event::Found(_) if self.is_locked => return Effects::fail("locked"),
            Event::Loaded(notes) => self.notes = notes,
            Event::Lock(is_locked) => self.is_locked = is_locked,
            Event::Search(url) => return Http::get(url).text(Event::Found).latest("search"),
            Event::Found(text) => self.found = text.unwrap_or_else(|error| error.to_string()),
            Event::Run(effects) => return effects(),
        }
        Effects::none()
    }
}

fn store_of(db: Db) -> Builder<Db> {
    Store::builder(db).with(Db::CACHE).run_in_tests::<Pay>()
}

fn store() -> Builder<Db> {
    store_of(Db::default())
}

/// It does not ask whether there is anything to retry.
fn patient() -> Brake<Db> {
    Brake::new(|halt, _| match halt.attempts() {
        1 | 2 => halt.replace(|failed| failed.delay(SECOND)),
        _ => halt.resume(),
    })
}

/// Answers each request for ten seconds, and gives their methods and URLs.
fn serve(test: &mut TestStore<Db>, answer: impl Fn(&Http) -> (u16, &'static str)) -> Vec<String> {
    let mut seen = Vec::new();
    for _ in 0..40 {
        test.advance(SECOND / 2);
        for request in test.expect_all::<Http>() {
            seen.push(format!("{} {}", request.method(), request.url()));
            let (status, body) = answer(&request);
            request.respond(status, body);
        }
    }
    seen
}

fn star() -> Mutation {
    Mutation::new(Http::post("/star")).invalidates("star").optimistic(&true)
}

fn routed(history: &MemoryHistory) -> Builder<Db> {
    store().with(Router::history(|db: &Db| &db.page, Event::Navigated)).with(history.clone())
}

#[test]
fn a_mutation_is_tried_three_times_also_if_handled_failures_count() {
    let mut test = store().with(patient().even_if_handled()).test();
    test.send(Event::Run(|| star().into()));
    let sent = serve(&mut test, |_| (500, "")).len();
    test.take_errors();
    assert_eq!(sent, 3);
}

#[test]
fn nobody_hears_of_a_mutation_whose_failure_is_skipped() {
    let (mut test, kept) = held(store());
    test.send(Event::Run(|| star().into()));
    test.expect::<Http>().respond(500, "");
    kept.take().skip();
    test.advance(SECOND);
    let second = kept.0.take().map(|halt| halt.error().to_string());
    test.advance(SECOND);
    test.take_errors();
    assert_eq!(second, None);
}

#[test]
fn a_failure_at_the_start_reaches_the_sink_under_the_patient_brake() {
    let mut test = store_of(Db { fails_at_start: true, ..Db::default() }).with(patient()).test();
    test.advance(SECOND * 10);
    assert_eq!(test.take_errors().len(), 1);
}

#[test]
fn a_reply_that_has_failed_does_not_overwrite_a_later_one() {
    let mut test = store().with(patient()).test();
    test.send(Event::Search("/old"));
    test.send(Event::Lock(true));
    test.expect::<Http>().respond(200, "old");
    test.send(Event::Lock(false));
    test.send(Event::Search("/new"));
    test.expect::<Http>().respond(200, "new");
    test.advance(SECOND * 5);
    assert_eq!(test.take_errors().len(), 1);
    assert_eq!(test.db().found, "new");
}

#[test]
fn the_retry_of_a_removed_childs_event_does_not_reach_its_successor() {
    let mut test = store().with(patient()).test();
    test.send(Event::OpenDialog(false));
    test.send(Event::Dialog(DialogEvent::Confirm));
    test.send(Event::CloseDialog);
    test.send(Event::OpenDialog(true));
    test.advance(SECOND * 5);
    assert_eq!(test.db().dialog.as_ref().unwrap().confirmed, 0);
}

#[test]
fn a_request_that_has_succeeded_is_not_sent_again_when_what_follows_it_fails() {
    let mut test = store().with(patient()).test();
    test.send(Event::Run(|| Http::post("/order").and_then(|_| Effects::fail("no receipt"))));
    let seen = serve(&mut test, |_| (200, ""));
    test.take_errors();
    assert_eq!(seen, ["POST /order"]);
}

#[test]
fn the_patient_brake_starts_the_other_effects_of_a_failing_event_once() {
    let mut test = store().with(patient()).test();
    test.send(Event::Run(|| Effects::fail("out of stock").and(Http::post("/mail"))));
    let seen = serve(&mut test, |_| (200, ""));
    test.take_errors();
    assert_eq!(seen, ["POST /mail"]);
}

#[test]
fn a_navigation_that_has_failed_is_not_handled_again() {
    let history = MemoryHistory::at("/");
    let mut test = routed(&history).with(patient()).test();
    test.send(Event::Lock(true));
    test.send(Event::Run(|| Navigate::push(Page::Locked).into()));
    test.send(Event::Lock(false));
    test.advance(SECOND * 5);
    assert_eq!((history.entries(), test.take_errors().len()), (vec!["/".into()], 1));
}

const NOTES: Stored = Stored::local("notes");

fn persisted(storage: &FakeStorage) -> Builder<Db> {
    store().with(Persist::new(NOTES, Db::NOTES, Event::Loaded)).with(storage.clone())
}

#[test]
fn a_load_that_has_failed_does_not_undo_a_later_save() {
    let storage = FakeStorage::new();
    let (mut one, mut two) =
        (persisted(&storage).with(patient()).test(), persisted(&storage).test());
    one.send(Event::Lock(true));
    two.send(Event::Note('a'));
    two.advance(SECOND / 4);
    one.advance(SECOND / 4);
    one.send(Event::Lock(false));
    two.send(Event::Note('b'));
    for _ in 0..12 {
        two.advance(SECOND / 4);
        one.advance(SECOND / 4);
    }
    one.take_errors();
    let seen = (one.db().notes.clone(), two.db().notes.clone(), storage.get(&NOTES));
    assert_eq!(seen, ("ab".into(), "ab".into(), Some("\"ab\"".into())));
}

#[test]
fn the_app_is_asked_for_repairs_when_a_waiting_request_is_taken_out_with_retain() {
    let (mut test, kept) = held(store().on_replace(|_| Effects::dispatch(Event::Note('r'))));
    test.send(Event::Run(|| Effects::from(Pay).and(Http::get("/a").text(Event::Found))));
    let mut halt = kept.take();
    halt.waiting().iter_mut().for_each(|it| it.retain(|_: &mut Http| false));
    halt.resume();
    assert_eq!(serve(&mut test, |_| (200, "")), [""; 0]);
    test.take_errors();
    assert_eq!(test.db().notes, "r");
}

#[test]
fn a_key_that_the_hook_gives_to_a_waiting_effect_cancels_it() {
    let (mut test, kept) = held(store());
    test.send(Event::Run(|| Effects::from(Pay).and(Http::get("/a").text(Event::Found))));
    let mut halt = kept.take();
    let request = halt.waiting().remove(0);
    halt.waiting().push(request.keyed("later"));
    halt.skip();
    test.advance(SECOND);
    let request = test.expect::<Http>();
    test.store().run(Effects::cancel("later"));
    assert!(request.is_cancelled());
}

#[test]
fn a_mutation_is_not_sent_after_its_caller_was_told_that_it_was_refused() {
    let check = |db: &Db| match db.is_locked && db.cache.get(&Star).value() == Some(&true) {
        true => Err("locked"),
        false => Ok(()),
    };
    let mut test = store().intercept(interceptor::validate(check)).with(patient()).test();
    test.send(Event::Run(|| Star.watch().latest("page")));
    test.expect::<Http>().respond(200, "false");
    test.send(Event::Lock(true));
    test.send(Event::Run(|| star().empty(|it| Event::Found(it.map(|()| "sent".into())))));
    let told = test.take_events().iter().any(|it| it.starts_with("Found(Err(Invalid"));
    test.send(Event::Lock(false));
    let seen = serve(&mut test, |_| (200, "true"));
    test.take_errors();
    assert!(
        !(told && seen.contains(&"POST /star".into())),
        "told that nothing was sent, yet {seen:?}"
    );
}
