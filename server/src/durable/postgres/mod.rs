//! A database that several nodes share. A room's row is its lock, and the log tells the other nodes
//! what was done under it. A node's peers count while it is alive and has a *seat* in their room.
//! It takes that with each commit that writes a peer, and gives it up once the room is not loaded.

mod address;
mod pool;
mod session;
mod watch;

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex, MutexGuard, PoisonError, Weak},
    time::{Duration, Instant},
};

use futures::channel::oneshot;
use tokio::sync::{Notify, mpsc};

pub(super) use self::session::Session;
use self::{address::Address, pool::Pool};
use super::storage::{Bell, Failure, News, Position, Row};

pub(super) struct Postgres {
    node: u64,
    shared: Arc<Shared>,
    /// The thread ends when this is used or gone.
    closing: mpsc::UnboundedSender<oneshot::Sender<()>>,
}

/// Between the rooms and the thread that keeps watch.
struct Shared {
    pool: Pool,
    patience: Duration,
    state: Mutex<State>,
    has_committed: Notify,
}

#[derive(Default)]
struct State {
    /// Why the database is away, if it is.
    trouble: Option<String>,
    /// Why and when it has turned down the last commit, if it has.
    rejection: Option<(String, Instant)>,
    bells: BTreeMap<Arc<str>, Weak<Bell>>,
    /// The commits that the other nodes have not been told of.
    untold: BTreeMap<Arc<str>, Position>,
}

impl Shared {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Postgres {
    pub(super) async fn open(url: &str, patience: Duration) -> Result<Self, String> {
        let address = Address::parse(url, patience)?;
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        let runtime = runtime.map_err(|error| error.to_string())?;
        let pool = Pool::new(address, runtime.handle().clone());
        let (state, has_committed) = Default::default();
        let shared = Arc::new(Shared { pool, patience, state, has_committed });
        let ((closing, closed), (tell, told)) = (mpsc::unbounded_channel(), oneshot::channel());
        let watch = watch::keep(shared.clone(), tell, closed);
        let thread = std::thread::Builder::new().name("domino-postgres".to_owned());
        thread.spawn(move || runtime.block_on(watch)).map_err(|error| error.to_string())?;
        let node = told.await.unwrap_or_else(|error| Err(error.to_string()));
        let node = node.map_err(|why| format!("PostgreSQL cannot be opened: {why}"))?;
        Ok(Self { node, shared, closing })
    }

    pub(super) fn node(&self) -> u64 {
        self.node
    }

    pub(super) fn hang(&self, room: &Arc<str>, bell: &Arc<Bell>) {
        self.shared.state().bells.insert(room.clone(), Arc::downgrade(bell));
    }

    pub(super) fn health(&self) -> Result<(), String> {
        let State { trouble, rejection, .. } = &*self.shared.state();
        // It is forgotten, since a node that is taken for ill gets no more to commit.
        let rejection = rejection.as_ref().filter(|(_, at)| at.elapsed() < self.shared.patience);
        trouble.as_ref().or(rejection.map(|(why, _)| why)).cloned().map_or(Ok(()), Err)
    }

    pub(super) async fn close(&self) {
        let (tell, told) = oneshot::channel();
        let _ = self.closing.send(tell);
        let _ = told.await;
    }

    pub(super) async fn load(&self, room: &str) -> Result<(Position, Vec<Row>), Failure> {
        self.with_session(async |session| session.load(room).await).await
    }

    pub(super) async fn since(&self, room: &str, position: Position) -> Result<News, Failure> {
        self.with_session(async |session| session.since(room, position).await).await
    }

    pub(super) async fn lock(
        &self,
        room: &str,
        position: Position,
    ) -> Result<(Session<'_>, News, Vec<u64>), Failure> {
        self.with_session(async |session| session.lock(room, position).await).await
    }

    pub(super) async fn session(&self) -> Result<Session<'_>, Failure> {
        self.with_session(async |session| Ok(session)).await
    }

    /// A connection that has lain in the pool may have been cut meanwhile. Then it tries a new one.
    async fn with_session<'a, T>(
        &'a self,
        work: impl AsyncFn(Session<'a>) -> Result<T, session::Error>,
    ) -> Result<T, Failure> {
        self.shared.state().trouble.clone().map_or(Ok(()), |why| Err(Failure::Away(why)))?;
        let mut result = async { work(Session::open(&self.shared, self.node).await?).await }.await;
        if result.as_ref().is_err_and(session::Error::is_cut) {
            self.shared.pool.clear();
            result = async { work(Session::open(&self.shared, self.node).await?).await }.await;
        }
        result.map_err(|error| Failure::Away(error.to_string()))
    }
}
