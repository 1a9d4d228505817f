//! The rows as they are stored, and their records: a key's JSON, and `{rank in hex} {text}`, where
//! the text is as `Persist` has it.

use std::{cell::RefCell, collections::BTreeMap, sync::Arc};

use rustc_hash::FxHashMap;

use super::{
    super::{
        PersistError,
        format::{self, Format},
        graft::graft,
    },
    RowKey, RowValue, edits,
};
use crate::{
    Table,
    database::{
        job::Record,
        shelf::{Kind, News},
        worker::Pace,
    },
    json::{self, DecodeError},
    storage::StorageError,
    table::{Rank, Row},
};

/// No JSON starts so. It marks a copy of a record that could not be read, and has been replaced.
const ASIDE: char = '!';

/// There must be room for more on both sides.
const RANKS: std::ops::Range<Rank> = 1 << 60..15 << 60;

pub(super) struct Disk<K, V> {
    /// At their stored ranks.
    pub(super) rows: Table<K, V>,
    pub(super) format: Format,
    /// The JSON of each row that has members which this release does not know. It stays when the
    /// row goes, for undo.
    foreign: FxHashMap<K, String>,
    /// The text of each record that cannot be read, and why.
    pub(super) unreadable: BTreeMap<String, (String, PersistError)>,
    /// There once a later release has written what this one cannot follow.
    pub(super) newer: Option<PersistError>,
    /// The rows that the db has otherwise than the disk, since they cannot be written.
    pub(super) unfit: FxHashMap<K, PersistError>,
}

/// What saving will write.
pub(super) struct Save<K, V> {
    rows: Table<K, V>,
    pub(super) records: Vec<Record>,
}

pub(super) fn record(rank: Rank, text: &str) -> String {
    format!("{rank:016x} {text}")
}

pub(super) fn aside(key: &str, commit: u64, text: String) -> Record {
    (format!("{ASIDE}{commit} {key}"), Some(text))
}

fn to_json(value: &impl serde::Serialize) -> Result<String, PersistError> {
    serde_json::to_string(value).map_err(|why| unfit(why.to_string()))
}

fn unfit(why: String) -> PersistError {
    PersistError::Storage(StorageError::Encode(why))
}

/// Only a failure needs its path, which is slow to keep.
fn from_json<T: serde::de::DeserializeOwned>(text: &str) -> Result<T, DecodeError> {
    serde_json::from_str(text).or_else(|_| json::decode(text.as_bytes()))
}

impl<K: RowKey, V: RowValue> Disk<K, V> {
    pub(super) fn new(format: Format) -> Self {
        let (rows, foreign, unreadable, newer, unfit) = Default::default();
        Self { rows, format, foreign, unreadable, newer, unfit }
    }

    pub(super) async fn take_in(&mut self, News { kind, records }: News, pace: &mut Pace<'_>) {
        let is_live = matches!(kind, Kind::Changes | Kind::Whole);
        if !is_live {
            (self.foreign, self.newer, self.unfit) = Default::default();
        }
        let mut known = BTreeMap::new();
        if kind == Kind::Changes {
            // First, since they may take each other's ranks.
            for (key, _) in &records {
                from_json(key).iter().for_each(|key| self.rows.drop_row(key));
                known.extend(self.unreadable.remove_entry(key));
                pace.step().await;
            }
        } else {
            (self.rows, known) = (Table::new(), std::mem::take(&mut self.unreadable));
        }
        for (key, text) in records.into_iter().filter(|it| !it.0.starts_with(ASIDE)) {
            let Some(text) = text else { continue };
            if let Err(error) = self.read(&key, &text) {
                // Only a release that is running beside this one writes what this one cannot read.
                let is_news = is_live && known.get(&key).is_none_or(|old| old.0 != text);
                match error {
                    PersistError::Newer { .. } => self.newer = Some(error.clone()),
                    _ if is_news => drop(self.newer.get_or_insert(self.newer_of_this_version())),
                    _ => {}
                }
                self.unreadable.insert(key, (text, error));
            }
            pace.step().await;
        }
    }

    fn read(&mut self, key_text: &str, text: &str) -> Result<(), PersistError> {
        let about = |why: DecodeError| {
            let path = format!("[{key_text:.80}].{}", why.path);
            PersistError::Unreadable(DecodeError::new(path.trim_end_matches('.'), why.message))
        };
        let ranked = text.split_once(' ').and_then(|(rank, text)| {
            Some((Rank::from_str_radix(rank, 16).ok().filter(|it| RANKS.contains(it))?, text))
        });
        let (rank, text) = ranked.ok_or_else(|| about(DecodeError::new("", "it has no place")))?;
        let json = self.format.unwrap(text).map_err(|error| match error {
            PersistError::Unreadable(why) => about(why),
            other => other,
        })?;
        let (key, value): (K, V) =
            (from_json(key_text).map_err(about)?, from_json(&json).map_err(about)?);
        if to_json(&key).ok().as_deref() != Some(key_text) {
            return Err(about(DecodeError::new("", "its key is now written otherwise")));
        }
        // What an earlier version had, its migration has kept or dropped.
        let is_plain = to_json(&value).is_ok_and(|own| own == json)
            || format::open(text).0 < self.format.version();
        match is_plain {
            true => drop(self.foreign.remove(&key)),
            false => drop(self.foreign.insert(key.clone(), json)),
        }
        self.rows.put_at(rank, Row { key, value: Arc::new(value) });
        Ok(())
    }

    /// For the edits from `base` to `mine`, as the commit with this number.
    pub(super) async fn prepare(
        &mut self,
        [base, mine]: [&Table<K, V>; 2],
        commit: u64,
        pace: &mut Pace<'_>,
    ) -> Save<K, V> {
        let mut rows = self.rows.clone();
        for edit in edits::between(base, mine) {
            edit.into_iter().for_each(|edit| edit.apply(&mut rows));
            pace.step().await;
        }
        self.unfit.retain(|key, _| {
            mine.contains_key(key)
                && mine
                    .get_shared(key)
                    .zip(base.get_shared(key))
                    .is_some_and(|(a, b)| Arc::ptr_eq(a, b))
        });

        let (old, new, mut records) = (self.rows.clone(), rows.clone(), Vec::new());
        for change in edits::differences(&old, &new) {
            pace.step().await;
            let gone = change.old.filter(|row| !change.is_edit() && !new.contains_key(&row.key));
            records.extend(gone.and_then(|row| Some((to_json(&row.key).ok()?, None))));
            let Some(row) = change.new.filter(|row| change.old != Some(row)) else { continue };
            let written = self.write(change.rank, row).or_else(|error| {
                self.unfit.insert(row.key.clone(), error);
                // The last good save stays, at the new place.
                rows.drop_row(&row.key);
                let last = row.with(old.get_shared(&row.key).ok_or(())?.clone());
                rows.put_at(change.rank, last.clone());
                self.write(change.rank, &last).map_err(drop)
            });
            if let Ok((key, text)) = written {
                records.extend(
                    self.unreadable.get(&key).map(|old| aside(&key, commit, old.0.clone())),
                );
                records.push((key, Some(text)));
            }
        }
        Save { rows, records }
    }

    pub(super) fn saved(&mut self, save: Save<K, V>, records: &[Record]) {
        self.rows = save.rows;
        if !self.unreadable.is_empty() {
            records.iter().for_each(|(key, _)| drop(self.unreadable.remove(key)));
        }
    }

    fn write(&self, rank: Rank, row: &Row<K, V>) -> Result<(String, String), PersistError> {
        let (key, mut json) = (to_json(&row.key)?, to_json(&row.value)?);
        // JSON has no NaN, for one.
        let meant = from_json::<K>(&key).and_then(|_| from_json::<V>(&json));
        let meant = meant.map_err(|why| {
            unfit(format!("the row {key:.80} could not be read back: {}", why.message))
        })?;
        if let Some(stored) = self.foreign.get(&row.key)
            && let Ok(understood) = from_json::<V>(stored)
        {
            let is_same = |text: &str| from_json::<V>(text).is_ok_and(|it| it == meant);
            json = graft([stored, &to_json(&understood)?, &json], &RefCell::default(), &is_same)
                .map_err(|_| self.newer_of_this_version())?;
        }
        Ok((key, record(rank, &self.format.wrap(json))))
    }

    fn newer_of_this_version(&self) -> PersistError {
        PersistError::Newer { found: self.format.version(), supported: self.format.version() }
    }
}
