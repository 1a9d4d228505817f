//! Taking over what `Persist` has saved. The rows are moved as text, so each keeps its version and
//! its unknown members, and one that cannot be read is kept like any other.

use rustc_hash::FxHashSet;

use super::{
    super::{PersistError, format},
    RowKey, RowValue,
    disk::Disk,
    records::{ADOPTED, aside, record},
};
use crate::{
    database::{job::Record, worker::Pace},
    json::{
        self, DecodeError,
        text::{Parts, items},
    },
    table::rank,
};

/// FNV-1a, which is the same in every release.
fn hash(text: &str) -> String {
    let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    format!("{:x}", text.bytes().fold(0xcbf2_9ce4_8422_2325, step))
}

/// A row whose key is taken is put aside, unless it is the same, and that is the trouble beside the
/// records. No row is adopted twice: the text comes back if a crash undoes its removal, or if a tab of
/// the release before saves again.
pub(super) async fn records<K: RowKey, V: RowValue>(
    text: &str,
    disk: &Disk<K, V>,
    commit: u64,
    pace: &mut Pace<'_>,
) -> Result<(Vec<Record>, Option<PersistError>), PersistError> {
    let unreadable = || {
        let why = "it is neither a table nor a list of rows with an `id`, so it is not adopted";
        PersistError::Unreadable(DecodeError::new("", why))
    };
    let (version, json) = format::open(text);
    let (mut records, mut taken, mut trouble) = (Vec::new(), FxHashSet::default(), None);
    let earlier = disk.content.notes.get(ADOPTED).map_or("", String::as_str);
    let (mut hashes, earlier) = (earlier.to_owned(), FxHashSet::from_iter(earlier.split(' ')));
    let last =
        disk.content.rows.len().checked_sub(1).and_then(|last| disk.content.rows.rows.nth(last));
    let start = last.map_or(rank::spread(0), |(rank, _)| rank);
    for (index, item) in items(json).ok_or_else(unreadable)?.into_iter().enumerate() {
        pace.step().await;
        let hash = hash(item);
        if earlier.contains(&*hash) {
            continue;
        }
        hashes.extend([&*hash, " "]);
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
        let record = record(start + (rank::spread(index + 1) - rank::spread(0)), &text);
        let stored = own.and_then(|key| disk.content.rows.get(&key));
        let read = || json::decode::<V>(disk.format.unwrap(&text).ok()?.as_bytes()).ok();
        if stored.is_none()
            && !disk.content.unreadable.contains_key(&key)
            && taken.insert(key.clone())
        {
            records.push((key, Some(record)));
        } else if stored.is_none() || stored != read().as_ref() {
            let why =
                DecodeError::new(format!("[{key:.80}]"), "its key is taken, so it is put aside");
            trouble = Some(PersistError::Unreadable(why));
            records.push(aside(&format!("{key} {index}"), commit, record));
        }
    }
    records.push((ADOPTED.to_owned(), Some(hashes)));
    Ok((records, trouble))
}
