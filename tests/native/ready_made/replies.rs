//! A mutation's reply in place of a refetch, and loading ahead.

use leptos_domino::{
    cache::*,
    prelude::*,
    testing::{Expected, TestStore},
    time::Delay,
};

use super::app::{News::ByCursor, *};

fn loaded() -> TestStore<Db> {
    Server::with(1).open(store(), ByCursor, 1)
}

fn rename(test: &mut TestStore<Db>, title: &str) -> Expected<Http> {
    test.send(Event::Rename(story(1, title)));
    test.expect_where(|http: &Http| http.method() == "PUT")
}

fn title(db: &Db) -> String {
    stories(db, ByCursor)[0].title.clone()
}

#[test]
fn a_reply_is_shown_without_a_fetch_and_outlasts_an_older_one_and_a_reload() {
    let mut test = loaded();
    test.send(Event::Refresh);
    let older = test.expect::<Http>();
    rename(&mut test, "mine").respond_json(&story(1, "Mine"));
    older.answer(Ok(Server::with(1).page(&Http::get("/news"))));
    test.expect_nothing();
    assert_eq!([title(&test.db()), title(&through_json(&test.db()))], ["Mine", "Mine"]);
}

#[test]
fn replies_that_cross_are_settled_by_a_fetch() {
    let mut test = loaded();
    let (first, second) = (rename(&mut test, "a"), rename(&mut test, "b"));
    second.respond_json(&story(1, "b"));
    first.respond_json(&story(1, "a"));
    assert_eq!(title(&test.db()), "b");
    assert_eq!(Server(vec![story(1, "a")]).serve(&mut test), 1);
    assert_eq!(title(&test.db()), "a");
}

#[test]
fn hundreds_of_replies_cost_a_fetch_now_and_then() {
    let (mut test, mut fetches) = (loaded(), 0);
    for new in (0..330).map(|count| story(1, &count.to_string())) {
        rename(&mut test, &new.title).respond_json(&new);
        assert_eq!(title(&test.db()), new.title);
        fetches += Server(vec![new]).serve(&mut test);
    }
    assert_eq!(fetches, 10);
}

#[test]
fn a_reply_to_the_last_user_is_not_shown_to_the_next() {
    let mut test = loaded();
    let put = rename(&mut test, "secret");
    test.send(Event::SignedOut);
    Server::with(1).serve(&mut test);
    put.respond_json(&story(1, "secret"));
    assert_eq!(title(&test.db()), "");
    test.waive_all();
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Page(u8);

impl Cached for Page {
    type Data = u8;

    fn watch(&self) -> Watch {
        let watch = Watch::new(Http::get("/page").segment(self.0)).page_of("pages");
        watch.fresh_for(Duration::from_secs(60))
    }
}

fn shown(test: &TestStore<Db>, page: u8) -> Option<u8> {
    test.db().cache.get(&Page(page)).value().copied()
}

#[test]
fn a_watch_joins_a_prefetch_and_what_nobody_watches_is_dropped() {
    let mut test = store().test();
    [1, 1, 2].into_iter().for_each(|page| test.store().run(Prefetch(Page(page).watch()).into()));
    test.store().run(Page(1).watch().into());
    test.expect::<Http>().respond_json(&1);
    test.expect::<Http>().respond_json(&2);
    assert_eq!(shown(&test, 2), Some(2));
    test.advance(Duration::from_secs(300));
    assert_eq!([shown(&test, 1), shown(&test, 2)], [Some(1), None]);
}

#[test]
fn the_page_that_stays_on_screen_is_not_one_that_was_only_prefetched() {
    let mut test = store().test();
    test.waive::<Delay>();
    test.store().run(Page(1).watch().latest("page"));
    test.expect::<Http>().respond_json(&1);
    test.store().run(Prefetch(Page(2).watch()).into());
    test.expect::<Http>().respond_json(&2);

    test.store().run(Page(7).watch().latest("page"));
    let _seventh = test.expect::<Http>();
    assert_eq!(shown(&test, 7), Some(1));
}
