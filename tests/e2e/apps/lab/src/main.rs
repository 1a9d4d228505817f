//! The app that the Playwright tests of the developer tools drive.

use leptos_domino::{
    Select, devtools::Devtools, flow, http::Remote, live::Collection, prelude::*,
    recorder::Recorder,
};
use serde::{Deserialize, Serialize};

#[derive(Clone, Default, Serialize, Deserialize)]
struct Db {
    count: u32,
    ticks: u32,
    beats: u32,
    reply: Remote<String>,
    rows: Table<u32, String>,
    large: u64,
    is_cursed: bool,
    #[serde(default)]
    is_asking: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Event {
    Add(u32),
    AddTwice,
    Double,
    Roll,
    StartTicking,
    Tick,
    StopBeating,
    Beat,
    Send(String),
    Replied(Result<String, HttpError>),
    Fill,
    FillMany,
    Lift(u32),
    Rename(u32, String),
    SendBoth,
    Reached(u32),
    Ask(bool),
    Order(u32),
    Explode,
    Curse,
    SignIn { password: String },
}

/// It fails until the page has a global `paid`, and gives no copy of itself.
#[derive(Debug)]
struct Pay(u32);

impl Fx for Pay {
    type Output = ();

    async fn run(self, reply: Reply<()>) {
        if window().get("paid").is_none() {
            reply.fail(format!("{} was <b>declined</b>", self.0));
        }
    }
}

const SECOND: Duration = Duration::from_secs(1);

impl App for Db {
    type Event = Event;

    fn start(&mut self, _: &Coeffects) -> Effects<Event> {
        // A quiet page for the tests that count events.
        let beats = window().location().search().is_ok_and(|query| query == "?beat");
        beats.then(|| Effects::every(SECOND, || Event::Beat).keyed("beat")).into()
    }

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Add(amount) => self.count += amount,
            Event::AddTwice => return Effects::dispatch_all([Event::Add(1), Event::Add(2)]),
            Event::Double => self.count *= 2,
            Event::Roll => self.large = cx.get(leptos_domino::Random) | 1 << 63 | 1,
            Event::StartTicking => {
                return Effects::every(SECOND, || Event::Tick)
                    .and(Effects::dispatch(Event::Add(1)));
            }
            Event::Tick => self.ticks += 1,
            Event::StopBeating => return Effects::cancel("beat"),
            Event::Beat => self.beats += 1,
            Event::Send(method) => {
                return self.reply.load(Http::new(&method, "/api").text(Event::Replied));
            }
            Event::Replied(result) => return self.reply.settle(result),
            Event::Fill => self.rows = (0..10_000).map(|id| (id, format!("row {id}"))).collect(),
            Event::FillMany => {
                self.rows = (0..100_000).map(|id| (id, format!("row {id}"))).collect()
            }
            Event::Lift(id) => self.rows.move_before(&id, Some(&0)),
            Event::Rename(id, text) => drop(self.rows.update(&id, |row| *row = text)),
            Event::SendBoth => {
                let get = || Http::get("/api").text(|result| result);
                return flow::all((get(), get())).map(|both| Event::Replied(both.map(|it| it.1)));
            }
            Event::Reached(_) => {}
            Event::Ask(is_asking) => self.is_asking = is_asking,
            Event::Order(0) => {
                self.count += 100;
                return Effects::fail("nothing was ordered");
            }
            Event::Order(amount) => {
                let later = Effects::dispatch_all([Event::Add(amount), Event::Double]);
                return Effects::dispatch(Event::Tick).and(Pay(amount)).and(later);
            }
            Event::Explode => panic!("the handler <b>exploded</b>"),
            Event::Curse => self.is_cursed = true,
            Event::SignIn { password } => {
                assert!(password.len() > 8, "{password} is too short");
                self.rows.push(0, password);
            }
        }
        Effects::none()
    }
}

fn count(db: &Db) -> u32 {
    assert!(!db.is_cursed, "the view is cursed");
    db.count
}

fn rows(db: &Db) -> &Table<u32, String> {
    &db.rows
}

#[expect(clippy::ptr_arg, reason = "an operator passes the row as it is")]
fn is_late(row: &String) -> bool {
    row.ends_with("9999")
}

#[derive(Debug, PartialEq)]
enum Parity {
    Even,
    Odd,
}

fn parity(q: &Query<Db>) -> Parity {
    if q.get(count).is_multiple_of(2) { Parity::Even } else { Parity::Odd }
}

/// Subscriptions of several kinds, and a modal dialog that clips what it holds.
fn extras() -> impl IntoView {
    let store = use_store::<Db>();
    let dialog = move || {
        let open = |dialog: leptos::web_sys::HtmlDialogElement| {
            request_animation_frame(move || drop(dialog.show_modal()))
        };
        let node = NodeRef::<leptos::html::Dialog>::new();
        node.on_load(open);
        view! { <dialog node_ref=node style="transform: scale(1); overflow: hidden" on:click=move |_| store.dispatch(Event::Ask(false))>"Sure?"</dialog> }
    };
    let is_asking = store.select(|db| db.is_asking);
    view! {
        <p>{store.subscribe(parity).map(|it| *it == Parity::Odd)}</p>
        <p>{store.subscribe(rows.filter(is_late).count())} {store.entry(rows, 3)}</p>
        {move || is_asking.get().then(dialog)}
    }
}

fn main() {
    let builder = Store::builder(Db::default())
        .watch(Select(|db: &Db| db.count / 1000), |it| Event::Reached(*it));
    let tools = Devtools::new().history(20).show::<Parity>();
    let recorder = Recorder::new().redact("password");
    let builder = match window().location().search().as_deref() {
        Ok("?recorder-first") => builder.with(recorder).with(tools),
        Ok("?recorder-last") => builder.with(tools).with(recorder),
        _ => builder.with(tools),
    };
    builder.mount(|| {
        let store = use_store::<Db>();
        view! {
            <h1>{store.subscribe(count)}</h1>
            <p id="large">{store.select(|db| db.large)}</p>
            <p id="reply">{store.select(|db| format!("{:?}", db.reply))}</p>
            <button on:click=move |_| store.dispatch(Event::Add(1))>"add"</button>
            <input aria-label="unbound" />
            {(window().location().search().as_deref() == Ok("?extras")).then(extras)}
            <div style="height: 3000px" />
        }
    });
}
