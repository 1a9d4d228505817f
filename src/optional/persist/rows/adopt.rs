//! Taking over what `Persist` has saved. The rows are moved as text, so each keeps its version and
//! its unknown members, and one that cannot be read is kept like any other.

use rustc_hash::FxHashSet;

use super::{
    super::{PersistError, format},
    RowKey, RowValue,
    disk::{self, Disk},
};
use crate::{
    database::{job::Record, worker::Pace},
    json::{
        self, DecodeError,
        text::{Parts, items},
    },
    table::rank,
};

/// A row whose key is taken is put aside, unless it is the same.
pub(super) async fn records<K: RowKey, V: RowValue>(
    text: &str,
    disk: &Disk<K, V>,
    commit: u64,
    pace: &mut Pace<'_>,
) -> Result<Vec<Record>, PersistError> {
    let unreadable = || {
        let why = "it is neither a table nor a list of rows with an `id`, so it is not adopted";
        PersistError::Unreadable(DecodeError::new("", why))
    };
    let (version, json) = format::open(text);
    let (mut records, mut taken) = (Vec::new(), FxHashSet::default());
    let last = disk.rows.len().checked_sub(1).and_then(|last| disk.rows.rows.nth(last));
    let start = last.map_or(rank::spread(0), |(rank, _)| rank);
    for (index, item) in items(json).ok_or_else(unreadable)?.into_iter().enumerate() {
        let (key, value) = match items(item).as_deref() {
            Some([key, value]) => (*key, *value),
            _ => (
                Parts::of_object(item).and_then(|it| it.get("\"id\"")).ok_or_else(unreadable)?,
                item,
            ),
        };
        let own = json::decode::<K>(key.as_bytes()).ok();
        let key = own
            .as_ref()
            .and_then(|it| serde_json::to_string(it).ok())
            .unwrap_or_else(|| key.to_owned());
        let text = format::wrap(version, value.to_owned());
        let record = disk::record(start + (rank::spread(index + 1) - rank::spread(0)), &text);
        let stored = own.and_then(|key| disk.rows.get(&key));
        let read = || json::decode::<V>(disk.format.unwrap(&text).ok()?.as_bytes()).ok();
        if stored.is_none() && !disk.unreadable.contains_key(&key) && taken.insert(key.clone()) {
            records.push((key, Some(record)));
        } else if stored.is_none() || stored != read().as_ref() {
            records.push(disk::aside(&format!("{key} {index}"), commit, record));
        }
        pace.step().await;
    }
    Ok(records)
}
