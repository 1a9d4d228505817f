use std::{
    fmt::{self, Debug},
    io,
    pin::pin,
    sync::{Arc, Mutex},
};

use axum::{http::request::Parts, routing::MethodRouter};
use futures::FutureExt;
use leptos_domino::Builder;
use tokio::sync::Semaphore;

use crate::{
    Access, Limits, Node, Peer, Service,
    door::{Door, FromRequest},
    hub::{Guard, Rules},
    memory,
    node::Database,
    origin::Origins,
    rooms::{Rooms, Run},
};

/// Makes the store of a room. That of the only room gives one, and then none.
pub(crate) type Factory<A> = Arc<dyn Fn(&str) -> Option<Builder<A>> + Send + Sync>;

/// The rooms, their database, and the id below that of the first peer.
pub(crate) type Opened<C> = (Arc<Rooms<C>>, Option<Arc<dyn Database>>, u64);

/// A [`Service`] on its way to being a route of an axum router.
#[must_use = "a server does nothing until `.start()` has made it a route"]
pub struct Server<A: Service> {
    factory: Factory<A>,
    /// `None` if there is one room.
    key: Option<FromRequest<String>>,
    guards: Vec<Guard<A>>,
    context: FromRequest<A::Context>,
    origins: Origins,
    limits: Limits,
    #[cfg(feature = "durable")]
    durable: Option<crate::Durable<A>>,
}

impl<A: Service> Server<A> {
    /// A server with one store, which runs for as long as the server does. `store` is called on the
    /// store's own thread, so nothing in the app needs to be `Send`.
    pub fn new(store: impl FnOnce() -> Builder<A> + Send + 'static) -> Self {
        let store = Mutex::new(Some(store));
        Self::of(Arc::new(move |_| store.lock().ok()?.take().map(|store| store())), None)
    }

    /// A server with a store for each room. `key` says which room a request is for, in up to 200
    /// bytes, or turns it away with a reason. A room is loaded for its first peer, on the core with
    /// the fewest, and put away when it has been [idle](Limits::idle).
    pub fn rooms(
        key: impl Fn(&Parts) -> Result<String, String> + Send + Sync + 'static,
        store: impl Fn(&str) -> Builder<A> + Send + Sync + 'static,
    ) -> Self {
        Self::of(Arc::new(move |key| Some(store(key))), Some(Box::new(key)))
    }

    fn of(factory: Factory<A>, key: Option<FromRequest<String>>) -> Self {
        Self {
            factory,
            key,
            guards: Vec::new(),
            context: Box::new(|_: &Parts| Ok(A::Context::default())),
            origins: Origins::default(),
            limits: Limits::default(),
            #[cfg(feature = "durable")]
            durable: None,
        }
    }

    /// Keeps the state in a database. Nothing then leaves the server before it is committed.
    #[cfg(feature = "durable")]
    pub fn durable(self, durable: crate::Durable<A>) -> Self {
        Self { durable: Some(durable), ..self }
    }

    /// Makes a new peer's context from its HTTP request, or turns it away with a reason, which
    /// the client gets as its link's state.
    pub fn context(
        self,
        context: impl Fn(&Parts) -> Result<A::Context, String> + Send + Sync + 'static,
    ) -> Self {
        Self { context: Box::new(context), ..self }
    }

    /// Adds an interceptor that every event, call and subscription must pass. The peer gets its
    /// error as the reason. Subscriptions are checked again whenever their peer is
    /// [changed](crate::ChangePeer), and ended if they no longer pass.
    pub fn authorize(
        mut self,
        guard: impl Fn(&Peer<A::Context>, &Access<'_, A::Protocol>) -> Result<(), String>
        + Send
        + 'static,
    ) -> Self {
        self.guards.push(Box::new(guard));
        self
    }

    /// Lets pages of another origin connect, such as `https://app.example`. By default only pages
    /// of the server's own host may, and clients that are no browser and send no `Origin`.
    pub fn allow_origin(mut self, origin: impl Into<String>) -> Self {
        self.origins.allow(&origin.into());
        self
    }

    /// Sets the limits.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// [Opens](Self::open) it, and returns only the route. With a database, this blocks.
    pub fn start<S: Clone + Send + Sync + 'static>(self) -> io::Result<MethodRouter<S>> {
        let mut opening = pin!(self.open());
        // Without one nothing waits, and `block_on` must not be called inside itself.
        let node = opening.as_mut().now_or_never();
        Ok(node.unwrap_or_else(|| futures::executor::block_on(opening))?.route())
    }

    /// Opens the database, if there is one, and starts the threads. They end when the node, its
    /// routes and all their connections are gone.
    pub async fn open(self) -> io::Result<Node<A>> {
        let (limits, tally) = (Arc::new(self.limits), Arc::default());
        let seats = Arc::new(Semaphore::new(limits.peers.min(Semaphore::MAX_PERMITS)));
        let rules = Rules { guards: Mutex::new(self.guards), limits, tally: Arc::clone(&tally) };
        let (factory, rules, is_single) = (self.factory, Arc::new(rules), self.key.is_none());
        #[cfg(feature = "durable")]
        let (rooms, database, last_id) = match self.durable {
            Some(durable) => durable.open(factory, rules, is_single).await?,
            None => in_memory(factory, rules, is_single)?,
        };
        #[cfg(not(feature = "durable"))]
        let (rooms, database, last_id) = in_memory(factory, rules, is_single)?;
        let door = Door {
            key: self.key.unwrap_or_else(|| Box::new(|_| Ok(String::new()))),
            context: self.context,
            origins: self.origins,
            seats,
            rooms,
            last_id: last_id.into(),
        };
        Ok(Node { door: Arc::new(door), tally, database })
    }
}

fn in_memory<A: Service>(
    factory: Factory<A>,
    rules: Arc<Rules<A>>,
    is_single: bool,
) -> io::Result<Opened<A::Context>> {
    let limits = rules.limits.clone();
    let run: Run<A::Context> = Arc::new(move |lease| match factory(&lease.key) {
        Some(builder) => Box::pin(memory::run(builder, rules.clone(), lease)),
        None => Box::pin(async {}),
    });
    Ok((Rooms::start(run, is_single, limits)?, None, 0))
}

impl<A: Service> Debug for Server<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server").field("limits", &self.limits).finish_non_exhaustive()
    }
}
