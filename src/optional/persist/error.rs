use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

use crate::{json::DecodeError, storage::StorageError};

/// Trouble with saved data. The app goes on, and what was stored is never lost by it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum PersistError {
    /// Storage is full or blocked. The last good save stays, and the next change tries again.
    Storage(StorageError),
    /// The stored text cannot be read, or the app has refused it. It is copied aside before anything replaces it.
    Unreadable(DecodeError),
    /// The stored text is from a later release of the app, and this tab does not save over it. The
    /// two versions are the same if that release has only added to the data, in a way that this
    /// one cannot keep.
    Newer {
        /// The version of the stored text.
        found: u32,
        /// The version that this app writes.
        supported: u32,
    },
}

impl Display for PersistError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Storage(error) => write!(f, "changes are not being saved: {error}"),
            Self::Unreadable(error) => {
                write!(f, "the saved data cannot be read, and is kept aside: {error}")
            }
            Self::Newer { found, supported } => {
                f.write_str("changes are not being saved: the saved data is from a newer version of the app")?;
                if found == supported { Ok(()) } else { write!(f, " ({found}, not {supported})") }
            }
        }
    }
}

impl std::error::Error for PersistError {}
