use std::{cell::RefCell, collections::HashMap, rc::Rc};

use crate::{
    App, Builder, Plugin, Reply,
    plugin::share,
    storage::{StorageChanges, StorageError, StorageWrite, Stored},
};

/// Storage in memory, as a plugin. Clones share their content: install one in each of two stores
/// and they are two tabs, or in a later store and it is a reload.
#[derive(Clone, Debug, Default)]
pub struct FakeStorage(Rc<RefCell<Content>>);

#[derive(Debug, Default)]
struct Content {
    texts: HashMap<Stored, String>,
    listeners: Vec<Listener>,
    tabs: usize,
    writes: usize,
    quota: Option<usize>,
    blocked: bool,
}

#[derive(Clone, Debug)]
struct Listener {
    tab: usize,
    target: Stored,
    reply: Reply<Option<String>>,
}

impl FakeStorage {
    /// Empty storage without a quota.
    pub fn new() -> Self {
        Self::default()
    }

    /// The text under a key.
    pub fn get(&self, target: &Stored) -> Option<String> {
        self.0.borrow().texts.get(target).cloned()
    }

    /// Stores text as another tab would, whatever the quota.
    pub fn set(&self, target: &Stored, text: impl Into<String>) {
        self.put(None, target, Some(text.into()));
    }

    /// Removes a key as another tab would.
    pub fn remove(&self, target: &Stored) {
        self.put(None, target, None);
    }

    /// How many writes and removals the stores have made.
    pub fn write_count(&self) -> usize {
        self.0.borrow().writes
    }

    /// Refuses writes that would take the texts beyond so many bytes in all.
    pub fn set_quota(&self, bytes: Option<usize>) {
        self.0.borrow_mut().quota = bytes;
    }

    /// Refuses every read and write, as a browser that blocks storage does.
    pub fn set_blocked(&self, blocked: bool) {
        self.0.borrow_mut().blocked = blocked;
    }

    fn read(&self, target: &Stored) -> Result<Option<String>, StorageError> {
        if self.0.borrow().blocked {
            return Err(StorageError::Unavailable("it is blocked".to_owned()));
        }
        Ok(self.get(target))
    }

    fn write(&self, tab: usize, write: &StorageWrite) -> Result<(), StorageError> {
        let (old, new) = (self.read(write.target())?.unwrap_or_default(), write.text()?);
        let mut content = self.0.borrow_mut();
        let others = content.texts.values().map(String::len).sum::<usize>() - old.len();
        if new.zip(content.quota).is_some_and(|(new, quota)| others + new.len() > quota) {
            return Err(StorageError::Full);
        }
        content.writes += 1;
        drop(content);
        self.put(Some(tab), write.target(), new.map(String::from));
        Ok(())
    }

    fn put(&self, writer: Option<usize>, target: &Stored, text: Option<String>) {
        let mut content = self.0.borrow_mut();
        let old = match &text {
            Some(text) => content.texts.insert(target.clone(), text.clone()),
            None => content.texts.remove(target),
        };
        let listeners = content.listeners.clone();
        drop(content);
        if old != text && target.is_shared() {
            let others =
                listeners.iter().filter(|it| it.target == *target && Some(it.tab) != writer);
            others.for_each(|listener| listener.reply.send(text.clone()));
        }
    }
}

impl<A: App> Plugin<A> for FakeStorage {
    fn install(self, builder: Builder<A>) -> Builder<A> {
        let tab = self.0.borrow().tabs;
        self.0.borrow_mut().tabs += 1;
        let storage = Rc::new(self);
        builder
            .reg_cofx(share!(storage, move |target: &Stored| storage.read(target)))
            .reg_fx(share!(storage, async move |write: StorageWrite, reply| {
                reply.send(storage.write(tab, &write));
            }))
            .reg_fx(async move |changes: StorageChanges, reply| {
                storage.0.borrow_mut().listeners.push(Listener {
                    tab,
                    target: changes.target().clone(),
                    reply,
                });
            })
    }
}
