use leptos_domino::{
    browser::{File, Focus, InView, Modal, SaveFile, ScrollIntoView},
    form::FormEvent,
    history::MemoryHistory,
    http::{Body, Progress, ServerEvents, Transfer, Upload},
    prelude::*,
    testing::{Expected, TestStore},
};
use serde_json::json;

use crate::{
    activity::LAST_ROW,
    api::{Board, Change, Details, Issue},
    app::{Db, Event},
    editor,
};

fn issue(title: &str) -> Issue {
    Issue { details: Details { title: title.into(), ..Details::default() }, ..Issue::default() }
}

pub fn grant(token: &str) -> serde_json::Value {
    json!({ "guest": { "id": "g", "name": "Guest 4", "secret": "s" }, "token": token })
}

fn request(test: &mut TestStore<Db>, url: &str) -> Expected<Http> {
    test.expect_where(|http: &Http| http.url() == url)
}

fn open() -> TestStore<Db> {
    let mut test = crate::store().with(MemoryHistory::at("/")).test();
    test.waive::<ServerEvents>();
    test.waive::<leptos_domino::time::Interval>();
    test.expect::<Http>().respond_json(&grant("1"));
    test.advance(Duration::ZERO);
    request(&mut test, "/api/issues").run();
    request(&mut test, "/api/issues").respond_json(&[issue("=1+\"1\"")]);
    let entry = json!({ "id": 7, "at": 0, "who": "", "what": "", "title": "" });
    request(&mut test, "/api/activity").respond_json(&json!({ "entries": [entry], "next": 7 }));
    test
}

fn titles(test: &TestStore<Db>) -> Vec<String> {
    test.db().cache.get(&Board).value().unwrap().iter().map(|it| it.details.title.clone()).collect()
}

#[test]
fn a_new_card_shows_at_once_and_stays_in_the_outbox_if_it_is_refused() {
    let mut test = open();
    test.press("n");
    assert_eq!(*test.expect::<Focus>(), Focus::on("#new"));
    test.send(Event::Draft(" Milk ".into()));
    test.send(Event::Add);
    test.expect::<ScrollIntoView>();
    assert_eq!((titles(&test).len(), &*test.get(Db::DRAFT)), (2, ""));

    test.expect::<Http>().respond(422, "No.");
    let refused = test.db().cache.outbox().values().next().and_then(|write| write.patch());
    assert!(matches!(refused, Some(Change::Add(issue)) if issue.details.title == "Milk"));
    assert_eq!(titles(&test).len(), 1);
    test.waive_all();
}

#[test]
fn the_end_of_the_activity_loads_more_with_a_renewed_token() {
    let mut test = open();
    test.emit(InView::new(LAST_ROW), true);
    request(&mut test, "/api/activity?before=7").respond(401, "");
    request(&mut test, "/api/session").respond_json(&grant("2"));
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

#[test]
fn what_was_typed_and_not_saved_is_there_when_the_dialog_opens_again() {
    let mut test = open();
    test.waive::<Modal>();
    test.send(Event::Open(Uuid::nil()));
    test.send(Event::Editor(editor::Event::Form(Details::DESCRIPTION.input("Half"))));
    test.send(Event::Editor(editor::Event::Done));
    test.send(Event::Open(Uuid::nil()));
    test.send(Event::Editor(editor::Event::Form(FormEvent::Submit)));
    let body = Body::Json(r#"{"description":"Half"}"#.into());
    assert_eq!((test.expect::<Http>().body(), test.db().drafts.len()), (Ok(&body), 0));
}
