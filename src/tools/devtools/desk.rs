//! A session without its types, for the panel.
//!
//! So the panel's views are compiled once, with this crate. Generic over the db they would be half
//! of what an app compiles again after each edit.

use std::rc::Rc;

use leptos::prelude::*;

use super::{
    lists::{List, lists},
    network::{Group, groups},
    pause::Pause,
    session::{Session, Settings},
    values::{Value, values},
};
use crate::{
    recorder::{Recordable, RecordingError, file::File, log::Facts},
    subscription::sight::Sight,
    tools::inspect::{
        Travel,
        shape::{Shape, Subject},
    },
};

/// For views.
pub(super) type Handle = StoredValue<Rc<dyn Desk>, LocalStorage>;

pub(super) trait Desk {
    fn settings(&self) -> &ArcRwSignal<Settings>;
    fn notice(&self) -> &ArcRwSignal<Option<String>>;
    fn pause(&self) -> &Pause;
    fn travel(&self) -> Rc<dyn Travel>;

    fn lend_history(&self, look: &mut dyn FnMut(History<'_>));
    /// The dbs before and after an event, and an address that changes when that is replayed.
    fn around(&self, id: u64) -> Option<([Subject; 2], usize)>;
    fn groups(&self) -> Vec<Group>;
    fn values(&self, nodes: &[Sight]) -> Vec<Value>;
    fn lists(self: Rc<Self>) -> Vec<List>;

    fn commit(&self);
    fn clear(&self);
    fn reset(&self);
    fn toggle(&self, id: u64);
    fn export(&self) -> String;
    fn import(&self, file: File) -> Result<(), RecordingError>;

    /// By any brake.
    fn is_held(&self) -> bool;
    fn handle_again(&self, event: &str) -> Result<(), String>;
    fn add_waiting(&self, event: &str) -> Result<(), String>;
    fn db_json(&self) -> serde_json::Value;
    fn set_db(&self, db: &str) -> Result<(), String>;
}

/// The events, oldest first.
#[derive(Clone, Copy)]
pub(super) struct History<'a>(pub(super) &'a [&'a Facts]);

impl<'a> History<'a> {
    pub(super) fn find(self, id: u64) -> Option<&'a Facts> {
        self.0.binary_search_by_key(&id, |it| it.id).ok().map(|at| self.0[at])
    }
}

impl dyn Desk {
    pub(super) fn history<R: Default>(&self, look: impl FnOnce(History<'_>) -> R) -> R {
        let (mut look, mut seen) = (Some(look), None);
        self.lend_history(&mut |history| seen = look.take().map(|look| look(history)));
        seen.unwrap_or_default()
    }

    /// It is tracked.
    pub(super) fn is_in_past(&self) -> bool {
        let (all, shown) = self.travel().position();
        shown < all
    }
}

impl<A: Recordable> Desk for Session<A> {
    fn settings(&self) -> &ArcRwSignal<Settings> {
        &self.settings
    }

    fn notice(&self) -> &ArcRwSignal<Option<String>> {
        &self.notice
    }

    fn pause(&self) -> &Pause {
        &self.pause
    }

    fn travel(&self) -> Rc<dyn Travel> {
        self.timeline.clone()
    }

    fn lend_history(&self, look: &mut dyn FnMut(History<'_>)) {
        self.timeline.log(|log| look(History(&Vec::from_iter(log.entries.iter().map(|it| &**it)))));
    }

    fn around(&self, id: u64) -> Option<([Subject; 2], usize)> {
        self.timeline.log(|log| {
            let index = log.index_of(id)?;
            let dbs = [index, index + 1].map(|moment| Subject::of(log.db_at(moment).clone()));
            Some((dbs, Rc::as_ptr(log.db_at(index + 1)).addr()))
        })
    }

    fn groups(&self) -> Vec<Group> {
        self.timeline.store().map(|store| groups(store.root().inputs())).unwrap_or_default()
    }

    fn values(&self, nodes: &[Sight]) -> Vec<Value> {
        let Some(store) = self.timeline.store() else { return Vec::new() };
        let copy = Subject::of(Rc::new(store.db().clone()));
        values(nodes, (&|goal| Shape::at(&*store.db(), &[], goal), &copy), self.known)
    }

    fn lists(self: Rc<Self>) -> Vec<List> {
        lists(&self)
    }

    fn commit(&self) {
        Self::commit(self);
    }

    fn clear(&self) {
        Self::clear(self);
    }

    fn reset(&self) {
        Self::reset(self);
    }

    fn toggle(&self, id: u64) {
        Self::toggle(self, id);
    }

    fn export(&self) -> String {
        self.timeline.recorder.export()
    }

    fn import(&self, file: File) -> Result<(), RecordingError> {
        Self::import(self, file)
    }

    fn is_held(&self) -> bool {
        self.timeline.store().is_some_and(|store| store.is_held())
    }

    fn handle_again(&self, event: &str) -> Result<(), String> {
        Self::handle_again(self, event)
    }

    fn add_waiting(&self, event: &str) -> Result<(), String> {
        Self::add_waiting(self, event)
    }

    fn db_json(&self) -> serde_json::Value {
        self.timeline.log(|log| crate::recorder::file::to_value(&**log.present()))
    }

    fn set_db(&self, db: &str) -> Result<(), String> {
        super::pause::decode(db).map(|db| self.restart(Rc::new(db)))
    }
}
