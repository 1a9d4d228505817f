use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

/// Why a server said no.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Refusal {
    /// The call's handler answered with this error.
    Rejected(String),
    /// The peer has no right to it.
    Denied(String),
    /// The peer is at one of the server's limits, or its database is away. Nothing was done, and
    /// it may work later.
    Limited(String),
    /// The server cannot read it, or speaks another protocol or version.
    Incompatible(String),
    /// The server's own code failed. It may have been carried out in part.
    Failed(String),
}

impl Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Rejected(why)
        | Self::Denied(why)
        | Self::Limited(why)
        | Self::Incompatible(why)
        | Self::Failed(why)) = self;
        f.write_str(why)
    }
}

impl std::error::Error for Refusal {}
