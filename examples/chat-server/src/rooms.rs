use std::path::Path;

use chat_protocol::{Chat, ChatCall, ChatTopic, Enter, Message, Messages, Online, Say};
use leptos_domino::{prelude::*, remote::PeerId};
use leptos_domino_server::{Access, Durable, Incoming, Peer, Respond, Served, Service};
use serde::{Deserialize, Serialize};

const MOST_ROOMS: usize = 1000;
const MOST_MESSAGES: usize = 100;
const LONGEST_TEXT: usize = 2000;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Guest {
    pub name: String,
}

#[derive(Clone, Default)]
pub struct Rooms {
    /// The room that was last written in comes last.
    logs: Table<String, Vec<Message>>,
    /// Each peer's room and name.
    present: Table<PeerId, (String, String)>,
    last_id: u64,
}

pub fn durable(file_or_url: &Path) -> Durable<Rooms> {
    Durable::new(file_or_url)
        .table("logs", |db: &mut Rooms| &mut db.logs)
        .table("present", |db| &mut db.present)
        .value("last_id", |db| &mut db.last_id)
}

pub fn is_name(name: &str) -> bool {
    (1..=40).contains(&name.chars().count())
}

pub fn authorize(_: &Peer<Guest>, access: &Access<'_, Chat>) -> Result<(), String> {
    let (Access::Event(Enter(room))
    | Access::Call(ChatCall::Say(Say { room, .. }, _))
    | Access::Topic(
        ChatTopic::Messages(Messages(room), _) | ChatTopic::Online(Online(room), _),
    )) = access;
    is_name(room).then_some(()).ok_or_else(|| "a room's name has 1 to 40 characters".to_owned())
}

impl App for Rooms {
    type Event = Incoming<Chat, Guest>;

    fn handle(&mut self, event: Self::Event, _: &Coeffects) -> Effects<Self::Event> {
        match event {
            Incoming::Arrived(_) => {}
            Incoming::Left(peer) => drop(self.present.remove(&peer.id)),
            Incoming::Event(peer, Enter(room)) => {
                self.present.push(peer.id, (room, peer.context.name))
            }
            Incoming::Call(peer, ChatCall::Say(say, responder)) => {
                return Respond::to(responder, self.say(peer.context.name, say)).into();
            }
        }
        Effects::none()
    }
}

impl Rooms {
    fn say(&mut self, author: String, Say { room, text }: Say) -> Result<(), String> {
        if text.trim().is_empty() || text.chars().count() > LONGEST_TEXT {
            return Err(format!("a message has 1 to {LONGEST_TEXT} characters"));
        }
        self.last_id += 1;
        let mut log = self.logs.remove(&room).unwrap_or_default();
        log.push(Message { id: self.last_id, author, text });
        log.drain(..log.len().saturating_sub(MOST_MESSAGES));
        self.logs.push(room, log);
        let quietest = self.logs.keys().next().filter(|_| self.logs.len() > MOST_ROOMS).cloned();
        quietest.map(|room| self.logs.remove(&room));
        Ok(())
    }
}

fn logs(rooms: &Rooms) -> &Table<String, Vec<Message>> {
    &rooms.logs
}

fn present(rooms: &Rooms) -> &Table<PeerId, (String, String)> {
    &rooms.present
}

fn messages(q: &Query<Rooms>, room: String) -> Vec<Message> {
    q.get(logs.at(room)).clone().unwrap_or_default()
}

fn online(q: &Query<Rooms>, room: String) -> Vec<String> {
    q.get(present).values().filter(|(own, _)| *own == room).map(|(_, name)| name.clone()).collect()
}

impl Service for Rooms {
    type Protocol = Chat;
    type Context = Guest;

    fn topic(topic: ChatTopic) -> Served<Self> {
        match topic {
            ChatTopic::Messages(Messages(room), feed) => Served::by(feed, messages.with(room)),
            ChatTopic::Online(Online(room), feed) => Served::by(feed, online.with(room)),
        }
    }
}

#[test]
fn a_room_keeps_its_latest_messages_and_refuses_a_blank_one() {
    use leptos_domino::remote::Responder;

    let (mut test, id) = (Store::builder(Rooms::default()).test(), PeerId(1));
    let mut say = |text: String| {
        let call = ChatCall::Say(Say { room: "a".into(), text }, Responder::new(id, 0));
        test.send(Incoming::Call(Peer::new(id, Guest::default()), call));
        *test.expect::<Respond>() == Respond::to(Responder::<Say>::new(id, 0), Ok(()))
    };
    assert!((0..150).all(|number| say(number.to_string())) && !say(" ".into()));
    let log = test.get(messages.with("a".to_owned()));
    assert_eq!((log.len(), &*log[0].text), (100, "50"));
}
