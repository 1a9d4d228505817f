//! With queries, also those that are kept for a visit offline.

use std::sync::Arc;

use super::*;

const NONE: [&str; 0] = [];

#[derive(Clone, PartialEq, Eq, Hash)]
struct Number(u32);

impl Cached for Number {
    type Data = u32;

    fn watch(&self) -> Watch {
        Watch::new(Http::get("/say").segment(self.0)).tag("numbers")
    }

    fn patch(&self, number: &mut u32, patch: &Patch) {
        *number = patch.get().unwrap_or(*number);
    }
}

fn five(test: &TestStore<Db>) -> Option<u32> {
    test.db().cache.get(&Number(5)).value().copied()
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct News;

impl Cached for News {
    type Data = Vec<serde_json::Value>;

    fn watch(&self) -> Watch {
        Watch::new(Http::get("/news")).pages(Pages::by_cursor("after", "/next").items("/items"))
    }
}

const WATCH: Plan = |_, _| Number(5).watch().offline().into();

fn offline() -> Builder<Db> {
    store(WATCH).with(Offline::new(Db::CACHE, DISK, |_| Some("all".to_owned())))
}

#[tokio::test]
async fn a_reply_that_the_server_has_loaded_is_kept_for_a_visit_offline() {
    let disk = FakeDatabase::new();
    let mut test = offline().with(disk.clone()).test_hydrated(&html(offline).await);
    test.advance(SECOND);
    assert_eq!((urls(&mut test).len(), five(&test)), (0, Some(5)));
    drop(test);
    let mut later = offline().with(disk).test();
    later.expect::<Http>().answer(Err(HttpError::Timeout));
    assert_eq!(five(&later), Some(5));
}

#[tokio::test]
async fn a_kept_reply_does_not_hide_the_servers_and_the_outbox_lies_on_top() {
    let disk = FakeDatabase::new();
    let mut first = offline().with(disk.clone()).test();
    first.expect::<Http>().respond(200, "4");
    drop(first);
    let page = html(offline).await;
    let mut test = offline().with(disk.clone()).test_hydrated(&page);
    assert_eq!((urls(&mut test).len(), five(&test)), (0, Some(5)));
    test.store()
        .run(Enqueue(Mutation::new(Http::post("/n")).invalidates("numbers").optimistic(&7)).into());
    test.advance(Duration::ZERO);
    assert_eq!(urls(&mut test), ["/n"]);
    test.waive_all();
    drop(test);
    let mut test = offline().with(disk).test_hydrated(&page);
    test.waive_all();
    assert_eq!(five(&test), Some(7));
}

#[tokio::test]
async fn an_offline_cache_is_not_cleared_by_the_user_whom_the_server_has_sent() {
    let app = || store(WATCH).with(Offline::new(Db::CACHE, DISK, |db| db.user.clone()));
    let ada = move || {
        Store::builder(Db { user: Some("ada".into()), ..Db::default() })
            .with(Hydration::new().sends(|db: &mut Db| db))
            .with(Db::CACHE)
            .on_start(|_, _| Effects::dispatch(Event::Do(WATCH)))
            .with(Offline::new(Db::CACHE, DISK, |db| db.user.clone()))
    };
    let mut test = app().test_hydrated(&html(ada).await);
    test.advance(SECOND);
    test.waive_all();
    assert_eq!(five(&test), Some(5));
}

#[tokio::test]
async fn a_polled_query_is_fetched_again_only_after_its_period() {
    let plan: Plan = |_, _| Number(5).watch().poll(SECOND * 10).into();
    let mut test = store(plan).test_hydrated(&html(move || store(plan)).await);
    assert_eq!(urls(&mut test), NONE);
    for number in [6, 7] {
        test.advance(SECOND * 10);
        test.expect::<Http>().respond_json(&number);
        assert_eq!(five(&test), Some(number));
    }
    test.waive_all();
}

#[tokio::test]
async fn an_endless_list_goes_on_from_the_servers_cursor() {
    let plan: Plan = |_, _| News.watch().into();
    let mut test = store(plan).test_hydrated(&html(move || store(plan)).await);
    test.send(Event::Do(|_, _| LoadPage::next(&News).into()));
    assert_eq!(urls(&mut test), ["/news?after=x"]);
    test.waive_all();
}

#[tokio::test]
async fn a_prefetched_query_is_not_fetched_again_and_is_dropped_in_time() {
    let plan: Plan = |_, _| Prefetch(Number(5).watch()).into();
    let mut test = store(plan).test_hydrated(&html(move || store(plan)).await);
    assert_eq!((urls(&mut test).len(), five(&test)), (0, Some(5)));
    test.advance(SECOND * 301);
    assert_eq!(five(&test), None);
}

#[tokio::test]
async fn a_mutation_of_the_start_runs_once_on_top_of_the_servers_data() {
    let plan: Plan = |_, _| {
        Number(5).watch().and(Mutation::new(Http::post("/n")).invalidates("numbers").optimistic(&7))
    };
    let mut test = store(plan).test_hydrated(&html(move || store(plan)).await);
    assert_eq!(five(&test), Some(7));
    test.expect_where(|it: &Http| it.url() == "/n").respond(200, "");
    test.expect::<Http>().respond(200, "8");
    assert_eq!(five(&test), Some(8));
}

#[tokio::test]
async fn a_query_that_missed_the_deadline_is_fetched_once() {
    let plan: Plan = |_, _| Watch::new(Http::get("/never")).and(Number(5).watch());
    let hasty =
        move || store(plan).with(Hydration::new().sends(|db: &mut Db| db).deadline(DEADLINE));
    let mut test = store(plan).test_hydrated(&html(hasty).await);
    let all = test.expect_all::<Http>();
    let sent: Vec<_> = all.iter().map(|it| (it.url().to_owned(), it.is_cancelled())).collect();
    test.waive_all();
    assert_eq!(sent, [("/never".to_owned(), false)]);
}

#[tokio::test]
async fn no_store_with_a_cache_and_a_disk_outlives_its_request() {
    let alive = Arc::new(());
    let witness = Arc::downgrade(&alive);
    let site = site(move || {
        let alive = witness.upgrade();
        offline()
            .with(PersistRows::new(DISK, "rows", Db::ROWS, Event::Rows))
            .on_error(move |_| drop(alive.clone()))
    });
    for _ in 0..20 {
        assert_eq!(site.get("/", &[]).await.status(), 200);
    }
    tokio::time::sleep(DEADLINE).await;
    assert_eq!(Arc::strong_count(&alive), 1);
}

#[tokio::test]
async fn a_polled_endless_list_is_not_fetched_again_before_its_period() {
    let plan: Plan = |_, _| News.watch().poll(SECOND * 60).into();
    let mut test = store(plan).test_hydrated(&html(move || store(plan)).await);
    let sent = urls(&mut test);
    test.waive_all();
    assert_eq!(sent, NONE);
}

#[tokio::test]
async fn a_query_that_failed_on_the_server_is_as_it_would_be_without_one() {
    let plan: Plan = |_, _| Watch::new(Http::get("/status/503")).poll(SECOND * 60).into();
    let mut test = store(plan).test_hydrated(&html(move || store(plan)).await);
    test.expect_all::<Http>().into_iter().for_each(|it| it.respond(503, ""));
    test.advance(SECOND * 60);
    let sent = urls(&mut test);
    test.waive_all();
    assert_eq!(sent, ["/status/503"]);
}
