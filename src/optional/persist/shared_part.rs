use serde::Serialize;

use super::PersistError;
use crate::storage::StorageError::{Full, Unavailable};

/// A part of the db that all tabs share, left with the store for the simulator to compare.
pub(crate) struct SharedPart<A> {
    pub(crate) name: String,
    /// False while the tab has said that it cannot keep in step.
    pub(crate) is_in_step: Box<dyn Fn() -> bool>,
    pub(crate) difference: Difference<A>,
}

/// The part of each of two dbs, if they differ.
type Difference<A> = Box<dyn Fn(&A, &A) -> Option<[String; 2]>>;

impl<A> SharedPart<A> {
    pub(super) fn new<T: PartialEq + Serialize>(
        name: &str,
        part: impl Fn(&A) -> T + 'static,
        trouble: impl Fn() -> Option<PersistError> + 'static,
    ) -> Self {
        Self {
            name: name.to_owned(),
            is_in_step: Box::new(move || {
                matches!(trouble(), None | Some(PersistError::Storage(Full | Unavailable(_))))
            }),
            difference: Box::new(move |a, b| {
                let parts = [a, b].map(&part);
                let json = parts.each_ref().map(|it| serde_json::to_string(it).unwrap_or_default());
                (parts[0] != parts[1] && json[0] != json[1]).then_some(json)
            }),
        }
    }
}
