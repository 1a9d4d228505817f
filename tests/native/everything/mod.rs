//! One app that uses every optional part that runs without a browser, in a simulation.

mod app;
mod earlier;
mod parts;
mod server;

use leptos_domino::{
    form::FormEvent,
    http::Remote,
    notifications::NotificationEvent,
    testing::simulator::{Dice, Simulation},
};

use self::{app::*, parts::*, server::*};

fn actions(db: &Db, dice: &mut Dice) -> Vec<Event> {
    let todo = dice.pick(db.todos.keys().copied());
    let form = |event| vec![Event::Form(event)];
    match dice.below(24) {
        0 => vec![Event::SignIn(dice.one_of(["ada", "bob"]).into())],
        1 => vec![dice.one_of([Event::SignOut, Event::Expire])],
        2 => vec![Event::Set(SettingsChange::Volume(dice.below(100)))],
        3 => vec![Event::Set(SettingsChange::Ratio(1.0 / (1 + dice.below(20)) as f64))],
        4 | 5 => vec![Event::Add],
        6 => todo.map(Event::Remove).into_iter().collect(),
        7 => todo.map(|id| Event::Rename(id, dice.below(9))).into_iter().collect(),
        8 => vec![Event::Undo],
        9 => vec![Event::Redo],
        10 | 11 => form(Address::ZIP.input(dice.one_of(["1", "2", ""]))),
        12 => form(Address::REGION.input(dice.one_of(["north", "south"]))),
        13 | 14 => form(FormEvent::Submit),
        15 => form(FormEvent::Reset),
        16 => vec![Event::UndoTyping],
        17 | 18 => vec![Event::Vote(dice.below(3), dice.one_of([1, 2, 3, UNLUCKY]))],
        19 => vec![Event::Refresh],
        20 => vec![Event::RestartSearch],
        21 => vec![Event::WatchInbox],
        22 => vec![Event::Shout],
        _ => vec![Event::Note(NotificationEvent::DismissAll)],
    }
}

fn simulation() -> Simulation<Db, Server> {
    Simulation::new(store, actions)
        .server(backend())
        .links(["/items/0", "/items/1", "/items/2", "/", "/account", "/nowhere"])
        .tabs(3)
        .beside(earlier::simulation())
        .always("what this release saved is whole", |db| db.settings.is_whole())
        .always("rows from other tabs stay", |db| {
            db.brought.iter().all(|id| db.todos.contains_key(id))
        })
        .always("the inbox is the user's own", |db| db.inbox.is_none() || db.inbox == db.user)
        .always("a wrong address is never sent", |db| !db.has_sent_wrong_address)
        .at_rest("every caller has its answer", |db, _| db.waiting == 0)
        .at_rest("no notification stays", |db, _| db.notes.all().is_empty())
        .at_rest("the link is up for a user", |db, _| db.link.is_connected() == db.user.is_some())
        .at_rest("the open item is the server's", |db, server| match db.page {
            Page::Item(id) if server.items[id] != UNLUCKY => {
                db.cache.get(&Item(id)) == Remote::Ready(server.items[id])
            }
            _ => true,
        })
}

#[test]
fn an_app_with_all_parts_passes() {
    assert!(simulation().run(0..150).unwrap() > 15_000);
}

#[test]
#[ignore = "it takes minutes: `scripts/test long`"]
fn an_app_with_all_parts_passes_a_million_steps() {
    let steps = simulation().steps(400).run(1000..5000).unwrap();
    println!("{steps} steps");
    assert!(steps > 1_000_000);
}
