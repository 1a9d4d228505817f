use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

use crate::{json::DecodeError, storage::StorageError};

/// Trouble with saved data. The app goes on, and what was stored is never lost by it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum PersistError {
    /// Storage is full or blocked. The last good save stays, and the next change tries again.
    Storage(StorageError),
    /// The stored text cannot be read. It is copied aside before anything replaces it.
    Unreadable(DecodeError),
    /// The stored text is from a later version of the app. It is copied aside too. If another tab
    /// has just written it, this tab saves nothing more.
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
            Self::Newer { found, supported } => write!(
                f,
                "the saved data is from a newer version of the app ({found}, not {supported}), and is kept aside"
            ),
        }
    }
}

impl std::error::Error for PersistError {}
