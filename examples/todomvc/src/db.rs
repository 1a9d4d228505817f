use leptos_domino::{persist::PersistError, prelude::*};
use serde::{Deserialize, Serialize};

#[derive(Clone, Default, Serialize, Deserialize, Fields)]
pub struct Db {
    pub todos: Table<Uuid, Todo>,
    pub filter: Filter,
    pub draft: String,
    pub editing: Option<Uuid>,
    pub edit_text: String,
    pub trouble: Option<PersistError>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Todo {
    #[serde(default)]
    pub id: Uuid,
    pub title: String,
    pub completed: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Route, Serialize, Deserialize)]
pub enum Filter {
    #[default]
    #[route("/")]
    All,
    #[route("/active")]
    Active,
    #[route("/completed")]
    Completed,
}

impl Todo {
    pub fn is_in(&self, filter: &Filter) -> bool {
        match filter {
            Filter::All => true,
            Filter::Active => !self.completed,
            Filter::Completed => self.completed,
        }
    }
}
