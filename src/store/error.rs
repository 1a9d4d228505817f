use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

use crate::subscription::Fault;

/// What a store tells its [error sink](crate::Builder::on_error). It goes on after each of them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum StoreError {
    /// A handler returned [`Effects::fail`](crate::Effects::fail), a db failed validation, or an
    /// effect failed with no event to tell of it.
    Failed {
        /// The name of the event, or the type of the effect.
        source: String,
        /// What went wrong.
        message: String,
    },
    /// The queue was at its [limit](crate::Builder::queue_limit). A flood is reported once for
    /// each run of the queue.
    QueueFull {
        /// The name of the event that was refused.
        event: String,
        /// The limit.
        limit: usize,
    },
    /// Events have led to each other 10,000 times in a row. They go on, with pauses for the page.
    Runaway {
        /// The name of an event in the chain.
        event: String,
    },
    /// A subscription read itself, and got its last value.
    Cycle {
        /// The subscriptions in the order in which they read each other: `a -> b -> a`.
        path: String,
    },
    /// [`Each`](crate::Each) got a key more than once, and shows it at its first place.
    DuplicateKey {
        /// The key's `Debug` output.
        key: String,
    },
    /// Subscriptions that had not run yet read each other more than 1,000 deep in a browser, or
    /// 100,000 elsewhere, or used up the stack before that.
    TooDeep {
        /// The subscription that could not run.
        subscription: String,
    },
}

impl StoreError {
    pub(crate) fn log(&self) {
        crate::platform::log_error(&format!("Domino: {self}"));
    }
}

impl Display for StoreError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Failed { source, message } => write!(f, "`{source}` failed: {message}"),
            Self::QueueFull { event, limit } => {
                write!(f, "`{event}` was refused: the queue already holds {limit} events")
            }
            Self::Runaway { event } => {
                write!(f, "`{event}` is part of a chain of events that does not seem to end")
            }
            Self::Cycle { path } => Fault::Cycle(path).fmt(f),
            Self::TooDeep { subscription } => Fault::TooDeep(subscription).fmt(f),
            Self::DuplicateKey { key } => write!(f, "<Each> got the key {key} more than once"),
        }
    }
}

impl std::error::Error for StoreError {}
