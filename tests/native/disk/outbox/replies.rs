//! Kept replies, and the writes that lie on them.

use super::*;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Feed;

impl Cached for Feed {
    type Data = Vec<(u32, String)>;

    fn watch(&self) -> Watch {
        let pages = Pages::by_number("page", 1).id("/0");
        Watch::new(Http::get("/feed")).pages(pages).tag("feed").offline()
    }

    fn patch(&self, all: &mut Self::Data, patch: &Patch) {
        let Some(new) = patch.get::<(u32, String)>().or_else(|| patch.reply()) else { return };
        all.iter_mut().filter(|it| it.0 == new.0).for_each(|it| *it = new.clone());
    }
}

#[test]
fn a_later_visit_starts_with_the_last_reply_and_all_writes_since() {
    let disk = FakeDatabase::new();
    let mut test = opened(&disk, Some(&["fetched"]));
    test.send(Event::Add("sent".into()));
    write(&mut test).respond(201, "");
    cut_off(read(&mut test));
    test.advance(Duration::from_secs(3600));
    test.send(Event::Add("waiting".into()));
    cut_off(write(&mut test));
    drop(test);

    let mut test = opened(&disk, None);
    assert_eq!(
        (list(&test), write(&mut test).url()),
        ("fetched sent waiting".into(), "/list/waiting")
    );
}

#[test]
fn a_tab_that_opens_while_a_write_lands_does_not_lose_it_to_an_earlier_reply() {
    let disk = FakeDatabase::new();
    let mut one = tab(&disk);
    one.send(Event::Add("a".into()));
    let request = write(&mut one);
    disk.set_paused(true);
    // By the clock of the other, that is after it has opened.
    one.advance(Duration::from_millis(1));
    request.respond(201, "");
    settle(&[&one]);
    // It reads before it writes, and only the writing is to be held up.
    [false, true].into_iter().for_each(|is_paused| disk.set_paused(is_paused));
    settle(&[&one]);
    let mut two = tab(&disk);
    two.send(Event::Open);
    let early = read(&mut two);
    disk.set_paused(false);
    settle(&[&one, &two]);
    early.respond_json(&["old"]);
    two.expect_all::<Http>().into_iter().for_each(|it| it.respond_json(&["old", "a"]));
    assert_eq!(list(&two), "old a");
}

#[test]
fn a_kept_reply_of_an_older_shape_is_no_failure_while_the_query_loads() {
    let disk = FakeDatabase::new();
    let mut test = tab(&disk);
    test.send(Event::Open);
    read(&mut test).respond_json(&[1, 2]);
    settle(&[&test]);
    drop(test);

    let mut test = tab(&disk);
    test.send(Event::Open);
    let request = read(&mut test);
    assert_eq!(test.db().cache.get(&List).error(), None);
    request.respond_json(&["new"]);
    assert_eq!(list(&test), "new");
}

#[test]
fn a_kept_query_that_is_opened_later_has_a_write_that_still_lies_on_another() {
    let disk = FakeDatabase::new();
    drop(watching(tab(&disk), &["old"]));
    let mut test = tab(&disk);
    test.store().run(Watch::new(Http::get("/count")).tag("list").into());
    read(&mut test).respond_json(&1);
    test.send(Event::Add("a".into()));
    write(&mut test).respond(201, "");
    cut_off(read(&mut test));
    test.send(Event::Open);
    cut_off(read(&mut test));
    assert_eq!(list(&test), "old a");
}

#[test]
fn a_waiting_write_stays_through_a_clearing_and_a_plain_mutation_that_fails() {
    let mut test = watching(tab(&FakeDatabase::new()), &["old"]);
    test.send(Event::Add("a".into()));
    cut_off(write(&mut test));
    test.store().run(ClearCache.into());
    read(&mut test).respond_json(&["new"]);
    test.store().run(add("plain").0.into());
    assert_eq!(list(&test), "new a plain");
    write(&mut test).respond(422, "");
    read(&mut test).respond_json(&["newer"]);
    assert_eq!((list(&test), test.take_errors().len()), ("newer a".into(), 1));
}

#[test]
fn an_endless_list_comes_back_with_its_pages_and_the_reply_to_a_write() {
    let disk = FakeDatabase::new();
    let mut test = tab(&disk);
    test.store().run(Feed.watch().into());
    read(&mut test).respond_json(&[(1, "a")]);
    let rename = Mutation::new(Http::post("/feed/1")).updates("feed").optimistic(&(1, "mine"));
    test.store().run(Enqueue(rename).into());
    write(&mut test).respond_json(&(1, "A"));
    test.advance(Duration::from_secs(1));
    test.store().run(LoadPage::next(&Feed).into());
    read(&mut test).respond_json(&[(2, "b")]);
    settle(&[&test]);
    drop(test);

    let mut test = tab(&disk);
    test.store().run(Feed.watch().into());
    cut_off(read(&mut test));
    assert_eq!(test.db().cache.get(&Feed).value().unwrap(), &[(1, "A".into()), (2, "b".into())]);
}

fn fetch(test: &mut TestStore<Db>, url: &str) {
    test.send(Event::Item(url.into()));
    read(test).respond_json(url);
    test.advance(Duration::from_millis(5));
}

fn item(test: &TestStore<Db>, url: &str) -> Option<Option<String>> {
    test.db().cache.get(&Item(url.into())).value().cloned()
}

fn is_kept(disk: &FakeDatabase, url: &str) -> bool {
    let mut test = tab(disk);
    test.waive::<Http>();
    test.send(Event::Item(url.into()));
    item(&test, url) == Some(Some(url.into()))
}

#[test]
fn the_latest_queries_are_kept_when_too_many_come_during_one_transaction() {
    let disk = FakeDatabase::new();
    let mut test = tab(&disk);
    disk.set_paused(true);
    (100..220).for_each(|it| fetch(&mut test, &format!("/{it}")));
    disk.set_paused(false);
    settle(&[&test]);
    assert_eq!([is_kept(&disk, "/105"), is_kept(&disk, "/219")], [false, true]);
}

#[test]
fn the_latest_queries_are_kept_after_the_clock_was_set_back() {
    let disk = FakeDatabase::new();
    let mut test = tab(&disk);
    test.advance(Duration::from_secs(86_400));
    (0..100).for_each(|it| fetch(&mut test, &format!("/old/{it}")));
    let mut test = tab(&disk);
    (0..3).for_each(|it| fetch(&mut test, &format!("/new/{it}")));
    assert!((0..3).all(|it| is_kept(&disk, &format!("/new/{it}"))));
}

#[test]
fn a_query_is_kept_whatever_its_url_holds() {
    let (disk, urls) = (FakeDatabase::new(), ["", "\n", ":a\n", "!restored", "\"", "😀", "\0"]);
    let mut test = tab(&disk);
    urls.iter().for_each(|url| fetch(&mut test, url));
    assert_eq!(urls.map(|url| is_kept(&disk, url)), urls.map(|_| true));
}

#[test]
fn a_patch_that_is_null_in_json_shows_in_every_tab() {
    let disk = FakeDatabase::new();
    let mut tabs = [tab(&disk), tab(&disk)];
    tabs.iter_mut().for_each(|test| fetch(test, "/item"));
    let clear = Mutation::new(Http::post("/item")).invalidates("item").optimistic(&None::<String>);
    tabs[0].send(Event::Write(clear));
    tabs.iter_mut().for_each(|test| test.waive::<Http>());
    assert_eq!(tabs.each_ref().map(|test| item(test, "/item")), [Some(None), Some(None)]);
}
