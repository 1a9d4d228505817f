use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Verdict;

/// What can happen to a form. Fields are named by their [`Path`](super::Path) as text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum FormEvent {
    /// A control now holds this text, or these options.
    Input(String, Vec<String>),
    /// The user left a field, which shows its messages from now on.
    Blur(String),
    /// Adds a blank row to a list.
    AddRow(String),
    /// Removes a row, named by its own path.
    RemoveRow(String),
    /// A server has answered about a field.
    Checked(String, Verdict),
    /// Submits the form, or shows all messages and focuses the first.
    Submit,
    /// Goes back to the values that the form was filled with.
    Reset,
    /// The db was replaced, so a check may no longer be running.
    #[doc(hidden)]
    Repair,
    /// Nothing is running for the check of this field, or else for the submission.
    #[doc(hidden)]
    Lapsed(Option<String>),
    /// The db was replaced, while the submission of these texts goes on.
    #[doc(hidden)]
    UnderWay(BTreeMap<String, Vec<String>>),
}
