use std::{
    fmt::{self, Debug},
    io,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
};

use axum::{
    http::{StatusCode, request::Parts},
    response::{IntoResponse, Response},
    routing::{MethodFilter, MethodRouter, on},
};
use leptos_domino::{Builder, remote::PeerId};
use tokio::{sync::Semaphore, task::LocalSet};

use crate::{
    Access, Limits, Peer, Service,
    connection::Connection,
    hub::{Guard, Hub},
    inbox::{Inbox, Sender},
    origin::Origins,
    socket::Socket,
    upgrade::Upgrade,
};

type NewContext<C> = Box<dyn Fn(&Parts) -> Result<C, String> + Send + Sync>;

/// A [`Service`] on its way to being a route of an axum router.
#[must_use = "a server does nothing until `.start()` has made it a route"]
pub struct Server<A: Service> {
    store: Box<dyn FnOnce() -> Builder<A> + Send>,
    guards: Vec<Guard<A>>,
    context: NewContext<A::Context>,
    origins: Origins,
    limits: Limits,
}

impl<A: Service> Server<A> {
    /// `store` is called on the store's own thread, so nothing in the app needs to be `Send`.
    pub fn new(store: impl FnOnce() -> Builder<A> + Send + 'static) -> Self {
        let context = Box::new(|_: &Parts| Ok(A::Context::default()));
        Self {
            store: Box::new(store),
            guards: Vec::new(),
            context,
            origins: Origins::default(),
            limits: Limits::default(),
        }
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

    /// Starts the store's thread, and returns the route. The thread ends when the route and all its
    /// connections are gone.
    pub fn start<S: Clone + Send + Sync + 'static>(self) -> io::Result<MethodRouter<S>> {
        let Self { store, guards, context, origins, limits } = self;
        let (limits, (hub, inbox)) = (Arc::new(limits), Inbox::new());
        let (runtime, own_limits) =
            (tokio::runtime::Builder::new_current_thread().enable_all().build()?, limits.clone());
        std::thread::Builder::new().name("domino".to_owned()).spawn(move || {
            LocalSet::new().block_on(&runtime, Hub::run(store(), guards, own_limits, inbox));
        })?;

        let seats = Arc::new(Semaphore::new(limits.peers.min(Semaphore::MAX_PERMITS)));
        let door = Arc::new(Door::<A> {
            context,
            origins,
            limits,
            seats,
            hub,
            last_id: AtomicU64::new(0),
        });
        // A WebSocket over HTTP/2 opens with `CONNECT`.
        Ok(on(
            MethodFilter::GET.or(MethodFilter::CONNECT),
            move |upgrade: Upgrade, request: Parts| {
                std::future::ready(
                    door.admit(upgrade, &request).unwrap_or_else(IntoResponse::into_response),
                )
            },
        ))
    }
}

struct Door<A: Service> {
    context: NewContext<A::Context>,
    origins: Origins,
    limits: Arc<Limits>,
    seats: Arc<Semaphore>,
    hub: Sender<A::Context>,
    last_id: AtomicU64,
}

impl<A: Service> Door<A> {
    fn admit(&self, upgrade: Upgrade, request: &Parts) -> Result<Response, (StatusCode, String)> {
        self.origins.admit(request).map_err(|why| (StatusCode::FORBIDDEN, why))?;
        let seat = (self.seats.clone().try_acquire_owned())
            .map_err(|_| (StatusCode::SERVICE_UNAVAILABLE, "the server is full".to_owned()))?;
        // A browser hides the status of a failed upgrade, so the handshake gives this refusal.
        let context = (self.context)(request);
        let (id, hub, limits) = (
            PeerId(self.last_id.fetch_add(1, Ordering::Relaxed) + 1),
            self.hub.clone(),
            self.limits.clone(),
        );
        Ok(upgrade.then(async move |stream| {
            let socket = Socket::new(stream, &limits);
            Connection::new(id, socket, hub, limits).serve::<A::Protocol>(context, seat).await;
        }))
    }
}

impl<A: Service> Debug for Server<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server").field("limits", &self.limits).finish_non_exhaustive()
    }
}
