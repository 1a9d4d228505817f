//! Forms, the router, HTTP and the link beside the other parts, and at a large size.

use leptos_domino::{
    Builder,
    cache::*,
    form::*,
    history::{Cause, History, MemoryHistory},
    http::{HttpDefaults, Response},
    persist::Persist,
    prelude::*,
    recorder::Recorder,
    remote::*,
    testing::{
        FakeStorage,
        simulator::{Backend, Simulation},
    },
};
use serde::{Deserialize, Serialize};

use crate::{
    remote::{Game, note},
    script,
};

#[derive(Clone, Debug, Default, PartialEq, Route, Serialize, Deserialize)]
enum Page {
    #[default]
    #[route("/")]
    Home,
    #[route("/n/{n}")]
    Number(u32),
}

#[derive(Debug, FormValue)]
struct Payment {
    pin: Option<u32>,
    birthday: Option<Date>,
    date: Option<Date>,
    number: Option<f64>,
}

impl FormRules for Payment {}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Db {
    page: Page,
    cause: Option<Cause>,
    draft: String,
    held: Option<Navigation<Page>>,
    form: Form<Payment>,
    cache: Cache,
    refusals: u32,
    answers: Vec<String>,
}

#[derive(Debug, Serialize, Deserialize)]
enum Event {
    Navigated(Navigation<Page>),
    Go(u32),
    Draft(String),
    Discard,
    Form(FormEvent),
    Cache(CacheEvent),
    Open(String),
    Refused,
    Fetch,
    Fetched(Result<String, HttpError>),
}

const FORM: Child<Db, Form<Payment>> = child!(form, Event::Form);
const CACHE: Child<Db, Cache> = child!(cache, Event::Cache);

#[derive(Clone, PartialEq, Eq, Hash)]
struct At(String);

impl Cached for At {
    type Data = u32;

    fn watch(&self) -> Watch {
        Watch::new(Http::get(&self.0))
    }
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Navigated(to) if !self.draft.is_empty() && to.cause != Cause::Load => {
                self.held = Some(to)
            }
            Event::Navigated(to) => (self.page, self.cause) = (to.route, Some(to.cause)),
            Event::Go(n) => return Navigate::push(Page::Number(n)).into(),
            Event::Draft(text) => self.draft = text,
            Event::Discard => {
                self.draft.clear();
                return self.held.take().map(Navigate::resume).into();
            }
            Event::Form(event) => return FORM.handle(self, event, cx),
            Event::Cache(event) => return CACHE.handle(self, event, cx),
            Event::Open(url) => return Effects::from(At(url).watch()).latest("page"),
            Event::Refused => self.refusals += 1,
            Event::Fetch => return Http::get("/a").follow_redirects(false).text(Event::Fetched),
            Event::Fetched(result) => self.answers.push(format!("{result:?}")),
        }
        Effects::none()
    }
}

fn plain() -> Builder<Db> {
    Store::builder(Db::default())
}

fn router() -> Router<Db, Page> {
    Router::history(|db: &Db| &db.page, Event::Navigated)
}

fn persist() -> impl leptos_domino::Plugin<Db> {
    Persist::new(Stored::local("draft"), |db: &Db| db.draft.clone(), Event::Draft)
}

/// What a bound control sends when the browser cannot parse it.
fn unreadable(field: &str, kind: &str) -> Event {
    Event::Form(FormEvent::Input(field.into(), vec!["\0".into(), kind.into()]))
}

fn export(recorder: Recorder<Db>, events: impl IntoIterator<Item = Event>) -> String {
    let store = plain().with(recorder.clone()).start();
    events.into_iter().for_each(|event| store.dispatch_sync(event));
    recorder.export()
}

#[test]
fn unreadable_input_and_numbers_of_any_country_replay() {
    let typed = ["1.234,5", "١٢٣", "1,234"].map(|text| Event::Form(Payment::NUMBER.input(text)));
    let file = export(Recorder::new(), typed.into_iter().chain([unreadable("date", "date")]));
    assert!(!plain().replay(file).unwrap().db().form.is_valid());
}

#[test]
fn unreadable_input_in_a_secret_field_does_not_make_a_secret_of_its_type() {
    let events = [unreadable("birthday", "date"), Event::Form(Payment::DATE.input("2030-01-31"))];
    let file = export(Recorder::new().redact("birthday"), events);
    let test = plain().replay(&file).unwrap();
    assert_eq!(test.db().form.text(Payment::DATE), "2030-01-31", "{file}");
}

#[test]
fn a_secret_field_that_was_unreadable_for_a_moment_leaves_other_fields_replayable() {
    let events = [
        unreadable("pin", "number"),
        Event::Form(Payment::PIN.input("")),
        unreadable("date", "date"),
        Event::Form(Payment::DATE.blur()),
    ];
    let file = export(Recorder::new().redact("pin"), events);
    let test = plain().replay(&file).unwrap_or_else(|error| panic!("{error}\n{file}"));
    assert_eq!(
        test.db().form.messages(Payment::DATE),
        ["This date is not complete, or there is no such day."]
    );
}

#[test]
fn a_resumed_back_replays() {
    let (history, recorder) = (MemoryHistory::at("/"), Recorder::new());
    let mut test = plain().with(router()).with(history.clone()).with(recorder.clone()).test();
    [Event::Go(1), Event::Go(2), Event::Draft("x".into())]
        .into_iter()
        .for_each(|event| test.send(event));
    history.apply(History::BACK);
    test.send(Event::Discard);
    let replayed = plain().with(router()).replay(recorder.export()).unwrap();
    assert_eq!(
        (replayed.db().page.clone(), replayed.db().cause),
        (Page::Number(1), Some(Cause::Traverse))
    );
}

#[test]
fn the_manuals_guard_lets_a_reload_with_a_saved_draft_stay_on_its_page() {
    let open = |is_router_first| {
        let (history, storage) = (MemoryHistory::at("/n/1"), FakeStorage::new());
        storage.set(&Stored::local("draft"), r#""x""#);
        let builder = match is_router_first {
            true => plain().with(router()).with(persist()),
            false => plain().with(persist()).with(router()),
        };
        let test = builder.with(storage).with(history.clone()).test();
        let page = test.db().page.clone();
        (page, history.url())
    };
    assert_eq!([true, false].map(open), [(); 2].map(|()| (Page::Number(1), "/n/1".to_owned())));
}

#[test]
fn each_of_five_thousand_backs_is_held_and_resumed() {
    let history = MemoryHistory::at("/");
    let mut test = plain().with(router()).with(history.clone()).test();
    (0..=5000).for_each(|n| test.send(Event::Go(n)));
    for n in (0..5000).rev() {
        test.send(Event::Draft("x".into()));
        history.apply(History::BACK);
        test.send(Event::Discard);
        assert_eq!((test.db().page.clone(), history.url()), (Page::Number(n), format!("/n/{n}")));
    }
    assert_eq!(history.entries().len(), 5002);
}

#[test]
fn held_navigations_and_a_saved_draft_survive_a_bad_day() {
    Simulation::new(
        || plain().with(router()).with(persist()),
        |_, dice| match dice.one_of([0, 1, 2, 3]) {
            0 => [Event::Draft("x".into())],
            1 => [Event::Discard],
            n => [Event::Go(n)],
        },
    )
    .links(["/n/7#faq", "/"])
    .run(0..30)
    .unwrap();
}

#[test]
fn a_cached_query_gets_the_defaults_and_fires_hooks_only_at_their_origin() {
    let defaults = HttpDefaults::new()
        .base_url(|_: &Db| "https://api.test/")
        .authorization(|_| Some("secret".into()))
        .on_status(401, |_| Effects::dispatch(Event::Refused));
    let mut test = plain().with(defaults).with(CACHE).test();
    test.waive_all();
    for (url, is_own) in [("https://other.test/a", false), ("//other.test/b", false), ("/c", true)]
    {
        test.send(Event::Open(url.into()));
        let request = test.expect::<Http>();
        assert_eq!(
            format!("{:?}", *request).to_lowercase().contains("authorization"),
            is_own,
            "{url}"
        );
        request.respond(401, "");
        assert_eq!(test.db().refusals, u32::from(is_own));
    }
}

#[test]
fn a_simulated_redirect_that_is_not_followed_is_the_error_that_a_browser_gives() {
    let server =
        Backend::new(|| ()).http(|_, _| Response::new(302, "").with_header("location", "/b"));
    Simulation::new(plain, |_, _| [Event::Fetch])
        .server(server)
        .always("no redirect arrives as a status", |db| {
            !db.answers.iter().any(|it| it.contains("302"))
        })
        .run(0..2)
        .unwrap();
}

#[test]
fn ten_thousand_events_keep_their_order_across_reconnections() {
    let server = FakeServer::new();
    let link = Link::<Game, _>::new(note).buffer(10_000);
    let mut test =
        script::builder().with(link).with(server.clone()).run_in_tests::<Dispatch<Game>>().test();
    test.waive_all();
    script::run(&mut test, Connect::<Game>::to("/").into());
    let mut received = Vec::new();
    for batch in 0..10u32 {
        server.set_down(batch % 3 != 0);
        for n in batch * 1000..(batch + 1) * 1000 {
            script::run(&mut test, Dispatch(Game, (n % 251) as u8).into());
            test.advance(script::ms(7));
        }
        received.extend(server.take_received());
    }
    let sent: Vec<_> = (0..10_000).map(|n| format!(r#"{{"event":{}}}"#, n % 251)).collect();
    assert!(received == sent, "{} arrived", received.len());
}
