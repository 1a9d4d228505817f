//! Hydration of a whole db, with children, storage and the cache.

mod cache;
mod storage;

use axum::{Router as Routes, extract::Request, routing::get};
use leptos_domino::{
    Builder,
    cache::*,
    database::Database,
    history::{Cause, MemoryHistory},
    notifications::{NotificationEvent, Notifications},
    persist::{Persist, PersistError, PersistRows, RowChanges},
    prelude::*,
    ssr::{Hydration, Site},
    testing::{FakeDatabase, FakeStorage, TestStore},
};
use serde::{Deserialize, Serialize};

use crate::app::{DEADLINE, Log, Page, api};

const SECOND: Duration = Duration::from_secs(1);
const CART: Stored = Stored::local("cart");
const DISK: Database = Database::named("disk");

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Clock(u32);

impl App for Clock {
    type Event = ();

    fn start(&mut self, _: &Coeffects) -> Effects<()> {
        Effects::every(SECOND, || ())
    }

    fn handle(&mut self, (): (), _: &Coeffects) -> Effects<()> {
        self.0 += 1;
        Effects::none()
    }
}

#[derive(Default, Fields, Serialize, Deserialize)]
struct Db {
    page: Page,
    user: Option<String>,
    cart: Vec<String>,
    has_trouble: bool,
    rows: Table<u32, String>,
    #[fields(child = Event::Clock)]
    clocks: Table<Uuid, Clock>,
    #[fields(child)]
    cache: Cache,
    #[fields(child)]
    toasts: Notifications<String>,
}

type Plan = fn(&mut Db, &Coeffects) -> Effects<Event>;

#[derive(Debug)]
enum Event {
    Navigated(Navigation<Page>),
    Allowed(Page),
    Do(Plan),
    Cart(Vec<String>),
    Trouble(Option<PersistError>),
    Rows(RowChanges<u32, String>),
    Clock(Uuid, ()),
    Cache(CacheEvent),
    Toasts(NotificationEvent<String>),
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Navigated(to) if to.cause == Cause::Load && to.route != Page::Home => {
                return Http::get("/slow").text(move |_| Event::Allowed(to.route.clone()));
            }
            Event::Navigated(to) => self.page = to.route,
            Event::Allowed(page) => self.page = page,
            Event::Do(plan) => return plan(self, cx),
            Event::Cart(cart) => self.cart = cart,
            Event::Trouble(trouble) => self.has_trouble = trouble.is_some(),
            Event::Rows(changes) => changes.apply(&mut self.rows),
            Event::Clock(..) | Event::Cache(_) | Event::Toasts(_) => {
                return self.forward(event, cx);
            }
        }
        Effects::none()
    }
}

fn store(plan: Plan) -> Builder<Db> {
    Store::builder(Db::default())
        .with(Hydration::new().sends(|db: &mut Db| db).deadline(SECOND * 60))
        .with(Db::CACHE)
        .on_start(move |_, _| Effects::dispatch(Event::Do(plan)))
}

fn after_a_reply(plan: Plan) -> Effects<Event> {
    Http::get("/say/1").text(move |_| Event::Do(plan))
}

fn site(store: impl Fn() -> Builder<Db> + Send + Sync + 'static) -> Site {
    let news = async |request: Request| match request.uri().query() {
        None => r#"{"items":[{"id":1}],"next":"x"}"#,
        Some(_) => r#"{"items":[{"id":2}],"next":"y"}"#,
    };
    let api = api(Log::default()).merge(
        Routes::new()
            .route("/news", get(news))
            .route("/slow", get(|| tokio::time::sleep(Duration::from_millis(40)))),
    );
    Site::new(move |_| store(), || "page").api(api)
}

async fn html(store: impl Fn() -> Builder<Db> + Send + Sync + 'static) -> String {
    site(store).get("/", &[]).await.into_body()
}

fn urls(test: &mut TestStore<Db>) -> Vec<String> {
    test.expect_all::<Http>().iter().map(|it| it.url().to_owned()).collect()
}

#[tokio::test]
async fn a_child_with_a_new_uuid_keeps_its_effects() {
    let plan: Plan = |db, cx| {
        let id = cx.uuid();
        db.clocks.push(id, Clock(0));
        Db::CLOCKS.start(db, id, cx)
    };
    let mut test = store(plan).test_hydrated(&html(move || store(plan)).await);
    test.advance(SECOND);
    test.waive_all();
    assert_eq!(test.db().clocks.values().collect::<Vec<_>>(), [&Clock(1)]);
}

#[tokio::test]
async fn a_guard_that_asks_the_api_before_it_takes_the_route_shows_that_page() {
    let app = || {
        store(|_, _| Effects::none()).with(Router::history(|db: &Db| &db.page, Event::Navigated))
    };
    let history = MemoryHistory::at("/new/a");
    let mut plain = app().with(history.clone()).test();
    plain.expect::<Http>().respond(200, "yes");
    assert_eq!(history.url(), "/new/a");

    let page = site(app).get("/new/a", &[]).await;
    assert_eq!((page.status().as_u16(), page.headers().get("location")), (200, None));
}

#[tokio::test]
async fn a_notification_that_a_reply_has_shown_expires() {
    let plan: Plan = |_, _| {
        Http::get("/say/hi")
            .text(|it| Event::Toasts(NotificationEvent::ShowFor(it.unwrap(), SECOND)))
    };
    let mut test = store(plan).test_hydrated(&html(move || store(plan)).await);
    assert_eq!(test.db().toasts.all().len(), 1);
    test.advance(SECOND);
    assert_eq!(test.db().toasts.all().len(), 0);
}
