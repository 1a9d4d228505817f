//! The storage of one browser. Unlike a `FakeStorage`, it tells other tabs late, as browsers do.

use std::{collections::HashMap, rc::Rc};

use crate::{
    effect::ReplySink,
    storage::{StorageError, StorageWrite, Stored},
};

#[derive(Default)]
pub(super) struct Storage {
    /// Session storage has the tab that it belongs to.
    texts: HashMap<(Option<usize>, Stored), String>,
    listeners: Vec<Listener>,
    quota: Option<usize>,
    is_blocked: bool,
}

#[derive(Clone)]
pub(super) struct Listener {
    pub(super) tab: usize,
    pub(super) target: Stored,
    pub(super) sink: Rc<dyn ReplySink>,
    has_news: bool,
}

fn slot(tab: usize, target: &Stored) -> (Option<usize>, Stored) {
    ((!target.is_shared()).then_some(tab), target.clone())
}

impl Storage {
    pub(super) fn read(&self, tab: usize, target: &Stored) -> Result<Option<String>, StorageError> {
        if self.is_blocked {
            return Err(StorageError::Unavailable("it is blocked".to_owned()));
        }
        Ok(self.texts.get(&slot(tab, target)).cloned())
    }

    pub(super) fn write(&mut self, tab: usize, write: &StorageWrite) -> Result<(), StorageError> {
        let (target, new) = (write.target(), write.text()?);
        let old = self.read(tab, target)?;
        let size = self.size() - old.as_ref().map_or(0, String::len) + new.map_or(0, str::len);
        if self.quota.is_some_and(|quota| size > quota) {
            return Err(StorageError::Full);
        }
        match new {
            Some(text) => self.texts.insert(slot(tab, target), text.to_owned()),
            None => self.texts.remove(&slot(tab, target)),
        };
        if target.is_shared() && old.as_deref() != new {
            let others =
                self.listeners.iter_mut().filter(|it| it.tab != tab && it.target == *target);
            others.for_each(|listener| listener.has_news = true);
        }
        Ok(())
    }

    pub(super) fn listen(&mut self, tab: usize, target: Stored, sink: Rc<dyn ReplySink>) {
        self.listeners.retain(|listener| !listener.sink.is_cancelled());
        self.listeners.push(Listener { tab, target, sink, has_news: false });
    }

    /// One of the listeners that have not heard of a change, with the text as it is by now.
    pub(super) fn next_news(
        &mut self,
        choose: impl FnOnce(usize) -> usize,
    ) -> Option<(Listener, Option<String>)> {
        let is_due = |it: &&mut Listener| it.has_news && !it.sink.is_cancelled();
        let due: Vec<_> = self.listeners.iter_mut().filter(is_due).collect();
        let index = choose(due.len());
        let listener = due.into_iter().nth(index).filter(|_| !self.is_blocked)?;
        listener.has_news = false;
        Some((listener.clone(), self.texts.get(&slot(listener.tab, &listener.target)).cloned()))
    }

    pub(super) fn fill(&mut self, room: usize) {
        self.quota = Some(self.size() + room);
    }

    pub(super) fn block(&mut self) {
        self.is_blocked = true;
    }

    /// Says whether anything was wrong.
    pub(super) fn mend(&mut self) -> bool {
        self.quota.take().is_some() | std::mem::take(&mut self.is_blocked)
    }

    fn size(&self) -> usize {
        self.texts.values().map(String::len).sum()
    }
}
