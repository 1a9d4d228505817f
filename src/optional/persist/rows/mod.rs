//! A table that is saved row by row in IndexedDB (feature `indexeddb`).
//!
//! A tab has three versions of the table: the `disk`'s as it last knew that, the `base` that the db
//! would have without its unsaved edits, and the db's own. Saving applies the edits from the base to
//! the db's to the disk's. News from the disk gives a new base, on which those edits are made again.

mod adopt;
mod disk;
mod edits;
mod plugin;
mod records;
mod status;
mod syncing;
mod tab;

use serde::{Serialize, de::DeserializeOwned};

pub use self::{edits::RowChanges, plugin::PersistRows, status::RowsStatus};
use crate::{Value, table::TableKey};

trait RowKey: TableKey + Serialize + DeserializeOwned {}

impl<K: TableKey + Serialize + DeserializeOwned> RowKey for K {}

trait RowValue: Value + Serialize + DeserializeOwned {}

impl<V: Value + Serialize + DeserializeOwned> RowValue for V {}
