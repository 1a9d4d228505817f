use std::{
    fmt::{self, Debug},
    hash::Hash,
    marker::PhantomData,
    rc::Rc,
};

use serde::{Serialize, de::DeserializeOwned};

use super::{
    super::format::Format, RowChanges, RowKey, RowValue, RowsStatus, disk::Disk, edits::Merge,
    syncing::Syncing, tab::Tab,
};
use crate::{
    App, Builder, Effects, Eval, Plugin, Subscription, Table, Value,
    database::{Database, Erase, shelf::Shelf, worker::Worker},
    effect::repair::Replaced,
    interceptor::{Interceptor, Turn},
    plugin::share,
    storage::Stored,
    table::TableKey,
};

/// The plugin that saves a table row by row in IndexedDB, with its order (feature `indexeddb`).
///
/// A save costs what has changed. Tabs merge their edits by row: a row that one has deleted stays
/// deleted, and of two edits to one row the later write wins, unless there is a [`merge`](Self::merge).
#[must_use = "add it to the store with `.with(rows)`"]
pub struct PersistRows<A: App, S, Form, K: Eq + Hash + Clone, V> {
    shelf: Shelf,
    part: S,
    loaded: fn(RowChanges<K, V>) -> A::Event,
    status: Option<fn(RowsStatus) -> A::Event>,
    format: Format,
    merge: Option<Merge<V>>,
    adopted: Option<Stored>,
    form: PhantomData<Form>,
}

impl<A: App, S, Form, K, V> PersistRows<A, S, Form, K, V>
where
    S: Subscription<A, Form, Output = Table<K, V>> + Clone,
    K: TableKey + Serialize + DeserializeOwned,
    V: Value + Serialize + DeserializeOwned,
{
    /// Saves `table` under `name`. The handler of `loaded` applies what was stored: soon after the
    /// store has started, and whenever another tab has saved.
    pub fn new(
        database: Database,
        name: &str,
        table: S,
        loaded: fn(RowChanges<K, V>) -> A::Event,
    ) -> Self {
        let (shelf, (status, format, merge, adopted, form)) =
            (Shelf::new(database, format!("rows/{name}")), Default::default());
        Self { shelf, part: table, loaded, status, format, merge, adopted, form }
    }

    /// Adds a version of a row, as [`Persist::migrate`](super::super::Persist::migrate) does for a
    /// whole value. A row is migrated as it is read, and written anew when it next changes.
    pub fn migrate<Old: DeserializeOwned + 'static, New: Serialize + 'static>(
        mut self,
        step: fn(Old) -> New,
    ) -> Self {
        self.format.add(step);
        self
    }

    /// Decides a row that two tabs have changed at once. It gets the row as both knew it, unless both
    /// have added it, then this tab's, and then the other's. It runs in one tab, and all get its result.
    pub fn merge(self, merge: impl Fn(Option<&V>, &V, &V) -> V + 'static) -> Self {
        Self { merge: Some(Box::new(merge)), ..self }
    }

    /// Takes over what [`Persist`](super::super::Persist) has saved, and removes that after the
    /// commit. It must be a `Table`, or a list whose rows have their key as `id`. Each row has the
    /// version that the whole had, so give as many migrations.
    pub fn adopt(self, source: Stored) -> Self {
        Self { adopted: Some(source), ..self }
    }

    /// Dispatches an event whenever the status changes. Without this, trouble goes to the error sink.
    pub fn on_status(self, event: fn(RowsStatus) -> A::Event) -> Self {
        Self { status: Some(event), ..self }
    }
}

type Part<A, K, V> = Rc<dyn Fn(&A) -> Table<K, V>>;

struct Loads<A: App, K: RowKey, V>(Rc<Tab<A::Event, K, V>>, Part<A, K, V>);

impl<A: App, K: RowKey, V: RowValue> Interceptor<A> for Loads<A, K, V> {
    fn after(&mut self, turn: &mut Turn<'_, A>) {
        self.0.after(turn, &*self.1);
    }
}

impl<A: App, S, Form, K, V> Plugin<A> for PersistRows<A, S, Form, K, V>
where
    S: Subscription<A, Form, Output = Table<K, V>> + Clone,
    K: TableKey + Serialize + DeserializeOwned,
    V: Value + Serialize + DeserializeOwned,
{
    fn install(self, builder: Builder<A>) -> Builder<A> {
        let Self { shelf, part: watched, loaded, status, format, merge, adopted, .. } = self;
        let (database, own, source) = (shelf.database, watched.clone(), adopted.clone());
        let part: Part<A, K, V> = Rc::new(move |db| db.eval(own.clone()));
        let tab = Rc::new(Tab::new(shelf.name.clone(), loaded, status, builder.dispatcher()));
        #[cfg(feature = "simulator")]
        let builder = builder.extended(Some(super::super::shared_part::SharedPart::new(
            &shelf.name,
            share!(part, move |db| part(db)),
            share!(tab, move || tab.status.borrow().trouble.clone()),
        )));
        #[cfg(feature = "ssr")]
        let builder = super::super::unsaved::watch(builder, watched.clone());
        builder
            .run_in_tests::<Worker>()
            .run_in_tests::<Erase>()
            .intercept_first(Loads(tab.clone(), part.clone()))
            .on_change(watched, share!(tab, move |table, change| tab.on_change(table, change)))
            .on_replace(share!(tab, move |it| {
                (it.how == Replaced::Hydrated).then(|| tab.after_hydration());
                (it.how >= Replaced::Jumped).then(|| tab.status_event())
            }))
            .before_fx(share!(
                tab,
                share!(part, move |Erase(erased): &mut Erase, db| {
                    (*erased == database).then(|| tab.on_erase(part(db)));
                })
            ))
            .after_fx(share!(tab, move |Erase(erased): &Erase, result| {
                if *erased != database {
                    return Effects::none();
                }
                result.is_err().then(|| tab.erased.take());
                // Signing out may have reset the db, and the status in it.
                tab.status_event().and(source.as_ref().map(Stored::remove))
            }))
            .on_start(move |db, _| {
                tab.table.replace(part(db));
                let syncing = Syncing::new(tab, shelf, Disk::new(format), merge, adopted);
                Worker::new(async |reply| syncing.run(reply).await)
            })
    }
}

impl<A: App, S, Form, K: Eq + Hash + Clone, V> Debug for PersistRows<A, S, Form, K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PersistRows").field("name", &self.shelf.name).finish_non_exhaustive()
    }
}
