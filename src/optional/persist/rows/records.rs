//! A row's record: its key's JSON, and `{rank in hex} {text}`, where the text is as `Persist` has it.

use std::{collections::BTreeMap, sync::Arc};

use rustc_hash::FxHashMap;

use super::{
    super::{
        PersistError,
        format::{self, Format},
    },
    RowKey, RowValue,
};
use crate::{
    Table,
    database::{job::Record, shelf::RESTORED, worker::Pace},
    json::{self, DecodeError},
    storage::StorageError,
    table::{Rank, Row},
};

/// No JSON starts so. It marks a copy of a record that has been replaced unseen, and these notes.
const ASIDE: char = '!';
/// The hashes of the rows that have been adopted.
pub(super) const ADOPTED: &str = "!adopted";

/// There must be room for more on both sides.
pub(super) const RANKS: std::ops::Range<Rank> = 1 << 60..15 << 60;

/// What some records hold.
pub(super) struct Content<K, V> {
    /// At their stored ranks.
    pub(super) rows: Table<K, V>,
    /// The JSON of each row that has members which this release does not know. It stays when the
    /// row goes, for undo.
    pub(super) foreign: FxHashMap<K, String>,
    /// The text of each record that cannot be read, and why.
    pub(super) unreadable: BTreeMap<String, (String, PersistError)>,
    pub(super) notes: BTreeMap<String, String>,
    /// Whether two rows were stored with one rank, as when a release could not read one of them.
    pub(super) is_crowded: bool,
}

pub(super) fn record(rank: Rank, text: &str) -> String {
    format!("{rank:016x} {text}")
}

pub(super) fn aside(key: &str, commit: u64, text: String) -> Record {
    (format!("{ASIDE}{commit} {key}"), Some(text))
}

pub(super) fn to_json(value: &impl serde::Serialize) -> Result<String, PersistError> {
    serde_json::to_string(value).map_err(|why| unfit(why.to_string()))
}

pub(super) fn unfit(why: String) -> PersistError {
    PersistError::Storage(StorageError::Encode(why))
}

/// Only a failure needs its path, which is slow to keep.
pub(super) fn from_json<T: serde::de::DeserializeOwned>(text: &str) -> Result<T, DecodeError> {
    serde_json::from_str(text).or_else(|_| json::decode(text.as_bytes()))
}

impl<K: RowKey, V: RowValue> Content<K, V> {
    pub(super) fn new() -> Self {
        let (rows, foreign, unreadable, notes, is_crowded) = Default::default();
        Self { rows, foreign, unreadable, notes, is_crowded }
    }

    /// Takes `whole` in its place. What it knew beside the rows stays, unless `whole` knows better.
    pub(super) fn renew(&mut self, whole: Self) {
        let Self { foreign, mut notes, .. } = std::mem::replace(self, whole);
        self.foreign.extend(foreign.into_iter().filter(|it| !self.rows.contains_key(&it.0)));
        if let Some((key, hashes)) = notes.remove_entry(ADOPTED) {
            self.notes.entry(key).or_insert(hashes);
        }
    }

    pub(super) async fn add(&mut self, records: Vec<Record>, format: &Format, pace: &mut Pace<'_>) {
        for (key, text) in records.into_iter().filter_map(|(key, text)| Some((key, text?))) {
            if [ADOPTED, RESTORED].contains(&&*key) {
                self.notes.insert(key, text);
            } else if !key.starts_with(ASIDE)
                && let Err(error) = self.read(&key, &text, format)
            {
                self.unreadable.insert(key, (text, error));
            }
            pace.step().await;
        }
    }

    fn read(&mut self, key_text: &str, text: &str, format: &Format) -> Result<(), PersistError> {
        let about = |why: DecodeError| {
            let path = format!("[{key_text:.80}].{}", why.path);
            PersistError::Unreadable(DecodeError::new(path.trim_end_matches('.'), why.message))
        };
        let ranked = text.split_once(' ').and_then(|(rank, text)| {
            Some((Rank::from_str_radix(rank, 16).ok().filter(|it| RANKS.contains(it))?, text))
        });
        let (rank, text) = ranked.ok_or_else(|| about(DecodeError::new("", "it has no place")))?;
        let json = format.unwrap(text).map_err(|error| match error {
            PersistError::Unreadable(why) => about(why),
            other => other,
        })?;
        let (key, value): (K, V) =
            (from_json(key_text).map_err(about)?, from_json(&json).map_err(about)?);
        if to_json(&key).ok().as_deref() != Some(key_text) {
            return Err(about(DecodeError::new("", "its key is now written otherwise")));
        }
        // What an earlier version had, its migration has kept or dropped.
        let is_plain =
            to_json(&value).is_ok_and(|own| own == json) || format::open(text).0 < format.version();
        match is_plain {
            true => drop(self.foreign.remove(&key)),
            false => drop(self.foreign.insert(key.clone(), json)),
        }
        self.is_crowded |= self.rows.put_at(rank, Row { key, value: Arc::new(value) }) != rank;
        Ok(())
    }
}
