use leptos_domino::{history::UrlChanges, prelude::*};

use crate::{
    db::{Db, Filter, Todo},
    subs,
};

pub const STORAGE: Stored = Stored::local("todos-domino");

#[derive(Debug)]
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
    Show(Filter),
    Save,
}

impl App for Db {
    type Event = Event;

    fn start(&mut self, cx: &Coeffects) -> Effects<Event> {
        let loaded = STORAGE.read_json::<Vec<Todo>>(cx).map(|todos| {
            self.todos = todos.into_iter().flatten().map(|todo| (cx.uuid(), todo)).collect();
        });
        let show = UrlChanges.then(|change| match change.fragment() {
            "/active" => Event::Show(Filter::Active),
            "/completed" => Event::Show(Filter::Completed),
            _ => Event::Show(Filter::All),
        });
        show.and(loaded)
    }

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
            Event::Show(filter) => self.filter = filter,
            Event::Save => return STORAGE.write_json(&self.eval(subs::saved)).into(),
        }
        Effects::none()
    }
}

impl Db {
    fn add(&mut self, id: Uuid) {
        let title = self.draft.trim().to_owned();
        if !title.is_empty() {
            self.todos.push(id, Todo { title, completed: false });
        }
        self.draft.clear();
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
