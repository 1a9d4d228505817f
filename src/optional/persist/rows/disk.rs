//! What this tab knows to be on disk, and what it would write there.

use std::{cell::RefCell, mem, sync::Arc};

use rustc_hash::FxHashMap;

use super::{
    super::{PersistError, format::Format, graft::graft},
    RowKey, RowValue, edits,
    records::{ADOPTED, Content, RANKS, aside, from_json, record, to_json, unfit},
};
use crate::{
    Table,
    database::{
        job::{Head, Record},
        shelf::{Kind, News, RESTORED},
        worker::Pace,
    },
    table::{Rank, Row},
};

pub(super) struct Disk<K, V> {
    pub(super) content: Content<K, V>,
    pub(super) format: Format,
    /// There once a later release has written what this one cannot follow.
    pub(super) newer: Option<PersistError>,
    /// The values that the db has otherwise than the disk, since they cannot be written.
    pub(super) unfit: FxHashMap<K, (Arc<V>, PersistError)>,
    pub(super) evicted: Option<Evicted<K, V>>,
}

/// What was on a shelf that is gone. The next save writes it again.
pub(super) struct Evicted<K, V> {
    rows: Table<K, V>,
    /// The last that was known, unless some rows could not be read.
    head: Option<Head>,
}

/// What has happened to the shelf.
pub(super) struct Fresh<K, V> {
    pub(super) news: News,
    /// What has come in pages.
    pub(super) whole: Content<K, V>,
    /// The head before. There is none for what this tab has adopted.
    pub(super) known: Option<Head>,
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
        let (newer, unfit, evicted) = Default::default();
        Self { content: Content::new(), format, newer, unfit, evicted }
    }

    /// With those that were evicted.
    pub(super) fn rows(&self) -> Table<K, V> {
        let Some(mut rows) = self.evicted.as_ref().map(|it| it.rows.clone()) else {
            return self.content.rows.clone();
        };
        self.content.rows.rows.iter().for_each(|(_, row)| rows.put_row(row.clone()));
        rows
    }

    pub(super) async fn take_in(&mut self, fresh: Fresh<K, V>, pace: &mut Pace<'_>) {
        let Fresh { news: News { kind, records }, whole, known } = fresh;
        let (old, unreadable) = (self.rows(), self.content.unreadable.clone());
        match kind {
            Kind::Changes => {
                // First, since they may take each other's ranks.
                for (key, _) in &records {
                    from_json(key).iter().for_each(|key| self.content.rows.drop_row(key));
                    self.content.unreadable.remove(key);
                    pace.step().await;
                }
                self.content.add(records, &self.format, pace).await;
            }
            Kind::Erased => {
                self.content = whole;
                (self.newer, self.unfit, self.evicted) = Default::default();
            }
            Kind::Whole | Kind::First | Kind::Evicted => self.content.renew(whole),
        }
        let note = self.content.notes.get(RESTORED).map_or("", String::as_str);
        if kind == Kind::Evicted && !known.is_some_and(|head| head.is_restored_by(note)) {
            let head = known.filter(|_| unreadable.is_empty());
            self.evicted = Some(Evicted { rows: old.clone(), head });
        } else {
            self.evicted.take_if(|it| it.head.is_some_and(|head| head.is_restored_by(note)));
        }

        let is_live = matches!(kind, Kind::Changes | Kind::Whole);
        for (key, (text, error)) in &self.content.unreadable {
            // Only a release that is running beside this one writes what this one cannot read.
            let is_changed = unreadable.get(key).is_none_or(|old| old.0 != *text);
            match error {
                PersistError::Newer { .. } => self.newer = Some(error.clone()),
                _ if is_live && known.is_some() && is_changed && self.newer.is_none() => {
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

    pub(super) fn forget_unfit_but_of(&mut self, table: &Table<K, V>) {
        self.unfit
            .retain(|key, it| table.get_shared(key).is_some_and(|own| Arc::ptr_eq(own, &it.0)));
    }

    /// For making `new` of the stored rows, as the commit with this number. A row that the user has
    /// not `seen` is copied aside before it is replaced.
    pub(super) async fn prepare(
        &mut self,
        new: Table<K, V>,
        commit: u64,
        seen: Option<&Table<K, V>>,
        pace: &mut Pace<'_>,
    ) -> Save<K, V> {
        let (stored, old, new) =
            (self.content.rows.clone(), self.rows(), self.ranked(new, pace).await);
        let (mut rows, mut foreign, mut records) = (new.clone(), Vec::new(), Vec::new());
        for change in edits::differences(&stored, &new) {
            pace.step().await;
            let gone = change.old.filter(|row| !change.is_edit() && !new.contains_key(&row.key));
            records.extend(gone.and_then(|row| Some((to_json(&row.key).ok()?, None))));
            let Some(row) = change.new.filter(|row| change.old != Some(row)) else { continue };
            let written = self.write(change.rank, row).or_else(|error| {
                self.unfit.insert(row.key.clone(), (row.value.clone(), error));
                // The last good save stays, at the new place.
                rows.drop_row(&row.key);
                let (_, last) = old.row(&row.key).ok_or(())?;
                rows.put_at(change.rank, last.clone());
                self.write(change.rank, last).map_err(drop)
            });
            let Ok(written) = written else { continue };
            let unseen = || {
                let (seen, (rank, last)) = (seen?, old.row(&row.key)?);
                let is_lost = *last != *row && seen.get(&row.key) != Some(&last.value);
                Some(is_lost.then(|| self.write(rank, last))?.ok()?.text)
            };
            let lost = self.content.unreadable.get(&written.key).map(|it| it.0.clone());
            records.extend(lost.or_else(unseen).map(|text| aside(&written.key, commit, text)));
            if self.content.foreign.contains_key(&row.key) {
                foreign.push((row.key.clone(), written.foreign));
            }
            records.push((written.key, Some(written.text)));
        }
        if let Some(evicted) = &self.evicted {
            let adopted = self.content.notes.get(ADOPTED).cloned();
            records.extend(adopted.map(|hashes| (ADOPTED.to_owned(), Some(hashes))));
            records.extend(evicted.head.map(Head::as_restored));
        }
        Save { rows, foreign, records }
    }

    /// At ranks that can be read back in this order.
    async fn ranked(&self, mut rows: Table<K, V>, pace: &mut Pace<'_>) -> Table<K, V> {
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
        (self.content.rows, self.content.is_crowded, self.evicted) = (save.rows, false, None);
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
