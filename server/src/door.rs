//! From a request to a connection.

use std::sync::{
    Arc,
    atomic::{AtomicU64, Ordering},
};

use axum::{
    http::{StatusCode, request::Parts},
    response::Response,
};
use leptos_domino::remote::{PeerId, Protocol};
use tokio::sync::Semaphore;

use crate::{
    connection::{Connection, Ticket},
    origin::Origins,
    rooms::Rooms,
    socket::Socket,
    upgrade::Upgrade,
};

/// A key is a part of every row's, and a database limits that.
const KEY_BYTES: usize = 200;

pub(crate) type FromRequest<T> = Box<dyn Fn(&Parts) -> Result<T, String> + Send + Sync>;

pub(crate) struct Door<C> {
    pub(crate) key: FromRequest<String>,
    pub(crate) context: FromRequest<C>,
    pub(crate) origins: Origins,
    pub(crate) seats: Arc<Semaphore>,
    pub(crate) rooms: Arc<Rooms<C>>,
    pub(crate) last_id: AtomicU64,
}

impl<C: Send + 'static> Door<C> {
    pub(crate) fn admit<P: Protocol>(
        &self,
        upgrade: Upgrade,
        request: &Parts,
    ) -> Result<Response, (StatusCode, String)> {
        let unavailable = |why: &str| (StatusCode::SERVICE_UNAVAILABLE, why.to_owned());
        self.origins.admit(request).map_err(|why| (StatusCode::FORBIDDEN, why))?;
        if self.rooms.is_closing() {
            return Err(unavailable("the server is shutting down"));
        }
        let seat = self.seats.clone().try_acquire_owned();
        let seat = seat.map_err(|_| unavailable("the server is full"))?;
        // A browser hides the status of a failed upgrade, so the handshake gives this refusal.
        let (ticket, rooms) = (self.ticket(request), self.rooms.clone());
        let id = PeerId(self.last_id.fetch_add(1, Ordering::Relaxed) + 1);
        Ok(upgrade.then(async move |stream| {
            let socket = Socket::new(stream, &rooms.limits);
            Connection::new(id, socket, rooms).serve::<P>(ticket, seat).await;
        }))
    }

    fn ticket(&self, request: &Parts) -> Ticket<C> {
        let key = (self.key)(request)?;
        if key.len() > KEY_BYTES || key.contains('\0') {
            return Err(format!("a room's key may have {KEY_BYTES} bytes, and no NUL"));
        }
        Ok((key, (self.context)(request)?))
    }
}
