//! The server's data, the board's query, and the changes to it.

use leptos_domino::{
    browser::Date,
    cache::{Cached, Enqueue, Mutation, Patch, Watch},
    form::FormValue,
    http::Retry,
    prelude::*,
    sortable::Reorder,
};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

/// The cache's tags.
pub const BOARD: &str = "board";
pub const ACTIVITY: &str = "activity";

pub const RETRY_PAUSE: Duration = Duration::from_secs(3);
pub const LONGEST_TITLE: usize = 200;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Issue {
    pub id: Uuid,
    pub status: Status,
    #[serde(flatten)]
    pub details: Details,
    pub attachment: Option<Attachment>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, FormValue)]
pub struct Details {
    pub title: String,
    pub description: String,
    pub priority: Priority,
    pub due: Option<Date>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Status {
    #[default]
    Todo,
    Doing,
    Done,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, FormValue)]
pub enum Priority {
    Low,
    #[default]
    Normal,
    High,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Attachment {
    pub name: String,
    pub size: u64,
}

impl Status {
    pub const ALL: [Self; 3] = [Self::Todo, Self::Doing, Self::Done];

    pub fn name(self) -> &'static str {
        ["To do", "Doing", "Done"][self as usize]
    }
}

/// The fields of some details that were changed, so that another guest's changes to the others stay.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Edit(pub Map<String, Value>);

impl Edit {
    pub fn between(old: &Details, new: &Details) -> Self {
        let (old, new) = (json!(old), json!(new));
        let changed =
            new.as_object().into_iter().flatten().filter(|(name, value)| old[name] != **value);
        Self(changed.map(|(name, value)| (name.clone(), value.clone())).collect())
    }

    pub fn applied_to(&self, details: &Details) -> Details {
        let mut all = json!(details);
        self.0.iter().for_each(|(name, value)| all[name] = value.clone());
        serde_json::from_value(all).unwrap_or_else(|_| details.clone())
    }
}

/// It shows at once, and waits in the outbox until the server has it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Change {
    Add(Issue),
    Edit(Uuid, Edit),
    Move(Reorder<Uuid, Status>),
    /// With its title, which the board no longer has.
    Delete(Uuid, String),
}

pub fn issue(method: &str, id: Uuid) -> Http {
    Http::new(method, "/issues").segment(id)
}

impl Change {
    pub fn enqueue(&self) -> Enqueue {
        let mutation = match self {
            Self::Add(new) => Mutation::new(Http::post("/issues").json_body(new)).updates(BOARD),
            Self::Edit(id, edit) => {
                Mutation::new(issue("PATCH", *id).json_body(edit)).updates(BOARD)
            }
            Self::Move(moved) => {
                Mutation::new(issue("PUT", moved.item).segment("place").json_body(moved))
                    .invalidates(BOARD)
            }
            Self::Delete(id, _) => Mutation::new(issue("DELETE", *id)).invalidates(BOARD),
        };
        Enqueue(mutation.optimistic(self))
    }

    pub fn apply(self, issues: &mut Vec<Issue>) {
        let find = |issues: &[Issue], id| issues.iter().position(|issue| issue.id == id);
        match self {
            Self::Add(new) => match find(issues, new.id) {
                Some(index) => issues[index].details = new.details,
                None => issues.insert(0, new),
            },
            Self::Edit(id, edit) => {
                if let Some(index) = find(issues, id) {
                    issues[index].details = edit.applied_to(&issues[index].details);
                }
            }
            Self::Move(Reorder { item, to, before }) => {
                let Some(issue) = find(issues, item).map(|index| issues.remove(index)) else {
                    return;
                };
                let index = before.and_then(|id| find(issues, id)).unwrap_or(issues.len());
                issues.insert(index, Issue { status: to, ..issue });
            }
            Self::Delete(id, _) => issues.retain(|issue| issue.id != id),
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Board;

impl Cached for Board {
    type Data = Vec<Issue>;

    fn watch(&self) -> Watch {
        Watch::new(Http::get("/issues").retry(Retry::times(3))).tag(BOARD).offline()
    }

    fn patch(&self, issues: &mut Vec<Issue>, patch: &Patch) {
        if let Some(change) = patch.get().or_else(|| patch.reply().map(Change::Add)) {
            change.apply(issues);
        }
    }
}

/// What to tell the user of a failure.
pub fn message(error: &HttpError) -> String {
    match error.response().filter(|response| matches!(response.status(), 404 | 422)) {
        Some(response) => response.text(),
        None if matches!(error, HttpError::Network(_)) || error.status() >= Some(502) => {
            "The server cannot be reached.".to_owned()
        }
        None if error.status() == Some(413) => "That is too long.".to_owned(),
        None => format!("Sorry, {error}."),
    }
}
