//! The steps on one side of the present. Clones share them, since `validate` and the tools clone
//! the db for each event.

use std::{
    collections::VecDeque,
    fmt::{self, Debug},
    ops::{Deref, DerefMut},
    sync::Arc,
};

use serde::{Deserialize, Serialize};

/// The nearest to the present is at the back.
#[derive(Clone, Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct Steps<T>(Arc<VecDeque<Step<T>>>);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Step<T> {
    pub(super) label: String,
    pub(super) value: Arc<T>,
    /// The value that the step led to, if only the difference is to be reverted.
    #[serde(rename = "$domino.after", default = "Option::default")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) after: Option<Arc<T>>,
}

impl<T> Default for Steps<T> {
    fn default() -> Self {
        Self(Arc::default())
    }
}

impl<T> Deref for Steps<T> {
    type Target = VecDeque<Step<T>>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T: Clone> DerefMut for Steps<T> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        Arc::make_mut(&mut self.0)
    }
}

impl<T: PartialEq> PartialEq for Steps<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0 == other.0
    }
}

impl<T: Debug> Debug for Steps<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
