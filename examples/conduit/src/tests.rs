//! The session and the guards, through the whole app.

use leptos_domino::{
    form::FormEvent,
    history::MemoryHistory,
    prelude::*,
    testing::{Expected, FakeStorage, TestStore},
    time::Delay,
};
use serde_json::{Value, json};

use crate::{
    app::{Db, Event, Screen},
    pages::settings,
    session::{RETRY_PAUSE, Session, TOKEN},
};

pub fn article(slug: &str) -> Value {
    json!({ "article": {
        "slug": slug, "title": "Title", "description": "About", "body": "Text", "tagList": ["rust"],
        "createdAt": "2030-01-31T00:00:00Z", "favorited": false, "favoritesCount": 0, "author": { "username": "ada" },
    } })
}

pub fn user() -> Value {
    json!({ "user": { "username": "ada", "email": "a@b", "token": "t", "bio": null, "image": null } })
}

fn open(url: &str, token: &str) -> (TestStore<Db>, MemoryHistory, FakeStorage) {
    let (history, storage) = (MemoryHistory::at(url), FakeStorage::new());
    storage.set(&TOKEN, token);
    let mut test = crate::store().with(history.clone()).with(storage.clone()).test();
    test.waive::<Http>();
    test.waive::<Delay>();
    (test, history, storage)
}

fn request(test: &mut TestStore<Db>, url: &str) -> Expected<Http> {
    test.expect_where(|http: &Http| http.url() == url)
}

#[test]
fn a_visitor_is_sent_from_members_pages_to_the_login() {
    for url in ["/settings", "/editor", "/editor/a", "/?feed=following"] {
        assert_eq!(open(url, "").1.entries(), ["/login"]);
    }
}

#[test]
fn a_guard_waits_for_the_session_and_outlasts_a_server_that_is_down() {
    let (mut test, history, storage) = open("/settings", "t");
    let check = request(&mut test, "/api/user");
    assert_eq!(check.header_value("authorization"), Some("Token t"));
    check.respond(503, "");
    assert!(matches!(test.db().session, Session::Unavailable(_)) && storage.get(&TOKEN).is_some());
    test.advance(RETRY_PAUSE);
    request(&mut test, "/api/user").respond_json(&user());
    assert!(matches!(test.db().screen, Screen::Settings(_)) && history.url() == "/settings");
}

#[test]
fn a_refused_token_is_removed_unless_another_has_been_stored_since() {
    for (stored, left) in [("t", None), ("newer", Some("newer".to_owned()))] {
        let (mut test, history, storage) = open("/editor", "t");
        storage.set(&TOKEN, stored);
        request(&mut test, "/api/user").respond(403, "");
        assert_eq!((history.url().as_str(), storage.get(&TOKEN)), ("/login", left));
    }
}

#[test]
fn a_401_logs_out_except_when_saving_the_settings() {
    let (mut test, ..) = open("/settings", "t");
    request(&mut test, "/api/user").respond_json(&user());
    test.send(Event::Settings(settings::Event::Form(FormEvent::Submit)));
    request(&mut test, "/api/user").respond(401, "");
    assert!(test.db().session.user().is_some());

    let (mut test, ..) = open("/", "t");
    request(&mut test, "/api/tags").respond(401, "");
    assert_eq!(request(&mut test, "/api/tags").header_value("authorization"), None);
    assert_eq!(test.db().session, Session::Unauthenticated);
}
