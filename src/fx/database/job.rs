//! What one transaction does, over any store of texts by key.
//!
//! A database has *shelves* of records. A shelf's head counts its commits, and a tab may write only
//! if it has seen them all: otherwise it gets what it has missed, merges, and tries again. So there
//! is one order of writes for all tabs, and a deleted record needs no tombstone.

use std::{
    fmt::{self, Debug},
    rc::Rc,
};

use super::Database;
use crate::{Reply, storage::StorageError};

const ERASURE: &str = "erasure";

/// So many commits have a list of their keys, unless that is longer than [`MOST_LOGGED_KEYS`]. A tab
/// that misses a list reads the whole shelf.
const LOGGED_COMMITS: u64 = 256;
const MOST_LOGGED_KEYS: usize = 2000;

/// A key, and its text unless it is deleted.
pub(crate) type Record = (String, Option<String>);

pub(crate) trait Transaction {
    async fn get(&self, keys: &[String]) -> Result<Vec<Option<String>>, StorageError>;
    /// Gives the records whose keys start with `{prefix}:`, without that, in pages of any order.
    async fn scan(&self, prefix: &str, take: &dyn Fn(Vec<Record>)) -> Result<(), StorageError>;
    async fn put(
        &self,
        prefix: &str,
        records: impl Iterator<Item = Record>,
    ) -> Result<(), StorageError>;
    fn clear(&self) -> Result<(), StorageError>;
    /// Not 0, and another each time.
    fn token(&self) -> u64;
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Head {
    /// Tells one erasure of the database from the next. It is 0 if there has been none.
    pub(crate) erasure: u64,
    /// Tells the shelf from one that was evicted. It is 0 until the first commit.
    pub(crate) id: u64,
    pub(crate) commits: u64,
}

pub(crate) enum Job {
    /// Writes the records if the head is the known one, and otherwise reads.
    Exchange {
        shelf: String,
        known: Option<Head>,
        records: Option<Rc<[Record]>>,
    },
    Erase,
}

pub(crate) enum Answer {
    Written(Head),
    Changes(Head, Vec<Record>),
    /// Its records have come in pages.
    Whole(Head),
}

pub(crate) enum Output {
    Page(Vec<Record>),
    End(Result<Answer, StorageError>),
}

/// The effect that carries out a job.
#[derive(Debug)]
pub(crate) struct Transact(pub(crate) Database, pub(crate) Job);

impl Job {
    pub(super) async fn perform<T: 'static>(
        self,
        database: Database,
        reply: &Reply<T>,
        mut take: impl AsyncFnMut(Vec<Record>),
    ) -> Result<Answer, StorageError> {
        let answers = reply.perform(Transact(database, self));
        while let Some(answer) = answers.next().await {
            match answer {
                Output::Page(records) => take(records).await,
                Output::End(answer) => return answer,
            }
        }
        Err(StorageError::Unavailable("it gave no answer".to_owned()))
    }

    pub(crate) fn writes(&self) -> bool {
        !matches!(self, Self::Exchange { records: None, .. })
    }

    /// `None` for all of them.
    pub(crate) fn shelf(&self) -> Option<&str> {
        if let Self::Exchange { shelf, .. } = self { Some(shelf) } else { None }
    }

    pub(crate) async fn run_in(
        &self,
        store: &impl Transaction,
        take: &dyn Fn(Vec<Record>),
    ) -> Result<Answer, StorageError> {
        let Self::Exchange { shelf, known, records } = self else {
            let erasure = store.token();
            store.clear()?;
            store.put("", [(ERASURE.to_owned(), Some(erasure.to_string()))].into_iter()).await?;
            return Ok(Answer::Written(Head { erasure, ..Head::default() }));
        };
        // Quoted, so that no shelf's keys start as another's do.
        let shelf = serde_json::to_string(shelf).unwrap_or_default();
        let head = read_head(store, &shelf).await?;
        if let Some(records) = records.as_ref().filter(|_| *known == Some(head)) {
            return write(store, &shelf, head, records).await.map(Answer::Written);
        }
        let Some(keys) = keys_since(store, &shelf, *known, head).await? else {
            store.scan(&shelf, &|page| take(page.into_iter().map(unlabelled).collect())).await?;
            return Ok(Answer::Whole(head));
        };
        let full: Vec<_> = keys.iter().map(|key| format!("{shelf}:{key}")).collect();
        let records = keys.into_iter().zip(store.get(&full).await?);
        Ok(Answer::Changes(head, records.map(unlabelled).collect()))
    }
}

/// A text on a shelf starts with its key, since reading keys takes a browser half as long again.
fn labelled((key, text): &Record) -> Record {
    let label = |text: &String| match key.contains('\n') {
        true => text.clone(),
        false => [":", key, "\n", text].concat(),
    };
    (key.clone(), text.as_ref().map(label))
}

pub(super) fn label_of(text: &str) -> Option<&str> {
    Some(text.strip_prefix(':')?.split_once('\n')?.0)
}

fn unlabelled((key, mut text): Record) -> Record {
    if let Some(text) = text.as_mut().filter(|text| label_of(text) == Some(&key)) {
        text.drain(..key.len() + 2);
    }
    (key, text)
}

async fn read_head(store: &impl Transaction, shelf: &str) -> Result<Head, StorageError> {
    let mut texts = store.get(&[ERASURE.to_owned(), shelf.to_owned()]).await?.into_iter();
    let erasure = texts.next().flatten().and_then(|it| it.parse().ok()).unwrap_or(0);
    let numbers = |text: String| {
        let numbers = serde_json::from_str::<[u64; 2]>(&text).ok();
        numbers.filter(|it| it[1] >> 32 == 0).unwrap_or([1, 0])
    };
    let [id, commits] = texts.next().flatten().map_or([0, 0], numbers);
    Ok(Head { erasure, id, commits })
}

async fn write(
    store: &impl Transaction,
    shelf: &str,
    old: Head,
    records: &[Record],
) -> Result<Head, StorageError> {
    let id = if old.id == 0 { store.token() } else { old.id };
    let head = Head { id, commits: old.commits + 1, ..old };
    let keys = || serde_json::to_string(&records.iter().map(|it| &it.0).collect::<Vec<_>>()).ok();
    let mut notes = vec![
        (shelf.to_owned(), Some(format!("[{id},{}]", head.commits))),
        (log(shelf, head.commits), (records.len() <= MOST_LOGGED_KEYS).then(keys).flatten()),
    ];
    notes.extend(head.commits.checked_sub(LOGGED_COMMITS).map(|old| (log(shelf, old), None)));
    store.put("", notes.into_iter()).await?;
    store.put(&format!("{shelf}:"), records.iter().map(labelled)).await?;
    Ok(head)
}

/// `None` if the log does not tell.
async fn keys_since(
    store: &impl Transaction,
    shelf: &str,
    known: Option<Head>,
    head: Head,
) -> Result<Option<Vec<String>>, StorageError> {
    let is_near = |it: &Head| {
        (it.erasure, it.id) == (head.erasure, head.id)
            && head.commits.checked_sub(it.commits).is_some_and(|gap| gap <= LOGGED_COMMITS)
    };
    let Some(known) = known.filter(is_near) else { return Ok(None) };
    let logs: Vec<_> = (known.commits..head.commits).map(|it| log(shelf, it + 1)).collect();
    let lists = store.get(&logs).await?.into_iter();
    let lists: Option<Vec<Vec<String>>> = lists.map(|it| serde_json::from_str(&it?).ok()).collect();
    Ok(lists.map(|lists| {
        let mut seen = rustc_hash::FxHashSet::default();
        lists.into_iter().flatten().filter(|key| seen.insert(key.clone())).collect()
    }))
}

fn log(shelf: &str, commit: u64) -> String {
    format!("{shelf}@{commit}")
}

impl Debug for Job {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exchange { shelf, records: None, .. } => write!(f, "reading {shelf:?}"),
            Self::Exchange { shelf, records: Some(records), .. } => {
                write!(f, "writing {} to {shelf:?}", records.len())
            }
            Self::Erase => f.write_str("erasing"),
        }
    }
}
