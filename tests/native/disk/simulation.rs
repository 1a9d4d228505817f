use std::collections::HashSet;

use leptos_domino::{
    http::Response,
    prelude::*,
    testing::simulator::{Backend, Dice, Simulation},
};

use super::app::*;

#[derive(Default)]
struct Server {
    list: Vec<String>,
    keys: HashSet<String>,
}

fn respond(server: &mut Server, request: &Http) -> Response {
    match request.url().strip_prefix("/list/") {
        None => return Response::new(200, serde_json::to_string(&server.list).unwrap()),
        Some(item) if item.ends_with('0') => return Response::new(422, ""),
        Some(item)
            if server.keys.insert(request.header_value("idempotency-key").unwrap().into()) =>
        {
            server.list.push(item.into());
        }
        Some(_) => {}
    }
    Response::new(201, "")
}

fn actions(db: &Db, dice: &mut Dice) -> [Event; 1] {
    let [a, b] = [(); 2].map(|()| dice.below(8) as u32);
    let write = dice.pick(db.cache.outbox().keys().copied()).unwrap_or_default();
    let item = dice.below(1 << 40).to_string();
    [match dice.below(12) {
        0 => Event::Remove(a),
        1 => Event::Move(a, Some(b)),
        2 => Event::Undo,
        3 => Event::Resend(write),
        4 => Event::Open,
        5..8 => put(a, &item),
        _ => Event::Add(item),
    }]
}

#[test]
fn tabs_agree_and_each_stored_write_is_carried_out_once() {
    Simulation::new(store, actions)
        .server(Backend::new(Server::default).http(respond))
        .tabs(3)
        .at_rest("all is saved", |db, _| db.status.is_saved)
        .at_rest("nothing waits", |db, _| db.cache.outbox().values().all(|it| it.is_refused()))
        .at_rest("nothing is doubled", |_, server| {
            server.list.iter().collect::<HashSet<_>>().len() == server.list.len()
        })
        .at_rest("the list is the server's", |db, server| {
            db.cache.get(&List).value().is_none_or(|it| *it == server.list)
        })
        .run(0..40)
        .unwrap();
}
