use leptos_domino::{history::MemoryHistory, prelude::*, testing::TestStore};

use crate::app::{self, Db, Event, POLL_PERIOD, Page, TYPING_PAUSE};

const PEOPLE: &str = r#"[{"name":"Ada"},{"name":"Grace"}]"#;

fn open(history: &MemoryHistory) -> TestStore<Db> {
    crate::store().with(history.clone()).test()
}

#[test]
fn a_pause_in_typing_searches_and_updates_the_address() {
    let history = MemoryHistory::at("/");
    let mut test = open(&history);
    test.expect::<Http>().respond(200, PEOPLE);
    test.send(Event::Typed("A".into()));
    test.send(Event::Typed("AD".into()));
    test.advance(TYPING_PAUSE);

    let request = test.expect::<Http>();
    assert_eq!((request.url(), history.entries()), ("/api/people?q=AD", vec!["/?q=AD".to_owned()]));
    request.respond(200, PEOPLE);
    assert_eq!(test.get(app::names), ["Ada"]);
}

#[test]
fn polling_stops_when_its_page_is_left() {
    let history = MemoryHistory::at("/live");
    let mut test = open(&history);
    test.expect::<Http>().respond(200, PEOPLE);
    test.advance(POLL_PERIOD);
    let second = test.expect::<Http>();

    history.apply(leptos_domino::history::History::Push("/nowhere".into()));
    test.advance(POLL_PERIOD * 10);
    assert!(second.is_cancelled());
    assert_eq!((test.get(Db::PAGE), test.get(Db::POLLS)), (Page::NotFound, 1));
}
