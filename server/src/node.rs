use std::{
    fmt::{self, Debug},
    sync::Arc,
};

use axum::{
    http::request::Parts,
    response::IntoResponse,
    routing::{MethodFilter, MethodRouter, on},
};
use futures::future::BoxFuture;
use tokio::{sync::Semaphore, time::timeout};

use crate::{Counters, Service, counters::Tally, door::Door, upgrade::Upgrade};

/// What a node needs of its database.
pub(crate) trait Database: Send + Sync {
    fn health(&self) -> Result<(), String>;
    fn close(&self) -> BoxFuture<'_, ()>;
}

/// A [`Server`](crate::Server) that is running, for its operator. Clones are the same node.
pub struct Node<A: Service> {
    pub(crate) door: Arc<Door<A::Context>>,
    pub(crate) tally: Arc<Tally>,
    pub(crate) database: Option<Arc<dyn Database>>,
}

impl<A: Service> Node<A> {
    /// The route for an axum router.
    pub fn route<S: Clone + Send + Sync + 'static>(&self) -> MethodRouter<S> {
        let door = self.door.clone();
        // A WebSocket over HTTP/2 opens with `CONNECT`.
        on(MethodFilter::GET.or(MethodFilter::CONNECT), move |upgrade: Upgrade, request: Parts| {
            let response = door.admit::<A::Protocol>(upgrade, &request);
            std::future::ready(response.unwrap_or_else(IntoResponse::into_response))
        })
    }

    /// Whether it can serve, or why not. It does not wait for the database, but says how that
    /// answered last.
    pub fn health(&self) -> Result<(), String> {
        if self.door.rooms.is_closing() {
            return Err("the server is shutting down".to_owned());
        }
        if self.door.rooms.is_broken() {
            return Err("the store has failed to start".to_owned());
        }
        self.tally.fault().clone().map_or(Ok(()), Err)?;
        self.database.as_ref().map_or(Ok(()), |database| database.health())
    }

    /// Its counters.
    pub fn counters(&self) -> Counters {
        let Door { rooms, seats, .. } = &*self.door;
        let peers = rooms.limits.peers.min(Semaphore::MAX_PERMITS) - seats.available_permits();
        self.tally.read(peers, *rooms.running.borrow())
    }

    /// Takes no more peers or messages, answers those that wait, closes the connections so that
    /// their clients connect again, and commits that they have left. It waits no longer than
    /// [`Limits::patience`](crate::Limits::patience) for the rooms.
    pub async fn shutdown(&self) {
        let rooms = &self.door.rooms;
        rooms.close();
        let mut running = rooms.running.subscribe();
        if timeout(rooms.limits.patience, running.wait_for(|count| *count == 0)).await.is_err() {
            tracing::warn!("shutting down, though not every room has ended");
        }
        if let Some(database) = &self.database {
            database.close().await;
        }
    }
}

impl<A: Service> Clone for Node<A> {
    fn clone(&self) -> Self {
        Self { door: self.door.clone(), tally: self.tally.clone(), database: self.database.clone() }
    }
}

impl<A: Service> Debug for Node<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Node").field(&self.counters()).finish()
    }
}
