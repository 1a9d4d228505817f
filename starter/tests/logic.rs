use app::Event;
use leptos_domino::{history::MemoryHistory, prelude::*, testing::FakeStorage};

#[test]
fn opening_the_news_loads_them() {
    let mut test = app::store().with(MemoryHistory::at("/news")).with(FakeStorage::new()).test();
    assert!(test.db().news.is_loading());

    let request = test.expect::<Http>();
    assert_eq!(request.url(), "/news.json");
    request.respond_json(&["Rain"]);
    assert_eq!(test.db().news.value().unwrap(), &["Rain"]);
}

#[test]
fn the_name_survives_a_reload() {
    let storage = FakeStorage::new();
    let open = || app::store().with(MemoryHistory::at("/")).with(storage.clone()).test();

    let mut first = open();
    first.send(Event::NameTyped("Ada".into()));
    first.advance(Duration::from_secs(1));
    assert_eq!(open().db().settings.name, "Ada");
}
