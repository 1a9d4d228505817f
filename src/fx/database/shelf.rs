//! One tab's place in the history of a shelf.

use std::{cell::Cell, rc::Rc};

use super::{
    Database,
    job::{Answer, Head, Job, Record},
};
use crate::{Reply, storage::StorageError};

/// The key of a record with the last head of an evicted shelf, all of which has been written again.
pub(crate) const RESTORED: &str = "!restored";

impl Head {
    pub(crate) fn as_restored(self) -> Record {
        (RESTORED.to_owned(), Some(format!("[{},{}]", self.id, self.commits)))
    }

    /// Whether the tab that wrote this note knew all that one with this head knew.
    pub(crate) fn is_restored_by(self, note: &str) -> bool {
        serde_json::from_str(note)
            .is_ok_and(|[id, commits]: [u64; 2]| id == self.id && commits >= self.commits)
    }
}

pub(crate) struct Shelf {
    pub(crate) database: Database,
    pub(crate) name: String,
    /// `None` until it has been read.
    head: Cell<Option<Head>>,
    /// Without a head, nothing else tells of one.
    pub(super) has_heard_of_erasure: Cell<bool>,
}

/// What has happened to a shelf since this tab last knew it.
pub(crate) struct News {
    pub(crate) kind: Kind,
    pub(crate) records: Vec<Record>,
}

/// With any but the first, the records are all that there are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Changes,
    /// There have been too many changes to list.
    Whole,
    /// This tab knew of no commit before.
    First,
    Erased,
    /// The browser or the user has removed it. Another tab may have begun it anew.
    Evicted,
}

impl Shelf {
    pub(crate) fn new(database: Database, name: String) -> Self {
        Self { database, name, head: Cell::new(None), has_heard_of_erasure: Cell::new(false) }
    }

    pub(crate) fn is_read(&self) -> bool {
        self.head.get().is_some()
    }

    /// All 0 until it has been read.
    pub(crate) fn head(&self) -> Head {
        self.head.get().unwrap_or_default()
    }

    pub(crate) fn next_commit(&self) -> u64 {
        self.head().commits + 1
    }

    pub(crate) fn is_blank(&self) -> bool {
        self.head().id == 0
    }

    pub(super) fn is_behind(&self, heard: Head) -> bool {
        self.head.get().is_none_or(|own| own.id != heard.id || own.commits < heard.commits)
    }

    /// Writes `records`, unless there is news, which must be merged first.
    pub(crate) async fn exchange(
        &self,
        records: Option<Rc<[Record]>>,
        reply: &Reply<()>,
    ) -> Result<Option<News>, StorageError> {
        let mut whole = Vec::new();
        let mut news =
            self.exchange_by_pages(records, reply, async |page| whole.extend(page)).await?;
        news.iter_mut().for_each(|news| news.records.append(&mut whole));
        Ok(news)
    }

    /// The records of a whole shelf go to `take` as they come, and not into the news.
    pub(crate) async fn exchange_by_pages(
        &self,
        records: Option<Rc<[Record]>>,
        reply: &Reply<()>,
        take: impl AsyncFnMut(Vec<Record>),
    ) -> Result<Option<News>, StorageError> {
        let (known, has_heard) = (self.head.get(), self.has_heard_of_erasure.get());
        let job = Job::Exchange { shelf: self.name.clone(), known, records };
        let (head, news) = match job.perform(self.database, reply, take).await? {
            Answer::Written(head) => (head, None),
            Answer::Changes(head, _) if Some(head) == known => (head, None),
            Answer::Changes(head, records) => (head, Some(News { kind: Kind::Changes, records })),
            Answer::Whole(head) => {
                let known = known.or_else(|| has_heard.then(Head::default));
                (head, Some(News { kind: kind(known, head), records: Vec::new() }))
            }
        };
        self.head.set(Some(head));
        Ok(news)
    }
}

fn kind(known: Option<Head>, head: Head) -> Kind {
    match known {
        Some(known) if ![0, known.erasure].contains(&head.erasure) => Kind::Erased,
        None | Some(Head { id: 0, .. }) => Kind::First,
        Some(known) if known.id != head.id => Kind::Evicted,
        Some(_) => Kind::Whole,
    }
}
