//! Rooms whose state is in a database.
//!
//! A room takes a *turn*: it locks its row, catches up with the other nodes, handles the messages
//! that wait, and commits the rows that differ. Only then does anything leave the node.
//! With no peers on other nodes, it first tries without the lock, and starts over if it was behind.

mod brake;
mod claim;
mod commit;
mod desk;
mod doubt;
mod draft;
mod follow;
mod nulls;
mod parts;
mod postgres;
mod replica;
mod room;
mod sqlite;
mod storage;
mod turn;

use std::{
    fmt::{self, Debug},
    hash::Hash,
    io,
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
    time::Duration,
};

use futures::channel::oneshot;
use leptos_domino::Table;
use serde::{Serialize, de::DeserializeOwned};

use self::{
    parts::Parts,
    storage::{NODE_SHIFT, Storage},
};
use crate::{
    Service,
    hub::Rules,
    node::Database,
    receipts::Receipts,
    rooms::{Rooms, Run},
    server::{Factory, Opened},
};

/// Where a [`Server`](crate::Server) keeps its state, and which parts of the db those are.
///
/// ```
/// # use leptos_domino::Table;
/// # use leptos_domino_server::Durable;
/// #[derive(Clone)]
/// struct Board {
///     cards: Table<u32, String>,
///     last_id: u32,
/// }
///
/// let durable = Durable::new("boards.sqlite")
///     .table("cards", |db: &mut Board| &mut db.cards)
///     .value("last_id", |db| &mut db.last_id);
/// ```
#[must_use = "give it to `Server::durable`"]
pub struct Durable<A> {
    place: PathBuf,
    parts: Parts<A>,
    copy: fn(&A) -> A,
    patience: Duration,
    /// The first mistake, for `open` to report.
    mistake: Option<String>,
}

impl<A: Clone + 'static> Durable<A> {
    /// In the SQLite file of that name, or, for a `postgres://` URL, in a database that several
    /// nodes may share. The db is cloned for each message, to take back one that fails, so whatever
    /// is large belongs in a [`Table`].
    pub fn new(file_or_url: impl AsRef<Path>) -> Self {
        let (place, patience) = (file_or_url.as_ref().to_owned(), Duration::from_secs(5));
        Self { place, parts: Parts::default(), copy: A::clone, patience, mistake: None }
    }

    /// Keeps a table under `name`, row by row, in its order.
    pub fn table<K, V>(mut self, name: &str, table: fn(&mut A) -> &mut Table<K, V>) -> Self
    where
        K: Eq + Hash + Clone + Serialize + DeserializeOwned + 'static,
        V: Serialize + DeserializeOwned + 'static,
    {
        self.check(name);
        self.parts.add_table(name, table);
        self
    }

    /// Keeps a value under `name`. It is written whole when it has changed.
    pub fn value<T>(mut self, name: &str, value: fn(&mut A) -> &mut T) -> Self
    where
        T: PartialEq + Serialize + DeserializeOwned + 'static,
    {
        self.check(name);
        self.parts.add_value(name, value);
        self
    }

    /// Adds a version to the value, or to each row of the table, that was named last. The first call
    /// takes version 1 to 2, the next takes 2 to 3, and so on. Every node runs the steps as it reads
    /// an old row, so they must be pure.
    pub fn migrate<Old: DeserializeOwned + 'static, New: Serialize + 'static>(
        mut self,
        step: fn(Old) -> New,
    ) -> Self {
        if !self.parts.add_migration(step) {
            self.mistake.get_or_insert("`migrate` must follow `table` or `value`".to_owned());
        }
        self
    }

    /// How long a node may be silent before the others take its rooms and see its peers off:
    /// 5 seconds, and at least a tenth of one. Handlers must be far quicker, since the rooms of a
    /// core wait for each other. All nodes should have the same.
    pub fn patience(self, patience: Duration) -> Self {
        let (least, most) = (Duration::from_millis(100), Duration::from_secs(24 * 60 * 60));
        Self { patience: patience.clamp(least, most), ..self }
    }

    fn check(&mut self, name: &str) {
        if !(1..=100).contains(&name.len()) || name.starts_with('$') || name.contains('\0') {
            let rule = "must have 1 to 100 bytes, no NUL, and no `$` at its start";
            self.mistake.get_or_insert(format!("the name {name:?} {rule}"));
        } else if self.parts.has(name) {
            self.mistake.get_or_insert(format!("two parts have the name {name:?}"));
        }
    }
}

/// What all rooms share.
struct Setting<A: Service> {
    factory: Factory<A>,
    rules: Arc<Rules<A>>,
    parts: Parts<A>,
    receipts: Parts<Receipts>,
    copy: fn(&A) -> A,
    storage: Arc<Storage>,
    patience: Duration,
    is_single: bool,
    /// Who waits to hear that the only room has started.
    opener: Mutex<Option<oneshot::Sender<Result<(), String>>>>,
}

impl<A: Service> Setting<A> {
    /// How much may be sent at once, so that a peer which keeps up is not dropped for its backlog.
    fn burst_bytes(&self) -> usize {
        self.rules.limits.backlog_bytes / 4
    }
}

impl<A: Service> Durable<A> {
    pub(crate) async fn open(
        self,
        factory: Factory<A>,
        rules: Arc<Rules<A>>,
        is_single: bool,
    ) -> io::Result<Opened<A::Context>> {
        let Self { place, parts, copy, patience, mistake } = self;
        if let Some(mistake) = mistake {
            return Err(io::Error::new(io::ErrorKind::InvalidInput, mistake));
        }
        let storage = Arc::new(Storage::open(place, patience).await.map_err(io::Error::other)?);
        let (limits, (tell, told)) = (rules.limits.clone(), oneshot::channel());
        let setting = Arc::new(Setting {
            factory,
            rules,
            parts,
            receipts: Parts::of_receipts(),
            copy,
            storage: storage.clone(),
            patience,
            is_single,
            opener: Mutex::new(Some(tell).filter(|_| is_single)),
        });
        let run: Run<A::Context> = Arc::new(move |lease| Box::pin(room::run(&setting, lease)));
        let rooms = Rooms::start(run, is_single, limits)?;
        if is_single {
            let started =
                told.await.unwrap_or_else(|_| Err("the store failed to start".to_owned()));
            if let Err(why) = started {
                storage.close().await;
                return Err(io::Error::other(why));
            }
        }
        let last_id = storage.node() << NODE_SHIFT;
        Ok((rooms, Some(storage), last_id))
    }
}

/// The place is left out, since a URL may hold a password.
impl<A> Debug for Durable<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Durable").field("patience", &self.patience).finish_non_exhaustive()
    }
}
