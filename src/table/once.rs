//! Reading many versions of a db through serde, at a cost that depends on what differs between them.

use std::cell::RefCell;

use rustc_hash::FxHashSet;

use super::{Row, Table};

thread_local! {
    /// The addresses of the branches that have been serialised.
    static SEEN: RefCell<Option<FxHashSet<usize>>> = const { RefCell::new(None) };
}

/// Within `body`, a table serialises without most of the rows that an earlier one has shown. The
/// dbs must all live until it ends, so that no address of theirs is used again.
pub(crate) fn each_row_once(body: impl FnOnce()) {
    SEEN.set(Some(FxHashSet::default()));
    crate::platform::or_repair(body, || SEEN.set(None));
    SEEN.set(None);
}

impl<K, V> Table<K, V> {
    /// `None` outside [`each_row_once`].
    pub(super) fn unseen_rows(&self) -> Option<Vec<&Row<K, V>>> {
        SEEN.with_borrow_mut(|seen| {
            let (seen, mut rows) = (seen.as_mut()?, Vec::new());
            self.rows.visit(&mut |branch| seen.insert(branch), &mut |row| rows.push(row));
            Some(rows)
        })
    }
}
