use leptos_domino::{
    form::FormEvent,
    http::Response,
    prelude::*,
    testing::simulator::{Backend, Dice, Simulation},
};
use serde_json::json;

use crate::{
    api::Toggle,
    app::{Db, Event, Screen},
    pages::{article, auth, editor, settings},
    session::Session,
    tests,
};

fn actions(db: &Db, dice: &mut Dice) -> Option<Event> {
    let favorite = Toggle::Favorite("a".into(), dice.one_of([true, false]));
    Some(match db.screen {
        Screen::Auth(_) => Event::Auth(auth::Event::Form(FormEvent::Submit)),
        Screen::Editor(_) => Event::Editor(editor::Event::Form(FormEvent::Submit)),
        Screen::Settings(_) => Event::Settings(
            dice.one_of([settings::Event::Form(FormEvent::Submit), settings::Event::LogOut]),
        ),
        Screen::Article(_) => Event::Article(dice.one_of([
            article::Event::Toggle(favorite),
            article::Event::Post,
            article::Event::Delete,
        ])),
        _ => return None,
    })
}

/// Its state is for how many more requests the token is good.
fn respond(credit: &mut u32, request: &Http) -> Response {
    let path = request.url().split('?').next().unwrap();
    let is_member = request.header_value("authorization").is_some();
    *credit = if path == "/api/users/login" { 25 } else { credit.saturating_sub(is_member.into()) };
    let body = match (request.method(), path) {
        (_, "/api/users/login") => tests::user(),
        _ if is_member && *credit == 0 => return Response::new(401, ""),
        (_, "/api/user") => tests::user(),
        (_, "/api/tags") => json!({ "tags": [] }),
        ("GET", "/api/articles") => json!({ "articles": [], "articlesCount": 0 }),
        (_, "/api/articles/a/comments") => json!({ "comments": [] }),
        _ => tests::article("a"),
    };
    Response::new(200, body.to_string())
}

#[test]
fn no_page_hangs_or_shows_to_a_visitor_while_tokens_expire_and_replies_get_lost() {
    Simulation::new(crate::store, actions)
        .server(Backend::new(|| 0).http(respond))
        .links(["/login", "/", "/article/a", "/editor", "/editor/a", "/settings"])
        .at_rest("the session is known", |db, _| {
            matches!(db.session, Session::Authenticated(_) | Session::Unauthenticated)
        })
        .at_rest("a page shows, and is one that the user may see", |db, _| {
            !matches!(db.screen, Screen::Waiting)
                && (db.session.user().is_some() || !db.route.is_for_members())
        })
        .run(0..50)
        .unwrap();
}
