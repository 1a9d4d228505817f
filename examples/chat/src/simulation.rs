use std::collections::HashSet;

use chat_protocol::{Enter, Message, Messages, Online, Say};
use leptos_domino::testing::simulator::{Backend, Simulation};

use crate::{app::Event, store};

/// Each message, with its room.
type Log = Vec<(String, Message)>;

fn said_in(log: &Log, room: &str) -> Vec<Message> {
    log.iter().filter(|(own, _)| own == room).map(|(_, message)| message.clone()).collect()
}

#[test]
fn each_tab_ends_up_showing_its_room_however_often_the_link_drops() {
    let server = Backend::new(Log::new)
        .event(|_, _, Enter(_)| ())
        .topic(|_, _, Online(_)| Vec::new())
        .topic(|log, _, Messages(room)| said_in(log, &room))
        .call(|log, caller, Say { room, text }| {
            log.push((room, Message { id: log.len() as u64, author: caller.url.clone(), text }));
            Ok(())
        });
    Simulation::new(store, |_, dice| [Event::Draft(dice.below(1 << 30).to_string()), Event::Send])
        .server(server)
        .links(["/", "/#/rust", "/#/wasm"])
        .at_rest("it is connected, and nothing waits", |db, _| {
            db.link.is_connected() && db.waiting == 0
        })
        .at_rest("the room is the server's", |db, log| db.messages == said_in(log, &db.room.name()))
        .at_rest("nothing is said twice", |_, log| {
            log.iter().map(|(_, it)| &it.text).collect::<HashSet<_>>().len() == log.len()
        })
        .run(0..30)
        .unwrap();
}
