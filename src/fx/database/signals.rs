//! How tabs tell each other of commits, and take turns.

use futures::channel::oneshot;
use gloo::events::EventListener;
use js_sys::{Function, Object, Promise, Reflect};
use uuid::Uuid;
use wasm_bindgen::{JsCast, JsValue, closure::Closure, prelude::wasm_bindgen};
use wasm_bindgen_futures::JsFuture;
use web_sys::{AbortController, BroadcastChannel, MessageChannel, MessageEvent};

use super::{Database, job::Head};
use crate::{Cofx, Fx, NewUuid, Reply, page};

/// The source that replies with a shelf's head after each commit, also of this tab, and with `None`
/// after an erasure. It only wakes: what has changed is read from the database.
#[derive(Debug)]
pub(crate) struct Commits(pub(crate) Database, pub(crate) String);

struct Channel(BroadcastChannel);

impl Channel {
    fn of(database: Database) -> Option<Self> {
        page::window().and_then(|_| BroadcastChannel::new(&database.full_name()).ok()).map(Self)
    }
}

impl Drop for Channel {
    fn drop(&mut self) {
        self.0.close();
    }
}

/// As `{id} {commits} {shelf}`. Anything else is for all shelves.
pub(super) fn announce(database: Database, shelf: Option<&str>, head: Head) {
    let text = shelf.map(|shelf| format!("{} {} {shelf}", head.id, head.commits));
    Channel::of(database).map(|it| it.0.post_message(&text.unwrap_or_default().into()));
}

fn announced(text: &str) -> Option<(Head, &str)> {
    let mut words = text.splitn(3, ' ');
    let (id, commits) = (words.next()?.parse().ok()?, words.next()?.parse().ok()?);
    Some((Head { id, commits, erasure: 0 }, words.next()?))
}

impl Fx for Commits {
    type Output = Option<Head>;

    async fn run(self, reply: Reply<Self::Output>) {
        let Some(channel) = Channel::of(self.0) else { return };
        let _listener = EventListener::new(&channel.0, "message", move |event| {
            let text = event.unchecked_ref::<MessageEvent>().data().as_string().unwrap_or_default();
            match announced(&text) {
                Some((_, shelf)) if shelf != self.1 => {}
                heard => reply.send(heard.map(|it| it.0)),
            }
        });
        std::future::pending().await
    }
}

/// The effect that replies when no other tab has this lock, and holds it until it is cancelled. A
/// page that is no secure context has no locks, and there it replies at once.
#[derive(Debug, PartialEq)]
pub(crate) struct Lock(pub(crate) Database, pub(crate) String);

#[wasm_bindgen]
extern "C" {
    // `web-sys` has it only behind an unstable flag.
    #[wasm_bindgen(catch, js_namespace = ["navigator", "locks"], js_name = request)]
    fn request_lock(name: &str, options: &Object, held: &JsValue) -> Result<Promise, JsValue>;
}

struct Release(AbortController, Option<Function>);

impl Drop for Release {
    fn drop(&mut self) {
        self.0.abort();
        self.1.as_ref().map(|resolve| resolve.call0(&JsValue::NULL));
    }
}

impl Lock {
    async fn hold(&self, reply: &Reply<()>) -> Result<(), JsValue> {
        page::window().ok_or(JsValue::NULL)?;
        let (mut release, options) = (Release(AbortController::new()?, None), Object::new());
        let released = Promise::new(&mut |resolve, _| release.1 = Some(resolve));
        Reflect::set(&options, &"signal".into(), &release.0.signal())?;
        let reply = reply.clone();
        let held = Closure::<dyn Fn() -> Promise>::new(move || {
            reply.send(());
            released.clone()
        });
        let name = format!("{}/{}", self.0.full_name(), self.1);
        JsFuture::from(request_lock(&name, &options, &held.into_js_value())?).await.map(drop)
    }
}

impl Fx for Lock {
    type Output = ();

    async fn run(self, reply: Reply<()>) {
        if self.hold(&reply).await.is_err() {
            reply.send(());
        }
    }
}

/// The effect that replies in a later task. A timer would be slowed down in a hidden tab.
#[derive(Debug)]
pub(crate) struct Breath;

impl Fx for Breath {
    type Output = ();

    async fn run(self, reply: Reply<()>) {
        if let Some(channel) = page::window().and_then(|_| MessageChannel::new().ok()) {
            let ((tell, told), port) = (oneshot::channel(), channel.port1());
            let _listener = EventListener::once(&port, "message", move |_| _ = tell.send(()));
            port.start();
            if channel.port2().post_message(&JsValue::NULL).is_ok() {
                let _ = told.await;
            }
            port.close();
        }
        reply.send(());
    }
}

/// The coeffect for an id that no other tab has. In tests, [`NewUuid`] is the same in each store.
#[derive(Debug)]
pub(crate) struct UniqueId;

impl Cofx for UniqueId {
    type Value = Uuid;

    fn read(&self) -> Uuid {
        NewUuid.read()
    }
}
