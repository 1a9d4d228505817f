use leptos_domino::{
    browser::{File, Focus, InView, Modal, SaveFile, ScrollIntoView},
    form::FormEvent,
    history::MemoryHistory,
    http::{Progress, ServerEvents, Transfer, Upload},
    prelude::*,
    testing::{Expected, FakeStorage, TestStore},
};
use serde_json::json;

use crate::{
    activity::LAST_ROW,
    api::{Board, Details, Issue},
    app::{Db, Event},
    editor,
};

fn issue(title: &str) -> Issue {
    Issue { details: Details { title: title.into(), ..Details::default() }, ..Issue::default() }
}

fn request(test: &mut TestStore<Db>, url: &str) -> Expected<Http> {
    test.expect_where(|http: &Http| http.url() == url)
}

fn open() -> TestStore<Db> {
    let mut test = crate::store().with(MemoryHistory::at("/")).with(FakeStorage::new()).test();
    test.waive::<ServerEvents>();
    test.waive::<leptos_domino::time::Interval>();
    test.expect::<Http>().respond_json(&json!({ "name": "Guest 4", "secret": "s", "token": "1" }));
    test.advance(Duration::ZERO);
    request(&mut test, "/api/issues").run();
    request(&mut test, "/api/issues").respond_json(&[issue("=1+\"1\"")]);
    request(&mut test, "/api/activity").respond_json(&json!({ "entries": [], "next": 7 }));
    test
}

fn titles(test: &TestStore<Db>) -> Vec<String> {
    test.db().cache.get(&Board).value().unwrap().iter().map(|it| it.details.title.clone()).collect()
}

#[test]
fn a_new_card_shows_at_once_and_its_title_comes_back_if_it_is_refused() {
    let mut test = open();
    test.press("n");
    assert_eq!(*test.expect::<Focus>(), Focus::on("#new"));
    test.send(Event::Draft(" Milk ".into()));
    test.send(Event::Add);
    test.expect::<ScrollIntoView>();
    assert_eq!((titles(&test).len(), &*test.get(Db::DRAFT)), (2, ""));

    test.expect::<Http>().respond(422, "No.");
    assert_eq!((titles(&test).len(), &*test.get(Db::DRAFT)), (1, "Milk"));
    test.waive_all();
}

#[test]
fn the_end_of_the_activity_loads_more_with_a_renewed_token() {
    let mut test = open();
    test.emit(InView::new(LAST_ROW), true);
    request(&mut test, "/api/activity?before=7").respond(401, "");
    request(&mut test, "/api/session")
        .respond_json(&json!({ "name": "Guest 4", "secret": "s", "token": "2" }));
    assert_eq!(test.expect::<Http>().header_value("authorization"), Some("Bearer 2"));
}

#[test]
fn the_export_keeps_text_as_text() {
    let mut test = open();
    test.press("e");
    let text = String::from_utf8(test.expect::<SaveFile>().0.bytes().unwrap().to_vec()).unwrap();
    assert_eq!(text.lines().nth(1), Some(r#""'=1+""1""","To do","Normal","","""#));
}

#[test]
fn closing_the_dialog_stops_its_upload_and_a_day_that_has_passed_is_refused() {
    let mut test = open();
    test.send(Event::Open(Uuid::nil()));
    test.expect::<Http>().respond_json(&issue("a"));
    let dialog = test.expect::<Modal>();
    test.send(Event::Editor(editor::Event::Form(Details::DUE.input("2024-12-31"))));
    test.send(Event::Editor(editor::Event::Form(FormEvent::Submit)));
    let editor = |test: &TestStore<Db>| test.db().editor.clone().unwrap();
    assert_eq!(editor(&test).form.messages(Details::DUE), ["Choose today or a later day."]);

    test.send(Event::Editor(editor::Event::Attach(vec![File::new("a.txt", "text/plain", "abcd")])));
    let upload = test.expect::<Upload>();
    upload.emit(Transfer::Progress(Progress { done: 1, total: Some(4) }));
    assert_eq!(editor(&test).progress.and_then(Progress::fraction), Some(0.25));
    dialog.answer(String::new());
    assert!(upload.is_cancelled() && test.db().editor.is_none());
}
