use std::collections::HashMap;

use leptos_domino::{
    browser::File,
    form::FormEvent,
    http::{Body, Response},
    prelude::*,
    sortable::Reorder,
    testing::simulator::{Backend, Dice, Simulation},
};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::{
    activity::Log,
    api::{Board, Change, Details, Issue, Status},
    app::{Db, Event},
    editor,
};

fn actions(db: &Db, dice: &mut Dice) -> Vec<Event> {
    let board = db.cache.get(&Board);
    let [item, before] =
        [(); 2].map(|()| dice.pick(board.value().into_iter().flatten().map(|it| it.id)));
    let in_editor = [
        editor::Event::Form(Details::TITLE.input("new")),
        editor::Event::Form(FormEvent::Submit),
        editor::Event::Attach(vec![File::new("a", "", "a")]),
        editor::Event::Download,
        editor::Event::Delete(item.unwrap_or_default()),
    ];
    match (item, dice.below(3)) {
        _ if db.editor.is_some() => vec![Event::Editor(dice.one_of(in_editor))],
        (Some(item), 0) => vec![Event::Open(item)],
        (Some(item), 1) if Some(item) != before => {
            vec![Event::Change(Change::Move(Reorder {
                item,
                to: dice.one_of(Status::ALL),
                before,
            }))]
        }
        _ => vec![Event::Draft("a".into()), Event::Add],
    }
}

#[derive(Default)]
struct Server {
    issues: Vec<Issue>,
    changes: u64,
    /// The reply for each idempotency key.
    replies: HashMap<String, Value>,
    /// Counts the requests. A token is the count when it was given, and is good for 30 more.
    clock: u64,
}

fn body<T: DeserializeOwned>(request: &Http) -> T {
    let Ok(Body::Json(json)) = request.body() else { panic!("{request:?} has no JSON") };
    serde_json::from_str(json).unwrap()
}

fn respond(server: &mut Server, request: &Http) -> Response {
    server.clock += 1;
    let ok = |value: Value| Response::new(200, value.to_string());
    let token = request.header_value("authorization").and_then(|it| it[7..].parse::<u64>().ok());
    let path: Vec<_> = request.url().split(['/', '?', '=']).skip(2).collect();
    let issue = server.issues.iter().find(|it| path.get(1) == Some(&&*it.id.to_string()));
    let key = request.header_value("idempotency-key").unwrap_or_default();
    let change = match (request.method(), &path[..], issue) {
        (_, ["session"], _) => {
            return ok(crate::tests::grant(&server.clock.to_string()));
        }
        _ if token.is_none_or(|token| token + 30 < server.clock) => return Response::new(401, ""),
        _ if server.replies.contains_key(key) => return ok(server.replies[key].clone()),
        (_, ["changes"], _) => {
            return Response::new(200, format!("retry: 6000\ndata: {}\n\n", server.changes));
        }
        (_, ["activity", rest @ ..], _) => {
            let before = rest.last().map_or(server.changes, |it| it.parse().unwrap());
            let entry = |id| json!({ "id": id, "at": 0, "who": "", "what": "", "title": "" });
            let entries: Vec<_> = (0..before).rev().take(3).map(entry).collect();
            return ok(json!({ "entries": entries, "next": (before > 3).then(|| before - 3) }));
        }
        ("GET", ["issues"], _) => return ok(json!(server.issues)),
        ("POST", ..) => Change::Add(body(request)),
        (.., None) => return Response::new(404, ""),
        ("GET", _, issue) | (_, [_, _, "attachment", ..], issue) => return ok(json!(issue)),
        ("DELETE", _, Some(issue)) => Change::Delete(issue.id, String::new()),
        (_, [.., "place"], _) => Change::Move(body(request)),
        (.., Some(issue)) => Change::Edit(issue.id, body(request)),
    };
    let (Change::Add(Issue { id, .. })
    | Change::Edit(id, _)
    | Change::Move(Reorder { item: id, .. })
    | Change::Delete(id, _)) = change;
    change.apply(&mut server.issues);
    server.changes += 1;
    let reply = json!(server.issues.iter().find(|issue| issue.id == id));
    server.replies.insert(key.to_owned(), reply.clone());
    ok(reply)
}

#[test]
fn all_tabs_come_to_show_the_servers_board_and_activity_while_tokens_expire() {
    let ids =
        |db: &Db| Some(db.cache.get(&Log).value()?.iter().map(|it| it.id).collect::<Vec<_>>());
    Simulation::new(crate::store, actions)
        .server(Backend::new(Server::default).http(respond))
        .always("the activity has no gap and no double", move |db| {
            ids(db).is_none_or(|ids| ids.windows(2).all(|pair| pair[0] == pair[1] + 1))
        })
        .at_rest("the board is the server's", |db, server| {
            db.cache.get(&Board).value() == Some(&server.issues)
        })
        .at_rest("nothing waits", |db, _| db.cache.outbox().values().all(|it| it.is_refused()))
        .at_rest("no transfer is stuck", |db, _| {
            db.editor.as_ref().is_none_or(|it| it.progress.is_none())
        })
        .run(0..10)
        .unwrap();
}
