//! The worker that keeps the db's table and the disk's in step, one transaction at a time.

use std::{fmt::Debug, mem, rc::Rc, time::Duration};

use super::{
    super::PersistError,
    RowChanges, RowKey, RowValue, RowsStatus, adopt,
    disk::{Disk, Fresh},
    edits::{self, Merge},
    records::Content,
    tab::Tab,
};
use crate::{
    Reply, Table,
    database::{
        job::Record,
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
    /// Whether the next save writes the rows that the db started with, since nothing is stored.
    saves_all: bool,
    /// The last load, if the app has refused it. The base is then not in step with the disk.
    refused: Option<Occasion>,
    /// How many of this tab's erasures came before the last exchange. Transactions keep their order.
    erasures: u32,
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
        let (adoption_trouble, saves_all, refused, erasures) = Default::default();
        Self {
            tab,
            shelf,
            disk,
            merge,
            adopted,
            adoption_trouble,
            base,
            saves_all,
            refused,
            erasures,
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
        if let (true, Some(occasion)) = (self.tab.has_other_load.take(), self.refused) {
            self.show(self.disk.rows(), occasion).await;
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
        self.erasures = self.tab.erasures.get();
        let known = Some(self.shelf.head());
        let take = async |page| whole.add(page, &self.disk.format, &mut pace).await;
        let Some(mut news) = self.shelf.exchange_by_pages(records, reply, take).await? else {
            return Ok(None);
        };
        // It had no head to tell its own erasure by.
        if news.kind == Kind::First && self.is_past_erasures() && self.tab.erased.borrow().is_some()
        {
            news.kind = Kind::Erased;
        }
        Ok(Some(Fresh { news, whole, known }))
    }

    fn is_past_erasures(&self) -> bool {
        self.erasures == self.tab.erasures.get()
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
        let ([base, mine], pace) = (self.tables(), &mut Pace::new(reply));
        let (base, mut rows) = (if self.saves_all { Table::new() } else { base }, self.disk.rows());
        for edit in edits::between(&base, &mine) {
            match edit {
                Some(edit) if self.refused.is_some() => {
                    edits::remake(edit, [&base, &mine], &mut rows, self.merge.as_ref());
                }
                Some(mut edit) => {
                    edits::keep_value(&mut edit, &base, &rows);
                    edit.apply_as_in(&mine, &mut rows);
                }
                None => {}
            }
            pace.step().await;
        }
        let seen = self.refused.map(|_| &base);
        let mut save = self.disk.prepare(rows, self.shelf.next_commit(), seen, pace).await;
        let records: Rc<[Record]> = mem::take(&mut save.records).into();
        if (self.saves_all || !records.is_empty())
            && let Some(fresh) = self.exchange(Some(records.clone()), reply).await?
        {
            return Ok(Some(fresh));
        }
        self.disk.saved(save, &records);
        (self.base, self.saves_all) = (mine, false);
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
        Ok(Some(Fresh { news: News { kind, records }, whole, known: None }))
    }

    async fn take_in(&mut self, fresh: Fresh<K, V>, reply: &Reply<()>) {
        let (kind, old, pace) = (fresh.news.kind, self.disk.rows(), &mut Pace::new(reply));
        let is_first = fresh.news.kind == Kind::First && self.disk.evicted.is_none();
        self.disk.take_in(fresh, pace).await;
        let (new, [mut base, mine]) = (self.disk.rows(), self.tables());
        self.saves_all = is_first && self.shelf.is_blank() && new.is_empty();
        if kind == Kind::Erased {
            let erased = self.tab.erased.borrow().clone();
            self.tab.erased.borrow_mut().take_if(|_| self.is_past_erasures());
            (self.base, self.adoption_trouble) = (erased.unwrap_or(mine), None);
            return self.show(new, Occasion::Erasure).await;
        } else if self.saves_all {
            return;
        }
        // Another tab has begun the shelf anew, without the rows that this one has.
        self.tab
            .is_changed
            .update(|is| is || self.disk.evicted.is_some() && !self.shelf.is_blank());
        if is_first || self.refused.is_some() {
            return self.show(new, self.refused.unwrap_or(Occasion::Load)).await;
        }
        for edit in edits::between(&old, &new) {
            edit.into_iter().for_each(|edit| edit.apply_as_in(&new, &mut base));
            pace.step().await;
        }
        self.show(base, Occasion::Load).await;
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
            self.refused = is_refused.then_some(occasion);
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

    fn report(&mut self, failure: Option<StorageError>) {
        self.disk.forget_unfit_but_of(&self.tab.table.borrow());
        let Disk { newer, unfit, evicted, content: Content { unreadable, .. }, .. } = &self.disk;
        let lost = failure.or(evicted.as_ref().map(|_| StorageError::Evicted));
        let refusal = || PersistError::Unreadable(DecodeError::new("", "the app refused it"));
        let trouble = (lost.map(PersistError::Storage))
            .or_else(|| newer.clone())
            .or_else(|| unfit.values().next().map(|it| it.1.clone()))
            .or_else(|| self.refused.map(|_| refusal()))
            .or_else(|| self.adoption_trouble.clone())
            .or_else(|| unreadable.values().next().map(|it| it.1.clone()));
        let is_loaded = self.shelf.is_read() && (self.adopted.is_none() || newer.is_some());
        let is_saved =
            is_loaded && !self.tab.is_changed.get() && evicted.is_none() && unfit.is_empty();
        self.tab.report(RowsStatus { is_loaded, is_saved, trouble, unreadable: unreadable.len() });
    }
}
