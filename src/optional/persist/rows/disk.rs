//! What this tab knows to be on disk, and what it would write there.

use std::{cell::RefCell, mem, sync::Arc};

use rustc_hash::FxHashMap;

use super::{
    super::{PersistError, format::Format, graft::graft},
    RowKey, RowValue, edits,
    records::{Content, RANKS, aside, from_json, record, to_json, unfit},
};
use crate::{
    Table,
    database::{
        job::Record,
        shelf::{Kind, News},
        worker::Pace,
    },
    table::{Rank, Row},
};

pub(super) struct Disk<K, V> {
    pub(super) content: Content<K, V>,
    pub(super) format: Format,
    /// There once a later release has written what this one cannot follow.
    pub(super) newer: Option<PersistError>,
    /// The rows that the db has otherwise than the disk, since they cannot be written.
    pub(super) unfit: FxHashMap<K, PersistError>,
}

/// What has happened to the shelf.
pub(super) struct Fresh<K, V> {
    pub(super) news: News,
    /// What has come in pages.
    pub(super) whole: Content<K, V>,
    /// Whether it is what this tab has adopted.
    pub(super) is_own: bool,
}

/// What saving will write.
pub(super) struct Save<K, V> {
    rows: Table<K, V>,
    /// For the rows that had unknown members, their JSON if they still have any.
    foreign: Vec<(K, Option<String>)>,
    pub(super) records: Vec<Record>,
}

/// A row as it is written.
struct Written {
    key: String,
    text: String,
    foreign: Option<String>,
}

impl<K: RowKey, V: RowValue> Disk<K, V> {
    pub(super) fn new(format: Format) -> Self {
        Self { content: Content::new(), format, newer: None, unfit: FxHashMap::default() }
    }

    pub(super) async fn take_in(&mut self, fresh: Fresh<K, V>, pace: &mut Pace<'_>) {
        let Fresh { news: News { kind, records }, whole, is_own } = fresh;
        let is_live = matches!(kind, Kind::Changes | Kind::Whole);
        if !is_live {
            (self.newer, self.unfit) = Default::default();
        }
        let (old, known) = (self.content.rows.clone(), self.content.unreadable.clone());
        if kind == Kind::Changes {
            // First, since they may take each other's ranks.
            for (key, _) in &records {
                from_json(key).iter().for_each(|key| self.content.rows.drop_row(key));
                self.content.unreadable.remove(key);
                pace.step().await;
            }
            self.content.add(records, &self.format, pace).await;
        } else {
            let earlier = mem::replace(&mut self.content, whole).foreign.into_iter();
            let is_gone =
                |it: &(K, _)| kind != Kind::Erased && !self.content.rows.contains_key(&it.0);
            let gone: Vec<_> = earlier.filter(is_gone).collect();
            self.content.foreign.extend(gone);
        }
        for (key, (text, error)) in &self.content.unreadable {
            // Only a release that is running beside this one writes what this one cannot read.
            let is_news = is_live && !is_own && known.get(key).is_none_or(|old| old.0 != *text);
            match error {
                PersistError::Newer { .. } => self.newer = Some(error.clone()),
                _ if is_news && self.newer.is_none() => {
                    self.newer = Some(self.newer_of_this_version())
                }
                _ => {}
            }
            // Nothing is saved any more, and the user goes on seeing the row as it last was.
            if is_live && let Some((rank, row)) = from_json(key).ok().and_then(|it| old.row(&it)) {
                self.content.rows.put_at(rank, row.clone());
            }
        }
    }

    /// For the edits from `base` to `mine`, as the commit with this number. With `is_unseen`, the
    /// base may lack what is stored, which is then copied aside before it is replaced.
    pub(super) async fn prepare(
        &mut self,
        [base, mine]: [&Table<K, V>; 2],
        commit: u64,
        is_unseen: bool,
        pace: &mut Pace<'_>,
    ) -> Save<K, V> {
        let (old, new) = (self.content.rows.clone(), self.edited([base, mine], pace).await);
        self.unfit.retain(|key, _| {
            mine.get_shared(key).zip(base.get_shared(key)).is_some_and(|(a, b)| Arc::ptr_eq(a, b))
        });

        let (mut rows, mut foreign, mut records) = (new.clone(), Vec::new(), Vec::new());
        for change in edits::differences(&old, &new) {
            pace.step().await;
            let gone = change.old.filter(|row| !change.is_edit() && !new.contains_key(&row.key));
            records.extend(gone.and_then(|row| Some((to_json(&row.key).ok()?, None))));
            let Some(row) = change.new.filter(|row| change.old != Some(row)) else { continue };
            let written = self.write(change.rank, row).or_else(|error| {
                self.unfit.insert(row.key.clone(), error);
                // The last good save stays, at the new place.
                rows.drop_row(&row.key);
                let (_, last) = old.row(&row.key).ok_or(())?;
                rows.put_at(change.rank, last.clone());
                self.write(change.rank, last).map_err(drop)
            });
            let Ok(written) = written else { continue };
            let unseen = || {
                let (rank, last) = is_unseen.then(|| old.row(&row.key))??;
                let is_lost = *last != *row && base.get(&row.key) != Some(&last.value);
                Some(is_lost.then(|| self.write(rank, last))?.ok()?.text)
            };
            let lost = self.content.unreadable.get(&written.key).map(|it| it.0.clone());
            records.extend(lost.or_else(unseen).map(|text| aside(&written.key, commit, text)));
            if self.content.foreign.contains_key(&row.key) {
                foreign.push((row.key.clone(), written.foreign));
            }
            records.push((written.key, Some(written.text)));
        }
        Save { rows, foreign, records }
    }

    /// The stored rows with the edits, at ranks that can be read back in this order.
    async fn edited(&self, [base, mine]: [&Table<K, V>; 2], pace: &mut Pace<'_>) -> Table<K, V> {
        let mut rows = self.content.rows.clone();
        for edit in edits::between(base, mine) {
            edit.into_iter().for_each(|edit| edit.apply_as_in(mine, &mut rows));
            pace.step().await;
        }
        let ends = [0, rows.len().saturating_sub(1)].map(|index| Some(rows.rows.nth(index)?.0));
        if self.content.is_crowded || ends.iter().flatten().any(|rank| !RANKS.contains(rank)) {
            for (_, row) in mem::take(&mut rows).rows.iter() {
                rows.put_row(row.clone());
                pace.step().await;
            }
        }
        rows
    }

    pub(super) fn saved(&mut self, save: Save<K, V>, records: &[Record]) {
        (self.content.rows, self.content.is_crowded) = (save.rows, false);
        for (key, json) in save.foreign {
            self.content.foreign.remove(&key);
            self.content.foreign.extend(json.map(|json| (key, json)));
        }
        if !self.content.unreadable.is_empty() {
            records.iter().for_each(|(key, _)| drop(self.content.unreadable.remove(key)));
        }
    }

    fn write(&self, rank: Rank, row: &Row<K, V>) -> Result<Written, PersistError> {
        let (key, json, mut foreign) = (to_json(&row.key)?, to_json(&row.value)?, None);
        // JSON has no NaN, for one.
        let meant = from_json::<K>(&key).and_then(|_| from_json::<V>(&json));
        let meant = meant.map_err(|why| {
            unfit(format!("the row {key:.80} could not be read back: {}", why.message))
        })?;
        if let Some(stored) = self.content.foreign.get(&row.key)
            && let Ok(understood) = from_json::<V>(stored)
        {
            let is_same = |text: &str| from_json::<V>(text).is_ok_and(|it| it == meant);
            let all = graft([stored, &to_json(&understood)?, &json], &RefCell::default(), &is_same);
            foreign = Some(all.map_err(|_| self.newer_of_this_version())?).filter(|it| *it != json);
        }
        let text = record(rank, &self.format.wrap(foreign.clone().unwrap_or(json)));
        Ok(Written { key, text, foreign })
    }

    fn newer_of_this_version(&self) -> PersistError {
        PersistError::Newer { found: self.format.version(), supported: self.format.version() }
    }
}
