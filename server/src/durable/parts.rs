//! Between the durable parts of a db and their rows.
//!
//! Each part that has been written has a *head*, the row with the empty key. It holds a value, and
//! says of a table that its rows are all there is. A part without one is as the app has made it.

use std::{collections::BTreeSet, hash::Hash};

use leptos_domino::{Table, json};
use serde::{Serialize, de::DeserializeOwned};

use super::{nulls::lossy_nulls, storage::Row};
use crate::receipts::Receipts;

/// PostgreSQL indexes up to 2,704 bytes, with the room and the part.
const KEY_BYTES: usize = 2000;

type Migration = Box<dyn Fn(&str) -> Result<String, String> + Send + Sync>;

pub(super) struct Parts<A>(Vec<(Format, Box<dyn Part<A>>)>);

/// The names of the parts that have a head.
pub(super) type Headed = BTreeSet<String>;

struct Format {
    name: String,
    migrations: Vec<Migration>,
}

trait Part<A>: Send + Sync {
    /// Without `old`, all rows and the head. Of two with one key, the later counts.
    fn changes(&self, old: Option<&mut A>, new: &mut A, it: &Format) -> Result<Vec<Row>, String>;
    /// The head is first if it is among them.
    fn apply(&self, db: &mut A, rows: &[Row], it: &Format) -> Result<(), String>;
}

/// JSON that is known to be readable: one row that is not would lock everyone out of its room, and
/// one that is read as another value would set the nodes apart.
pub(super) fn encode<T: Serialize + DeserializeOwned>(value: &T) -> Result<String, String> {
    let text = serde_json::to_string(value).map_err(|error| error.to_string())?;
    let read: T = decode(&text).map_err(|error| format!("it could not be read again: {error}"))?;
    if text.contains("null") && lossy_nulls(value) != lossy_nulls(&read) {
        return Err(
            "a `null` in it would be read as something else, as that of `Some(f64::NAN)` is"
                .to_owned(),
        );
    }
    Ok(text)
}

pub(super) fn decode<T: DeserializeOwned>(text: &str) -> Result<T, String> {
    json::decode(text.as_bytes()).map_err(|error| error.to_string())
}

/// The parts whose heads are among the rows.
pub(super) fn heads(rows: &[Row]) -> impl Iterator<Item = String> {
    rows.iter().filter(|row| row.key.is_empty()).map(|row| row.part.clone())
}

fn is_text(value: &impl Serialize, text: &str) -> bool {
    serde_json::to_string(value).is_ok_and(|own| own == text)
}

impl Format {
    fn row(&self, key: String, rank: i64, value: Option<String>) -> Row {
        Row { part: self.name.clone(), key, rank, format: self.migrations.len() as i32 + 1, value }
    }

    fn read<T: DeserializeOwned>(&self, row: &Row, text: &str) -> Result<T, String> {
        let done = usize::try_from(row.format).ok().and_then(|format| format.checked_sub(1));
        let value = match done.and_then(|done| self.migrations.get(done..)) {
            Some([]) => decode(text),
            Some(due) => due
                .iter()
                .try_fold(text.to_owned(), |it, step| step(&it))
                .and_then(|it| decode(&it)),
            None => Err(format!(
                "it has version {}, and this server knows up to {}",
                row.format,
                self.migrations.len() + 1
            )),
        };
        value
            .map_err(|why| if row.key.is_empty() { why } else { format!("row {}: {why}", row.key) })
    }
}

struct Whole<A, T>(fn(&mut A) -> &mut T);

impl<A, T: PartialEq + Serialize + DeserializeOwned> Part<A> for Whole<A, T> {
    fn changes(&self, old: Option<&mut A>, new: &mut A, it: &Format) -> Result<Vec<Row>, String> {
        let new = self.0(new);
        if old.is_some_and(|old| self.0(old) == new) {
            return Ok(Vec::new());
        }
        Ok(vec![it.row(String::new(), 0, Some(encode(new)?))])
    }

    fn apply(&self, db: &mut A, rows: &[Row], it: &Format) -> Result<(), String> {
        let [row @ Row { value: Some(text), rank: 0, .. }] = rows else {
            return Err("it was stored as a table".to_owned());
        };
        *self.0(db) = it.read(row, text)?;
        Ok(())
    }
}

struct ByRow<A, K, V>(fn(&mut A) -> &mut Table<K, V>);

/// The rank of a table's head. That of a value is 0.
const TABLE_HEAD: i64 = 1;

impl<A, K, V> Part<A> for ByRow<A, K, V>
where
    K: Eq + Hash + Clone + Serialize + DeserializeOwned,
    V: Serialize + DeserializeOwned,
{
    fn changes(&self, old: Option<&mut A>, new: &mut A, it: &Format) -> Result<Vec<Row>, String> {
        let head =
            old.is_none().then(|| it.row(String::new(), TABLE_HEAD, Some("null".to_owned())));
        let (empty, mut rows) = (Table::new(), Vec::from_iter(head));
        let changes = old.map_or(&empty, |old| self.0(old)).ranked_changes(self.0(new));
        let text = |key: &K| {
            let text = serde_json::to_string(key).map_err(|error| error.to_string())?;
            if text.len() > KEY_BYTES {
                return Err(format!("a key has {} bytes, and may have {KEY_BYTES}", text.len()));
            }
            let is_faithful = decode::<K>(&text).is_ok_and(|it| it == *key && is_text(&it, &text));
            if is_faithful { Ok(text) } else { Err(format!("the key {text} is read as another")) }
        };
        // By their text, since `PartialEq` may look at less than is stored.
        let mut written = Vec::new();
        for [old, new] in changes {
            let new =
                new.map(|(rank, key, value)| Ok::<_, String>((rank, text(key)?, encode(value)?)));
            match (old, new.transpose()?) {
                (Some((_, key, value)), Some((_, same, new)))
                    if is_text(key, &same) && is_text(value, &new) => {}
                (old, new) => {
                    rows.extend(
                        old.map(|(_, key, _)| text(key))
                            .transpose()?
                            .map(|key| it.row(key, 0, None)),
                    );
                    written.extend(new.map(|(rank, key, value)| it.row(key, rank, Some(value))));
                }
            }
        }
        rows.extend(written);
        Ok(rows)
    }

    fn apply(&self, db: &mut A, rows: &[Row], it: &Format) -> Result<(), String> {
        let (table, mut gone, mut written) = (self.0(db), Vec::new(), Vec::new());
        for row in rows {
            let key = || {
                let key: K = decode(&row.key).map_err(|why| format!("key {}: {why}", row.key))?;
                // Or the row could be neither replaced nor deleted.
                let why = || format!("key {} would now be written in another way", row.key);
                Some(key).filter(|key| is_text(key, &row.key)).ok_or_else(why)
            };
            match &row.value {
                _ if row.key.is_empty() && row.rank == TABLE_HEAD => table.clear(),
                _ if row.key.is_empty() => return Err("it was stored as a value".to_owned()),
                Some(text) => written.push((row.rank, key()?, it.read(row, text)?)),
                None => gone.push(key()?),
            }
        }
        table.apply_ranked(&gone, written).then_some(()).ok_or("two rows have one rank".to_owned())
    }
}

impl<A> Default for Parts<A> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl Parts<Receipts> {
    pub(super) fn of_receipts() -> Self {
        let mut parts = Self::default();
        parts.add_table("$callers", |it| &mut it.callers);
        parts.add_table("$awaited", |it| &mut it.awaited);
        parts
    }
}

impl<A: 'static> Parts<A> {
    pub(super) fn add_table<K, V>(&mut self, name: &str, table: fn(&mut A) -> &mut Table<K, V>)
    where
        K: Eq + Hash + Clone + Serialize + DeserializeOwned + 'static,
        V: Serialize + DeserializeOwned + 'static,
    {
        self.add(name, Box::new(ByRow(table)));
    }

    pub(super) fn add_value<T>(&mut self, name: &str, value: fn(&mut A) -> &mut T)
    where
        T: PartialEq + Serialize + DeserializeOwned + 'static,
    {
        self.add(name, Box::new(Whole(value)));
    }

    fn add(&mut self, name: &str, part: Box<dyn Part<A>>) {
        self.0.push((Format { name: name.to_owned(), migrations: Vec::new() }, part));
    }

    /// To the last part. It says false if there is none.
    pub(super) fn add_migration<Old: DeserializeOwned + 'static, New: Serialize + 'static>(
        &mut self,
        step: fn(Old) -> New,
    ) -> bool {
        let step = move |old: &str| {
            serde_json::to_string(&step(decode(old)?)).map_err(|error| error.to_string())
        };
        self.0.last_mut().map(|(format, _)| format.migrations.push(Box::new(step))).is_some()
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.0.iter().any(|(format, _)| format.name == name)
    }

    /// The rows in which `new` differs.
    pub(super) fn changes(&self, old: &mut A, new: &mut A) -> Result<Vec<Row>, String> {
        self.write(|format, part| part.changes(Some(old), new, format))
    }

    /// All rows of the parts that have no head.
    pub(super) fn unwritten(&self, db: &mut A, headed: &Headed) -> Result<Vec<Row>, String> {
        self.write(|format, part| match headed.contains(&format.name) {
            true => Ok(Vec::new()),
            false => part.changes(None, db, format),
        })
    }

    fn write(
        &self,
        mut rows_of: impl FnMut(&Format, &dyn Part<A>) -> Result<Vec<Row>, String>,
    ) -> Result<Vec<Row>, String> {
        let mut all = Vec::new();
        for (format, part) in &self.0 {
            let rows = rows_of(format, &**part);
            all.extend(rows.map_err(|why| format!("`{}` cannot be stored: {why}", format.name))?);
        }
        Ok(all)
    }

    /// The rows are in the order of their parts and keys. Those of unknown parts are left alone.
    pub(super) fn apply(&self, db: &mut A, rows: &[Row]) -> Result<(), String> {
        for rows in rows.chunk_by(|a, b| a.part == b.part) {
            if let Some((format, part)) = self.0.iter().find(|(it, _)| it.name == rows[0].part) {
                let applied = part.apply(db, rows, format);
                applied.map_err(|why| format!("`{}` cannot be read: {why}", format.name))?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn what_would_come_back_as_none_is_not_stored() {
        assert!(encode(&Some(f64::NAN)).is_err());
        assert!(encode(&vec![Ok::<_, ()>((1, Some(f32::INFINITY)))]).is_err());
        assert!(encode(&BTreeMap::from([(1, Some(None::<u8>))])).is_err());
        assert_eq!(
            encode(&(Some(1.5), None::<f64>, (), Some([()]))).unwrap(),
            "[1.5,null,null,[null]]"
        );
    }
}
