//! The worker that keeps the db's table and the disk's in step, one transaction at a time.

use std::{fmt::Debug, mem, rc::Rc, time::Duration};

use super::{
    super::PersistError,
    RowChanges, RowKey, RowValue, RowsStatus, adopt,
    disk::Disk,
    edits::{self, Merge},
    tab::Tab,
};
use crate::{
    Reply, Table,
    database::{
        job::Record,
        shelf::{Kind, News, Shelf},
        worker::{Alarm, Pace},
    },
    json::DecodeError,
    storage::{StorageError, Stored},
    time::Delay,
};

/// After so many saves in a row the other tabs get a turn, which they would else wait for in vain.
const MOST_IN_A_ROW: u32 = 20;
const TURN: Duration = Duration::from_millis(50);

pub(super) struct Syncing<E, K: RowKey, V> {
    pub(super) tab: Rc<Tab<E, K, V>>,
    pub(super) shelf: Shelf,
    pub(super) disk: Disk<K, V>,
    pub(super) merge: Option<Merge<V>>,
    /// Until it has been adopted.
    pub(super) adopted: Option<Stored>,
    pub(super) base: Table<K, V>,
    /// Whether the base has rows that were stored once, and are not any more.
    pub(super) is_evicted: bool,
    /// Of the last load, or of adopting.
    pub(super) trouble: Option<PersistError>,
}

impl<E: Debug + 'static, K: RowKey, V: RowValue> Syncing<E, K, V> {
    pub(super) async fn run(mut self, reply: Reply<()>) {
        let (alarm, mut may_be_news, mut in_a_row) = (Alarm::new(&self.shelf, &reply), true, 0);
        loop {
            let failure = self.round(may_be_news, &reply).await.err();
            let has_failed = failure.is_some();
            self.report(failure);
            in_a_row = if self.tab.is_changed.get() && !has_failed { in_a_row + 1 } else { 0 };
            if in_a_row % MOST_IN_A_ROW == MOST_IN_A_ROW - 1 && self.disk.newer.is_none() {
                reply.perform(Delay(TURN)).next().await;
            }
            may_be_news = alarm.wait(&self.shelf, &self.tab.bell).await || has_failed;
        }
    }

    async fn round(&mut self, may_be_news: bool, reply: &Reply<()>) -> Result<(), StorageError> {
        if may_be_news && let Some(news) = self.shelf.exchange(None, reply).await? {
            self.take_in(news, reply).await;
        }
        while let Some(news) = self.adopt(reply).await? {
            self.take_in(news, reply).await;
        }
        while self.disk.newer.is_none() && self.tab.is_changed.take() {
            self.report_loaded();
            let saved = self.save(reply).await;
            if saved.as_ref().is_ok_and(Option::is_none) {
                break;
            }
            self.tab.is_changed.set(true);
            if let Some(news) = saved? {
                self.take_in(news, reply).await;
            }
        }
        Ok(())
    }

    /// The base and the db's table.
    fn tables(&mut self) -> [Table<K, V>; 2] {
        self.base = self.tab.new_base.take().unwrap_or_else(|| mem::take(&mut self.base));
        [self.base.clone(), self.tab.table.borrow().clone()]
    }

    /// Or gives the news that stood in the way.
    async fn save(&mut self, reply: &Reply<()>) -> Result<Option<News>, StorageError> {
        let ([base, mine], is_blank) = (self.tables(), self.shelf.is_blank());
        // The rows that the db started with are saved with the first change.
        let from = if is_blank { Table::new() } else { base };
        let commit = self.shelf.commits() + 1;
        let mut save = self.disk.prepare([&from, &mine], commit, &mut Pace::new(reply)).await;
        let records: Rc<[Record]> = mem::take(&mut save.records).into();
        if is_blank || !records.is_empty() {
            if let Some(news) = self.shelf.exchange(Some(records.clone()), reply).await? {
                return Ok(Some(news));
            }
            self.is_evicted = false;
        }
        self.disk.saved(save, &records);
        self.base = mine;
        Ok(None)
    }

    /// Gives what it has added to the shelf, or the news that stood in the way.
    async fn adopt(&mut self, reply: &Reply<()>) -> Result<Option<News>, StorageError> {
        let Some(source) = self.adopted.clone().filter(|_| self.disk.newer.is_none()) else {
            return Ok(None);
        };
        let Ok(Some(text)) = reply.read(source.clone()) else {
            self.adopted = None;
            return Ok(None);
        };
        let kind = if self.shelf.is_blank() { Kind::First } else { Kind::Changes };
        let commit = self.shelf.commits() + 1;
        let records = match adopt::records(&text, &self.disk, commit, &mut Pace::new(reply)).await {
            Ok(records) => records,
            Err(trouble) => {
                (self.adopted, self.trouble) = (None, Some(trouble));
                return Ok(None);
            }
        };
        if let Some(news) = self.shelf.exchange(Some(records.clone().into()), reply).await? {
            return Ok(Some(news));
        }
        // A tab of the release before may have saved again meanwhile. That is for the next start.
        if reply.read(source.clone()) == Ok(Some(text)) {
            reply.perform(source.remove()).next().await;
        }
        self.adopted = None;
        Ok(Some(News { kind, records }))
    }

    async fn take_in(&mut self, news: News, reply: &Reply<()>) {
        let (kind, old, pace) = (news.kind, self.disk.rows.clone(), &mut Pace::new(reply));
        self.disk.take_in(news, pace).await;
        let (new, [mut base, mine]) = (self.disk.rows.clone(), self.tables());
        match kind {
            Kind::Changes | Kind::Whole => {
                for edit in edits::between(&old, &new) {
                    edit.into_iter().for_each(|edit| edit.apply(&mut base));
                    pace.step().await;
                }
                return self.show(base).await;
            }
            Kind::Erased => {
                self.base = self.tab.erased.take().unwrap_or(mine);
                (self.is_evicted, self.trouble) = Default::default();
            }
            Kind::First | Kind::Evicted => {
                self.is_evicted |= kind == Kind::Evicted;
                if self.shelf.is_blank() && new.is_empty() {
                    return;
                } else if mem::take(&mut self.is_evicted) {
                    // What the other tab lacks counts as added here, and not as removed there.
                    self.base.retain(|key, _| new.contains_key(key));
                    self.tab.is_changed.set(true);
                }
            }
        }
        self.show(new).await;
    }

    /// Gives the app `theirs` with the edits that are not saved yet, and makes it the base.
    async fn show(&mut self, theirs: Table<K, V>) {
        loop {
            let ([base, mine], mut merged) = (self.tables(), theirs.clone());
            let has_edits = base != mine;
            for edit in
                has_edits.then(|| edits::between(&base, &mine)).into_iter().flatten().flatten()
            {
                edits::remake(edit, [&base, &mine], &mut merged, self.merge.as_ref());
            }
            let taken = match RowChanges::between(&mine, &merged) {
                Some(changes) => self.tab.offer(changes).await,
                None => Some((mine, false)),
            };
            let Some((shown, is_refused)) = taken else { continue };
            let refusal = || PersistError::Unreadable(DecodeError::new("", "the app refused it"));
            self.trouble = is_refused.then(refusal);
            // Whatever the handler has made of them is no edit of the user's.
            self.base = if has_edits { theirs } else { shown.clone() };
            if has_edits {
                edits::copy_rows([&merged, &shown], &mut self.base);
            }
            return;
        }
    }

    fn report_loaded(&self) {
        let status = self.tab.status.borrow().clone();
        self.tab.report(RowsStatus { is_loaded: true, ..status });
    }

    fn report(&self, failure: Option<StorageError>) {
        let Disk { newer, unfit, unreadable, .. } = &self.disk;
        let lost = failure.or(self.is_evicted.then_some(StorageError::Evicted));
        let trouble = (lost.map(PersistError::Storage))
            .or_else(|| newer.clone())
            .or_else(|| unfit.values().next().cloned())
            .or_else(|| self.trouble.clone())
            .or_else(|| unreadable.values().next().map(|it| it.1.clone()));
        let is_loaded = self.shelf.is_read() && (self.adopted.is_none() || newer.is_some());
        let is_saved =
            is_loaded && !self.tab.is_changed.get() && !self.is_evicted && unfit.is_empty();
        self.tab.report(RowsStatus { is_loaded, is_saved, trouble, unreadable: unreadable.len() });
    }
}
