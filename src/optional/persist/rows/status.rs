use serde::{Deserialize, Serialize};

use super::super::PersistError;

/// How a table stands with its database. The default is that of a store that has just started.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RowsStatus {
    /// Whether the stored rows are in the db.
    pub is_loaded: bool,
    /// Whether each change so far is on disk.
    pub is_saved: bool,
    /// The gravest trouble, if there is any.
    pub trouble: Option<PersistError>,
    /// How many stored rows cannot be read. They are kept.
    pub unreadable: usize,
}
