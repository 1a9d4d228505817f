use leptos_domino::{live::Values, persist::PersistError, prelude::*};
use serde::{Deserialize, Serialize};

use crate::db::{Db, Filter, Todo};

#[derive(Debug, Serialize, Deserialize)]
pub enum Event {
    Draft(String),
    Add,
    Complete(Uuid, bool),
    CompleteAll(bool),
    Remove(Uuid),
    ClearCompleted,
    Edit(Uuid),
    EditText(String),
    FinishEdit(Uuid),
    DiscardEdit,
    Navigated(Navigation<Filter>),
    Loaded(Values<Uuid, Todo>),
    Trouble(Option<PersistError>),
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Draft(text) => self.draft = text,
            Event::Add => self.add(cx.uuid()),
            Event::Complete(id, completed) => {
                self.todos.update(&id, |todo| todo.completed = completed);
            }
            Event::CompleteAll(completed) => {
                self.todos.update_all(|_, todo| todo.completed = completed)
            }
            Event::Remove(id) => {
                self.todos.remove(&id);
            }
            Event::ClearCompleted => self.todos.retain(|_, todo| !todo.completed),
            Event::Edit(id) => self.start_edit(id),
            Event::EditText(text) => self.edit_text = text,
            Event::FinishEdit(id) => self.finish_edit(id),
            Event::DiscardEdit => self.editing = None,
            Event::Navigated(to) => self.filter = to.route,
            Event::Loaded(todos) => self.load(&todos, cx),
            Event::Trouble(trouble) => self.trouble = trouble,
        }
        Effects::none()
    }
}

impl Db {
    fn add(&mut self, id: Uuid) {
        let title = self.draft.trim().to_owned();
        if !title.is_empty() {
            self.todos.push(id, Todo { id, title, completed: false });
        }
        self.draft.clear();
    }

    /// A saved todo needs only its title and state, so its id may be missing or taken.
    fn load(&mut self, todos: &Values<Uuid, Todo>, cx: &Coeffects) {
        self.todos.clear();
        for mut todo in todos.iter().cloned() {
            if todo.id.is_nil() || self.todos.contains_key(&todo.id) {
                todo.id = cx.uuid();
            }
            self.todos.push(todo.id, todo);
        }
    }

    fn start_edit(&mut self, id: Uuid) {
        if let Some(todo) = self.todos.get(&id) {
            self.edit_text = todo.title.clone();
            self.editing = Some(id);
        }
    }

    /// The field also blurs when Enter or Escape has closed it, and that must change nothing.
    fn finish_edit(&mut self, id: Uuid) {
        if self.editing.take_if(|editing| *editing == id).is_none() {
            return;
        }
        let title = self.edit_text.trim().to_owned();
        if title.is_empty() {
            self.todos.remove(&id);
        } else {
            self.todos.update(&id, |todo| todo.title = title);
        }
    }
}
