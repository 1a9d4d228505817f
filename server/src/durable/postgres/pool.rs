//! Connections. They are driven on the database's own thread, where no handler holds them up.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tokio::{
    runtime::Handle,
    sync::{Notify, Semaphore, SemaphorePermit},
    task::AbortHandle,
    time::timeout,
};
use tokio_postgres::{AsyncMessage, Client, Notification, config::SslMode};

use super::{
    address::Address,
    session::{Error, Statements},
};

/// How many rooms of a node can be in the database at once.
const SIZE: usize = 16;

pub(super) struct Pool {
    pub(super) address: Arc<Address>,
    runtime: Handle,
    idle: Mutex<Vec<(Link, Statements)>>,
    has_idle: Notify,
    permits: Semaphore,
}

/// A connection that is cut when it is dropped, which ends its transaction.
pub(super) struct Link {
    pub(super) client: Client,
    driver: AbortHandle,
}

impl Drop for Link {
    fn drop(&mut self) {
        self.driver.abort();
    }
}

impl Pool {
    pub(super) fn new(address: Address, runtime: Handle) -> Self {
        let (address, permits) = (Arc::new(address), Semaphore::new(SIZE));
        Self { address, runtime, idle: Mutex::default(), has_idle: Notify::new(), permits }
    }

    pub(super) async fn take(&self) -> Result<((Link, Statements), SemaphorePermit<'_>), Error> {
        let permit = self.permits.acquire().await.map_err(|_| Error::Silent)?;
        loop {
            let mut idle = std::iter::from_fn(|| self.idle().pop());
            if let Some(idle) = idle.find(|(link, _)| !link.client.is_closed()) {
                return Ok((idle, permit));
            }
            match self.open().await {
                // It makes do with those that it has.
                Err(error) if error.is_at_limit() => {
                    tracing::debug!(%error, "waiting for a connection");
                    let _ = timeout(self.address.patience / 5, self.has_idle.notified()).await;
                }
                opened => return Ok((opened?, permit)),
            }
        }
    }

    async fn open(&self) -> Result<(Link, Statements), Error> {
        let address = self.address.clone();
        let opening = async move {
            let link = connect(&address, drop).await?;
            // A plan is kept, and one that is made for an empty table would read all of a full one.
            // A commit that is not on the disk must not be acknowledged.
            let settings = "SET enable_seqscan = off; SET plan_cache_mode = force_generic_plan;
                SET jit = off; SELECT set_config('synchronous_commit', 'on', false)
                WHERE current_setting('synchronous_commit') = 'off'";
            link.client.batch_execute(settings).await?;
            let statements = Statements::prepare(&link.client).await?;
            Ok::<_, Error>((link, statements))
        };
        let patience = self.address.patience;
        let opened = self.runtime.spawn(async move { timeout(patience * 2, opening).await });
        opened.await.map_err(|_| Error::Silent)??
    }

    pub(super) fn give_back(&self, connection: (Link, Statements)) {
        self.idle().push(connection);
        self.has_idle.notify_one();
    }

    pub(super) fn clear(&self) {
        self.idle().clear();
    }

    fn idle(&self) -> MutexGuard<'_, Vec<(Link, Statements)>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) async fn connect(
    address: &Address,
    hear: impl Fn(Notification) + Send + 'static,
) -> Result<Link, Error> {
    let mut connected = address.config.connect(address.tls.clone()).await;
    if connected.is_err() && address.config.get_ssl_mode() == SslMode::Prefer {
        let mut plain = address.config.clone();
        let again = plain.ssl_mode(SslMode::Disable).connect(address.tls.clone()).await;
        connected = again.or(connected);
    }
    let (client, mut connection) = connected?;
    let driver = tokio::spawn(async move {
        while let Some(Ok(message)) = std::future::poll_fn(|cx| connection.poll_message(cx)).await {
            if let AsyncMessage::Notification(notification) = message {
                hear(notification);
            }
        }
    });
    let link = Link { client, driver: driver.abort_handle() };
    // The first is what takes a room from a node that is frozen, whose commit then finds no
    // transaction. Without the second, a backend would wait on after its node has given up.
    let settings = format!(
        "SET idle_in_transaction_session_timeout = {}; SET lock_timeout = {};
        SET default_transaction_isolation = 'read committed'",
        address.patience.as_millis(),
        address.patience.as_millis() * 5 / 2,
    );
    link.client.batch_execute(&settings).await?;
    Ok(link)
}
