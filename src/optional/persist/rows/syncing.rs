//! The worker that keeps the db's table and the disk's in step, one transaction at a time.

use std::{fmt::Debug, mem, rc::Rc, time::Duration};

use super::{
    super::PersistError,
    RowChanges, RowKey, RowValue, RowsStatus, adopt,
    disk::{Disk, Fresh},
    edits::{self, Merge},
    records::{Content, RESTORED},
    tab::Tab,
};
use crate::{
    Reply, Table,
    database::{
        job::{Head, Record},
        shelf::{Kind, News, Shelf},
        worker::{Alarm, Pace},
    },
    effect::repair::Occasion,
    json::DecodeError,
    storage::{StorageError, Stored},
    time::Delay,
};

/// After so many saves in a row the other tabs get a turn, which they would else wait for in vain.
const MOST_IN_A_ROW: u32 = 20;
const TURN: Duration = Duration::from_millis(50);

pub(super) struct Syncing<E, K: RowKey, V> {
    tab: Rc<Tab<E, K, V>>,
    shelf: Shelf,
    disk: Disk<K, V>,
    merge: Option<Merge<V>>,
    /// Until it has been adopted.
    adopted: Option<Stored>,
    adoption_trouble: Option<PersistError>,
    base: Table<K, V>,
    /// Whether the next save writes all rows: those that the db started with, or evicted ones.
    saves_all: bool,
    /// The last known head of a shelf that is gone, while the base has its rows.
    evicted: Option<Head>,
    /// Whether the app has refused the last load, so that the base is not in step with the disk.
    is_refused: bool,
}

impl<E: Debug + 'static, K: RowKey, V: RowValue> Syncing<E, K, V> {
    pub(super) fn new(
        tab: Rc<Tab<E, K, V>>,
        shelf: Shelf,
        disk: Disk<K, V>,
        merge: Option<Merge<V>>,
        adopted: Option<Stored>,
    ) -> Self {
        let base = tab.table.borrow().clone();
        let (adoption_trouble, saves_all, evicted, is_refused) = Default::default();
        Self {
            tab,
            shelf,
            disk,
            merge,
            adopted,
            adoption_trouble,
            base,
            saves_all,
            evicted,
            is_refused,
        }
    }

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
        if self.tab.has_other_load.take() && self.is_refused {
            self.show(self.disk.content.rows.clone(), Occasion::Load).await;
        }
        if may_be_news && let Some(fresh) = self.exchange(None, reply).await? {
            self.take_in(fresh, reply).await;
        }
        while let Some(fresh) = self.adopt(reply).await? {
            self.take_in(fresh, reply).await;
        }
        while self.disk.newer.is_none() && self.tab.is_changed.take() {
            self.report_loaded();
            let saved = self.save(reply).await;
            if saved.as_ref().is_ok_and(Option::is_none) {
                break;
            }
            self.tab.is_changed.set(true);
            if let Some(fresh) = saved? {
                self.take_in(fresh, reply).await;
            }
        }
        Ok(())
    }

    async fn exchange(
        &mut self,
        records: Option<Rc<[Record]>>,
        reply: &Reply<()>,
    ) -> Result<Option<Fresh<K, V>>, StorageError> {
        let (mut whole, mut pace) = (Content::new(), Pace::new(reply));
        let is_erasing = || self.tab.erased.borrow().is_some();
        let (known, was_erasing) = (self.shelf.head(), is_erasing());
        let take = async |page| whole.add(page, &self.disk.format, &mut pace).await;
        let Some(mut news) = self.shelf.exchange_by_pages(records, reply, take).await? else {
            return Ok(None);
        };
        match news.kind {
            // Transactions keep their order, and this tab had no head to tell an erasure by.
            Kind::First if was_erasing && is_erasing() => news.kind = Kind::Erased,
            Kind::Evicted => self.evicted = Some(known),
            _ => {}
        }
        Ok(Some(Fresh { news, whole, is_own: false }))
    }

    /// The base and the db's table.
    fn tables(&mut self) -> [Table<K, V>; 2] {
        for [old, new] in self.tab.shifts.take() {
            self.base = edits::rebased(&self.base, [&old, &new]);
        }
        [self.base.clone(), self.tab.table.borrow().clone()]
    }

    /// Or gives the news that stood in the way.
    async fn save(&mut self, reply: &Reply<()>) -> Result<Option<Fresh<K, V>>, StorageError> {
        let ([base, mine], commit) = (self.tables(), self.shelf.next_commit());
        let (from, pace) =
            (if self.saves_all { Table::new() } else { base }, &mut Pace::new(reply));
        let mut save = self.disk.prepare([&from, &mine], commit, self.is_refused, pace).await;
        let note = |it: Head| (RESTORED.to_owned(), Some(format!("[{},{}]", it.id, it.commits)));
        save.records.extend(self.evicted.map(note));
        let records: Rc<[Record]> = mem::take(&mut save.records).into();
        if (self.saves_all || !records.is_empty())
            && let Some(fresh) = self.exchange(Some(records.clone()), reply).await?
        {
            return Ok(Some(fresh));
        }
        self.disk.saved(save, &records);
        (self.base, self.saves_all, self.evicted) = (mine, false, None);
        Ok(None)
    }

    /// Gives what it has added to the shelf, or the news that stood in the way.
    async fn adopt(&mut self, reply: &Reply<()>) -> Result<Option<Fresh<K, V>>, StorageError> {
        let Some(source) = self.adopted.clone().filter(|_| self.disk.newer.is_none()) else {
            return Ok(None);
        };
        let Ok(Some(text)) = reply.read(source.clone()) else {
            self.adopted = None;
            return Ok(None);
        };
        let (commit, pace) = (self.shelf.next_commit(), &mut Pace::new(reply));
        let (mut records, trouble) = match adopt::records(&text, &self.disk, commit, pace).await {
            Ok(adoption) => adoption,
            Err(trouble) => {
                (self.adopted, self.adoption_trouble) = (None, Some(trouble));
                return Ok(None);
            }
        };
        if let Some(fresh) = self.exchange(Some(records.clone().into()), reply).await? {
            return Ok(Some(fresh));
        }
        // A tab of the release before may have saved again meanwhile. That is for the next start.
        if reply.read(source.clone()) == Ok(Some(text)) {
            reply.perform(source.remove()).next().await;
        }
        (self.adopted, self.adoption_trouble) = (None, trouble);
        let (mut whole, kind) =
            (Content::new(), if self.saves_all { Kind::First } else { Kind::Changes });
        if kind == Kind::First {
            whole.add(mem::take(&mut records), &self.disk.format, pace).await;
        }
        Ok(Some(Fresh { news: News { kind, records }, whole, is_own: true }))
    }

    async fn take_in(&mut self, fresh: Fresh<K, V>, reply: &Reply<()>) {
        let (kind, old) = (fresh.news.kind, self.disk.content.rows.clone());
        let pace = &mut Pace::new(reply);
        self.disk.take_in(fresh, pace).await;
        let (new, [mut base, mine]) = (self.disk.content.rows.clone(), self.tables());
        self.saves_all = kind != Kind::Erased && self.shelf.is_blank() && new.is_empty();
        match kind {
            _ if self.saves_all => {}
            Kind::Changes | Kind::Whole if !self.is_refused => {
                for edit in edits::between(&old, &new) {
                    edit.into_iter().for_each(|edit| edit.apply(&mut base));
                    pace.step().await;
                }
                self.show(base, Occasion::Load).await;
            }
            Kind::Erased => {
                self.base = self.tab.erased.take().unwrap_or(mine);
                (self.evicted, self.adoption_trouble) = (None, None);
                self.show(new, Occasion::Erasure).await;
            }
            _ => {
                if self.evicted.take().is_some_and(|known| !self.is_restored_from(known)) {
                    // What the other tab lacks counts as added here, and not as removed there.
                    self.base.retain(|key, _| new.contains_key(key));
                    self.tab.is_changed.set(true);
                }
                self.show(new, Occasion::Load).await;
            }
        }
    }

    /// Whether the tab that has begun the shelf anew knew all that this one knew of the evicted one.
    fn is_restored_from(&self, known: Head) -> bool {
        let note = self.disk.content.notes.get(RESTORED);
        let note = note.and_then(|text| serde_json::from_str::<[u64; 2]>(text).ok());
        note.is_some_and(|[id, commits]| id == known.id && commits >= known.commits)
    }

    /// Gives the app `theirs` with the edits that are not saved yet, and makes it the base.
    async fn show(&mut self, theirs: Table<K, V>, occasion: Occasion) {
        loop {
            let ([base, mine], mut merged) = (self.tables(), theirs.clone());
            let has_edits = base != mine;
            for edit in
                has_edits.then(|| edits::between(&base, &mine)).into_iter().flatten().flatten()
            {
                edits::remake(edit, [&base, &mine], &mut merged, self.merge.as_ref());
            }
            // An empty table may still have a history to forget.
            let always = || (occasion == Occasion::Erasure).then(RowChanges::none);
            let taken = match RowChanges::between(&mine, &merged).or_else(always) {
                Some(changes) => self.tab.offer(changes, occasion).await,
                None => Some((mine, false)),
            };
            let Some((shown, is_refused)) = taken else { continue };
            self.is_refused = is_refused;
            // Whatever the handler has made of them is no edit of the user's.
            if !is_refused && has_edits {
                self.base = theirs;
                edits::copy_rows([&merged, &shown], &mut self.base);
            } else if !is_refused {
                self.base = shown;
            }
            return;
        }
    }

    fn report_loaded(&self) {
        let status = self.tab.status.borrow().clone();
        self.tab.report(RowsStatus { is_loaded: true, ..status });
    }

    fn report(&self, failure: Option<StorageError>) {
        let Disk { newer, unfit, content: Content { unreadable, .. }, .. } = &self.disk;
        let lost = failure.or(self.evicted.map(|_| StorageError::Evicted));
        let refusal = || PersistError::Unreadable(DecodeError::new("", "the app refused it"));
        let trouble = (lost.map(PersistError::Storage))
            .or_else(|| newer.clone())
            .or_else(|| unfit.values().next().cloned())
            .or_else(|| self.is_refused.then(refusal))
            .or_else(|| self.adoption_trouble.clone())
            .or_else(|| unreadable.values().next().map(|it| it.1.clone()));
        let is_loaded = self.shelf.is_read() && (self.adopted.is_none() || newer.is_some());
        let is_saved =
            is_loaded && !self.tab.is_changed.get() && self.evicted.is_none() && unfit.is_empty();
        self.tab.report(RowsStatus { is_loaded, is_saved, trouble, unreadable: unreadable.len() });
    }
}
