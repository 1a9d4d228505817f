use chat_protocol::{Chat, Enter, Message, Messages, Online, Say};
use leptos_domino::{prelude::*, remote::*};
use serde::Serialize;

#[derive(Clone, Debug, Default, PartialEq, Route, Serialize)]
pub enum Room {
    #[default]
    #[route("/")]
    Lobby,
    #[route("/{name}")]
    Named(String),
}

impl Room {
    pub fn name(&self) -> String {
        if let Self::Named(name) = self { name.clone() } else { "lobby".to_owned() }
    }
}

#[derive(Default, Serialize)]
pub struct Db {
    pub name: String,
    pub room: Room,
    pub link: LinkState,
    pub messages: Vec<Message>,
    pub online: Vec<String>,
    pub draft: String,
    /// How many messages have been sent and not yet confirmed.
    pub waiting: usize,
    pub trouble: Option<String>,
}

#[derive(Debug)]
pub enum Event {
    Navigated(Navigation<Room>),
    Link(LinkState),
    Messages(Result<Vec<Message>, RemoteError>),
    Online(Result<Vec<String>, RemoteError>),
    Draft(String),
    Send,
    Sent(String, Result<(), RemoteError>),
}

impl App for Db {
    type Event = Event;

    fn start(&mut self, cx: &Coeffects) -> Effects<Event> {
        self.name = format!("Guest-{}", cx.random_in(1000..10_000));
        Connect::<Chat>::to(format!("/live?name={}", self.name)).into()
    }

    fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
        match event {
            Event::Navigated(to) => {
                (self.room, self.messages, self.online, self.trouble) =
                    (to.route, Vec::new(), Vec::new(), None);
                let messages = Subscribe(Messages(self.room.name())).then(Event::Messages);
                return messages
                    .and(Subscribe(Online(self.room.name())).then(Event::Online))
                    .latest("room")
                    .and(self.enter());
            }
            Event::Link(state) => {
                self.link = state;
                return self.enter();
            }
            Event::Messages(Ok(messages)) => self.messages = messages,
            Event::Online(Ok(names)) => self.online = names,
            Event::Messages(Err(error)) | Event::Online(Err(error)) => {
                self.trouble = Some(format!("This room cannot be shown: {error}."))
            }
            Event::Draft(text) => self.draft = text,
            Event::Send if self.draft.trim().is_empty() => {}
            Event::Send => {
                let text = std::mem::take(&mut self.draft);
                (self.waiting, self.trouble) = (self.waiting + 1, None);
                let say = Invoke::new(Say { room: self.room.name(), text: text.clone() })
                    .timeout(Duration::from_secs(30))
                    .resend();
                return say.then(move |result| Event::Sent(text.clone(), result));
            }
            Event::Sent(text, result) => {
                self.waiting -= 1;
                if let Err(error) = result {
                    self.trouble = Some(format!(
                        "Your message may not have arrived, and is back in the field: {error}."
                    ));
                    self.draft = format!("{text} {}", self.draft).trim_end().to_owned();
                }
            }
        }
        Effects::none()
    }
}

impl Db {
    /// After a reconnect this is a new peer, of whose room the server knows nothing.
    fn enter(&self) -> Effects<Event> {
        self.link.is_connected().then(|| Dispatch(Chat, Enter(self.room.name()))).into()
    }
}

#[test]
fn a_message_that_fails_goes_back_into_the_field() {
    let history = leptos_domino::history::MemoryHistory::at("/#/rust");
    let mut test = crate::store().with(FakeServer::new()).with(history).test();
    test.waive_all();
    [Event::Draft("hello".into()), Event::Send, Event::Draft("again".into())]
        .into_iter()
        .for_each(|event| test.send(event));
    let say = test.expect::<Invoke<Say>>();
    assert_eq!(*say.call(), Say { room: "rust".into(), text: "hello".into() });
    say.answer(Err(RemoteError::Interrupted));
    assert_eq!(test.db().draft, "hello again");
}
