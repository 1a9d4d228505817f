//! Which events are steps.

use super::{
    history::{Revert, Undoable},
    rows,
};
use crate::{
    App, Key, Table,
    effect::repair::{Occasion, Replaced},
    interceptor::{Flow, Interceptor, Turn},
    table::TableKey,
};

/// How an event appears in the history.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Edit {
    label: String,
    merging: Option<Key>,
}

impl Edit {
    /// A step of its own, with a label for the Undo button.
    pub fn new(label: impl Into<String>) -> Self {
        Self { label: label.into(), merging: None }
    }

    /// One step together with the edit before it, if that had the same key and was less than a
    /// second ago: the keystrokes in one field.
    pub fn merging(self, key: impl Into<Key>) -> Self {
        Self { merging: Some(key.into()), ..self }
    }
}

/// The interceptor that makes a step of each event for which `edit` returns one, if the event
/// changed `part`. What other events change is not a step, and is undone with the step before it.
///
/// Whatever `edit` says, a load by `Persist` is no step, nor is an event whose handler undoes,
/// redoes or forgets. A load that changes `part` forgets its history, which would take back what
/// the load brought. [`record_rows`] keeps it.
pub fn record<A: App, T: Clone + PartialEq + 'static>(
    part: fn(&mut A) -> &mut Undoable<T>,
    edit: fn(&A::Event) -> Option<Edit>,
) -> impl Interceptor<A> {
    Record { part, edit: Box::new(edit), revert: None, before: None }
}

/// Like [`record`], for a table that other tabs or a server change too. Undo and redo revert only
/// the rows that their step changed, and only those that are still as it left them. So what a load
/// brings stays, and so does what any other event changes that is no step.
pub fn record_rows<A: App, K: TableKey, V: Clone + PartialEq + 'static>(
    part: fn(&mut A) -> &mut Undoable<Table<K, V>>,
    edit: fn(&A::Event) -> Option<Edit>,
) -> impl Interceptor<A> {
    Record { part, edit: Box::new(edit), revert: Some(rows::revert), before: None }
}

type Judge<E> = Box<dyn Fn(&E) -> Option<Edit>>;

struct Record<A: App, T> {
    part: fn(&mut A) -> &mut Undoable<T>,
    edit: Judge<A::Event>,
    revert: Option<Revert<T>>,
    before: Option<(Role, T)>,
}

enum Role {
    Step(Edit),
    Load,
    Repair,
}

impl<A: App, T: Clone + PartialEq + 'static> Interceptor<A> for Record<A, T> {
    fn before(&mut self, event: &A::Event, turn: &mut Turn<'_, A>) -> Flow {
        let role = match turn.recorded_occasion() {
            Occasion::Ordinary => (self.edit)(event).map(Role::Step),
            Occasion::Load => self.revert.is_none().then_some(Role::Load),
            Occasion::Erasure => {
                (self.part)(turn.db).forget();
                None
            }
            Occasion::Repair => self.revert.is_some().then_some(Role::Repair),
        };
        let part = (self.part)(turn.db);
        part.begin_turn(self.revert);
        self.before = role.map(|role| (role, T::clone(part)));
        Flow::Continue
    }

    fn after(&mut self, turn: &mut Turn<'_, A>) {
        let part = (self.part)(turn.db);
        let seen = part.end_turn();
        if seen.has_travelled {
            turn.replaced = turn.replaced.or(Some(Replaced::Restored));
        }
        match self.before.take().filter(|(_, before)| *before != **part) {
            _ if seen.has_travelled || seen.has_forgotten => {}
            Some((Role::Step(Edit { label, merging }), before)) => {
                let merging = merging.map(|key| (key.to_string(), turn.cx.now()));
                part.note(before, label, merging, self.revert.is_some());
            }
            // A load that brings a whole `Undoable` brings the history that goes with it.
            Some((Role::Load, _)) if seen.is_same => part.forget(),
            Some((Role::Repair, before)) => part.absorb(&before),
            _ => {}
        }
    }

    /// It must see loads and undo whatever is chosen, so this only narrows what is a step.
    fn only(self, chosen: impl Fn(&A::Event) -> bool + 'static) -> impl Interceptor<A> {
        let Self { part, edit, revert, before } = self;
        let edit = Box::new(move |event: &A::Event| chosen(event).then(|| edit(event)).flatten());
        Self { part, edit, revert, before }
    }
}
