use std::{
    collections::BTreeMap,
    fmt::{self, Debug},
    rc::Rc,
};

use super::memory::Memory;
use crate::{
    App, Builder, Fx, Plugin,
    database::{
        Database,
        job::Transact,
        signals::{Breath, Commits, Lock, UniqueId},
    },
    plugin::share,
};

/// IndexedDB in memory, as a plugin. Clones share their content: install one in each of two stores
/// and they are two tabs, or in a later store and it is a reload. A test store without one has an
/// empty one of its own.
///
/// A test store works only when it is used, so look at a tab's db to let it catch up.
#[derive(Clone, Default)]
pub struct FakeDatabase(Rc<Memory>);

impl FakeDatabase {
    /// With nothing in it, and without a quota.
    pub fn new() -> Self {
        Self::default()
    }

    /// All that is in a database, by key.
    pub fn records(&self, database: Database) -> BTreeMap<String, String> {
        self.0.databases.borrow().get(&database).cloned().unwrap_or_default()
    }

    /// Replaces all that is in a database, and tells no tab. With no records, it is an eviction.
    pub fn set_records(&self, database: Database, records: BTreeMap<String, String>) {
        self.0.databases.borrow_mut().insert(database, records);
    }

    /// How many records the stores have written or removed, or tried to.
    pub fn write_count(&self) -> usize {
        self.0.written.get()
    }

    /// Refuses transactions that would take the texts beyond so many bytes in all.
    pub fn set_quota(&self, bytes: Option<usize>) {
        self.0.quota.set(bytes);
    }

    /// Refuses every transaction, as a browser that blocks storage does.
    pub fn set_blocked(&self, blocked: bool) {
        self.0.is_blocked.set(blocked);
    }

    /// Holds up all transactions and all news between tabs, or lets them go on.
    pub fn set_paused(&self, paused: bool) {
        self.0.is_slow.set(paused);
        while !paused && self.0.step().is_some() {}
    }

    fn serve<A: App, F: Fx>(&self, builder: Builder<A>) -> Builder<A> {
        let memory = self.0.clone();
        builder
            .reg_fx(async move |fx: F, reply| memory.perform(Box::new(fx), reply.into_sink()).await)
    }
}

impl<A: App> Plugin<A> for FakeDatabase {
    fn install(self, builder: Builder<A>) -> Builder<A> {
        let (memory, builder) =
            (&self.0, self.serve::<_, Transact>(self.serve::<_, Commits>(builder)));
        self.serve::<_, Lock>(self.serve::<_, Breath>(builder))
            .reg_cofx(share!(memory, move |_: &UniqueId| memory.unique_id()))
    }
}

impl Debug for FakeDatabase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FakeDatabase").field("bytes", &self.0.size()).finish_non_exhaustive()
    }
}
