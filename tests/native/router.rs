use leptos_domino::{
    history::{Cause, History, MemoryHistory},
    prelude::*,
    testing::TestStore,
};

#[derive(Clone, Debug, Default, PartialEq, Route)]
enum Page {
    #[default]
    #[route("/")]
    Home,
    #[route("/n/{n}")]
    Number(u8),
    #[route("/private")]
    Private,
    #[route("/login")]
    Login,
    #[route("/alias")]
    Alias,
    #[route("/ping/{n}")]
    Ping(u8),
    #[route("/map?at")]
    Map(f32),
}

#[derive(Clone, Default)]
struct Db {
    page: Page,
    causes: Vec<Cause>,
    unsaved: bool,
    held: Option<Navigation<Page>>,
}

#[derive(Debug)]
enum Event {
    Navigated(Navigation<Page>),
    Go(Navigate),
    Set(Page),
    Unsaved(bool),
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
        match event {
            Event::Navigated(to) => {
                self.causes.push(to.cause);
                match to.route {
                    _ if self.unsaved => self.held = Some(to),
                    Page::Ping(0) => return Navigate::replace(Page::Ping(1)).into(),
                    Page::Ping(1) => return Effects::dispatch(push(Page::Ping(0))),
                    Page::Ping(2) => return History::Replace("/ping/2".into()).into(),
                    Page::Private => return Navigate::replace(Page::Login).into(),
                    Page::Alias => self.page = Page::Number(0),
                    page => self.page = page,
                }
            }
            Event::Go(navigate) => return navigate.into(),
            Event::Set(page) => self.page = page,
            Event::Unsaved(unsaved) => self.unsaved = unsaved,
        }
        Effects::none()
    }
}

fn page(db: &Db) -> &Page {
    &db.page
}

fn open_with(router: Router<Db, Page>, url: &str) -> (TestStore<Db>, MemoryHistory) {
    let history = MemoryHistory::at(url);
    (Store::builder(Db::default()).with(router).with(history.clone()).test(), history)
}

fn open(url: &str) -> (TestStore<Db>, MemoryHistory) {
    open_with(Router::history(page, Event::Navigated), url)
}

fn push(page: Page) -> Event {
    Event::Go(Navigate::push(page))
}

#[test]
fn each_change_arrives_once_with_its_cause() {
    let (mut test, history) = open("/n/1?utm_source=x");
    test.send(push(Page::Number(2)));
    test.send(Event::Go(Navigate::replace(Page::Number(3))));
    history.apply(History::BACK);
    assert_eq!(test.db().causes, [Cause::Load, Cause::Push, Cause::Replace, Cause::Traverse]);
    assert_eq!(test.get(page), Page::Number(1));
    assert_eq!(history.entries(), ["/n/1?utm_source=x", "/n/3"]);
}

#[test]
fn going_to_the_current_page_tells_the_handler_but_adds_no_entry() {
    let (mut test, history) = open("/");
    test.send(push(Page::Home));
    assert_eq!((test.db().causes.len(), history.entries().len()), (2, 1));
}

#[test]
fn a_redirect_takes_the_place_of_the_navigation_that_caused_it() {
    let (mut test, history) = open("/private");
    assert_eq!(history.entries(), ["/login"]);
    test.send(push(Page::Home));
    test.send(push(Page::Private));
    test.send(push(Page::Alias));
    assert_eq!(history.entries(), ["/login", "/", "/login", "/n/0"]);
}

#[test]
fn a_redirect_to_the_page_that_is_shown_still_mends_the_address() {
    let (test, history) = open("/login");
    history.apply(History::Push("/private".into()));
    assert_eq!((test.get(page), history.url().as_str()), (Page::Login, "/login"));
}

#[test]
fn a_refused_navigation_leaves_the_history_as_it_was() {
    let (mut test, history) = open("/");
    (1..=3).for_each(|n| test.send(push(Page::Number(n))));
    history.apply(History::BACK);
    test.send(Event::Unsaved(true));
    test.send(push(Page::Login));
    history.apply(History::Go(-2));
    assert_eq!((test.get(page), history.url().as_str()), (Page::Number(2), "/n/2"));
    assert_eq!(history.entries(), ["/", "/n/1", "/n/2", "/n/3"]);
}

#[test]
fn the_address_follows_a_route_that_changes_otherwise() {
    let (mut test, history) = open("/n/1");
    let earlier = test.db().clone();
    test.send(Event::Set(Page::Login));
    assert_eq!(history.entries(), ["/login"]);
    assert!(test.store().replace_db(earlier).is_ok());
    assert_eq!((history.entries(), test.db().causes.len()), (vec!["/n/1".to_owned()], 1));
}

#[test]
fn hash_mode_reads_and_writes_the_fragment_and_keeps_the_route_at_an_anchor() {
    let (mut test, history) = open_with(Router::hash(page, Event::Navigated), "/app.html?x#/n/1");
    assert_eq!(test.get(page), Page::Number(1));
    test.send(push(Page::Login));
    assert_eq!(history.url(), "/app.html?x#/login");
    history.apply(History::Push("#faq".into()));
    assert_eq!((test.get(page), history.url().as_str()), (Page::Login, "/app.html?x#/login#faq"));
}

#[test]
fn a_base_path_is_taken_off_and_put_on() {
    let (mut test, history) =
        open_with(Router::history(page, Event::Navigated).base("sub/"), "/sub/n/1");
    assert_eq!(test.get(page), Page::Number(1));
    test.send(push(Page::Home));
    assert_eq!(history.url(), "/sub/");
}

#[test]
fn memory_mode_needs_no_browser_and_an_unknown_address_is_the_default_route() {
    let mut test =
        Store::builder(Db::default()).with(Router::memory(page, Event::Navigated)).test();
    test.send(push(Page::Login));
    assert_eq!(test.get(page), Page::Login);
    assert_eq!(open("/nowhere").0.get(page), Page::Home);
}

#[test]
fn navigating_without_a_router_names_the_fix() {
    let mut test = Store::builder(Db::default()).test();
    test.send(push(Page::Login));
    test.expect::<Navigate>().run();
    assert!(test.take_errors()[0].to_string().contains(".with(Router::history("));
}

#[test]
fn after_any_sequence_of_moves_the_address_is_the_dbs_route() {
    for seed in 0..200 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (mut test, history) = open("/");
        for _ in 0..30 {
            let to = rng
                .choice([Page::Home, Page::Number(rng.clone().u8(..3)), Page::Private, Page::Alias])
                .unwrap();
            match rng.u8(..7) {
                0 | 1 => test.send(push(to)),
                2 => test.send(Event::Go(Navigate::replace(to))),
                3 => history.apply(History::Push(to.url())),
                4 => test.send(Event::Unsaved(rng.u8(..3) == 0)),
                _ => history.apply(History::Go(rng.i32(-2..3))),
            }
            assert_eq!(test.get(page).url(), history.url(), "seed {seed}");
        }
    }
}

#[test]
fn a_route_that_is_not_equal_to_itself_is_entered_once() {
    assert_eq!(open("/map?at=NaN").0.db().causes, [Cause::Load]);
}

#[test]
fn a_held_navigation_is_resumed_as_the_kind_that_it_was() {
    for (change, entries, url) in [
        (History::Go(-2), vec!["/", "/n/1", "/n/2", "/n/3"], "/"),
        (History::FORWARD, vec!["/", "/n/1", "/n/2", "/n/3"], "/n/3"),
        (History::Push("/login#faq".into()), vec!["/", "/n/1", "/n/2", "/login#faq"], "/login#faq"),
        (History::Replace("/login".into()), vec!["/", "/n/1", "/login", "/n/3"], "/login"),
    ] {
        let (mut test, history) = open("/");
        (1..=3).for_each(|n| test.send(push(Page::Number(n))));
        history.apply(History::BACK);
        test.send(Event::Unsaved(true));
        history.apply(change);
        test.send(Event::Unsaved(false));
        assert_eq!(history.url(), "/n/2");
        let held = test.db().held.clone().unwrap();
        test.send(Event::Go(Navigate::resume(held.clone())));
        assert_eq!(
            (history.entries(), history.url()),
            (entries.iter().map(|it| it.to_string()).collect(), url.into())
        );
        assert_eq!((test.get(page), test.db().causes.last()), (held.route, Some(&held.cause)));
    }
}

#[test]
fn redirects_that_do_not_end_are_stopped_and_reported() {
    for start in [0, 2] {
        let (mut test, history) = open("/n/1");
        test.send(push(Page::Ping(start)));
        let errors = test.take_errors();
        assert!(
            matches!(&errors[..], [it] if it.to_string().contains("redirects do not end")),
            "{errors:?}"
        );
        assert_eq!((test.get(page), history.url().as_str()), (Page::Number(1), "/n/1"));
        test.send(push(Page::Private));
        assert_eq!(history.url(), "/login");
    }
}

#[test]
fn many_navigations_at_once_are_no_loop() {
    let (test, history) = open("/");
    let burst = (0..240).map(|n| {
        Event::Go(Navigate::replace([Page::Number(n), Page::Private][n as usize % 2].clone()))
    });
    test.store().run(Effects::dispatch_all(burst));
    assert_eq!((test.get(page), history.url().as_str()), (Page::Login, "/login"));
}
