//! What this tab knows of the stored text, and what it may do to it.

use std::{
    cell::{Cell, RefCell},
    fmt::{self, Debug},
    rc::Rc,
    sync::Arc,
};

use serde::{Serialize, de::DeserializeOwned};

use super::{PersistError, fill, format::Format};
use crate::{
    Fx, Reply, Value,
    storage::{StorageError, StorageWrite, Stored},
};

pub(super) trait Data: Value + Clone + Serialize + DeserializeOwned {}

impl<T: Value + Clone + Serialize + DeserializeOwned> Data for T {}

pub(super) struct Saver<T> {
    pub(super) target: Stored,
    format: Format,
    /// The part as the db had it before anything was loaded.
    initial: T,
    /// The text that this tab last read or wrote, and the value that it stands for.
    known_text: RefCell<Option<String>>,
    known_value: RefCell<Arc<T>>,
    unsaved: RefCell<Option<Arc<T>>>,
    /// Unreadable text that has no copy yet. Until it has, nothing may replace it.
    to_copy: RefCell<Option<String>>,
    /// Set when a tab with a newer version is writing.
    outdated: Cell<bool>,
    /// False while storage has been blocked from the start.
    has_read: Cell<bool>,
    /// Whether `unsaved` has failed to be written.
    has_failed: Cell<bool>,
}

impl<T: Data> Saver<T> {
    pub(super) fn new(target: Stored, format: Format, initial: T) -> Self {
        Self {
            target,
            format,
            known_text: RefCell::default(),
            known_value: RefCell::new(Arc::new(initial.clone())),
            initial,
            unsaved: RefCell::default(),
            to_copy: RefCell::default(),
            outdated: Cell::new(false),
            has_read: Cell::new(false),
            has_failed: Cell::new(false),
        }
    }

    /// Takes in the text that is stored, and returns the value for the db if it should have it.
    pub(super) fn read(
        &self,
        text: Option<String>,
        is_first: bool,
    ) -> Result<Option<T>, PersistError> {
        self.has_read.set(true);
        if self.known_text.replace(text.clone()) == text {
            return Ok(None);
        }
        let value =
            text.as_deref().map_or_else(|| Ok(self.initial.clone()), |text| self.decode(text));
        self.outdated.set(!is_first && matches!(value, Err(PersistError::Newer { .. })));
        self.to_copy.replace(text.filter(|_| value.is_err()));
        let value = value?;
        self.known_value.replace(Arc::new(value.clone()));
        // A change that is about to be saved is the later one, and wins. One that failed is older.
        self.unsaved.borrow_mut().take_if(|_| self.has_failed.take());
        Ok(self.unsaved.borrow().is_none().then_some(value))
    }

    /// Notes the db's value, and says whether it needs saving.
    pub(super) fn change(&self, value: &Arc<T>) -> bool {
        let differs = **value != **self.known_value.borrow();
        self.has_failed.set(false);
        self.unsaved.replace(differs.then(|| value.clone()));
        differs
    }

    /// Says whether the db has refused what was loaded, as `validate` may. The text is then kept
    /// aside like one that cannot be read.
    pub(super) fn was_refused(&self, actual: &T) -> bool {
        let refused = *actual == self.initial && **self.known_value.borrow() != self.initial;
        if refused {
            self.to_copy.replace(self.known_text.borrow().clone());
            self.known_value.replace(Arc::new(self.initial.clone()));
        }
        refused
    }

    fn decode(&self, text: &str) -> Result<T, PersistError> {
        let defaults = serde_json::to_string(&self.initial).unwrap_or_default();
        fill::decode(self.format.unwrap(text)?, &defaults).map_err(PersistError::Unreadable)
    }

    /// Says whether anything was saved.
    async fn save(&self, reply: &Reply<Outcome>) -> Result<bool, StorageError> {
        if self.unsaved.borrow().is_some() {
            // Another tab may have written something that this one has not heard of yet.
            let text = reply.read(self.target.clone())?;
            if self.has_failed.get() && self.has_read.get() && text != *self.known_text.borrow() {
                return Ok(false);
            }
            self.has_failed.set(false);
            let never_seen = text.clone().filter(|_| !self.has_read.get());
            match self.read(text, false) {
                Ok(_) if never_seen.is_some() => drop(self.to_copy.replace(never_seen)),
                Ok(_) => {}
                Err(error) => reply.send(Err(error)),
            }
        }
        let to_copy = self.to_copy.borrow().clone();
        if let Some(text) = to_copy {
            copy_aside(&self.target, text, reply).await?;
            self.to_copy.take();
        }
        let Some(value) = self.unsaved.borrow().clone().filter(|_| !self.outdated.get()) else {
            return Ok(false);
        };
        let json = serde_json::to_string(&*value)
            .map_err(|error| StorageError::Encode(error.to_string()))?;
        let text = self.format.wrap(json);
        // JSON has no NaN, for one: it would be written as `null`, and then be unreadable.
        self.decode(&text)
            .map_err(|_| StorageError::Encode("it could not be read back".to_owned()))?;
        write(self.target.write(&*text), reply).await?;
        self.known_text.replace(Some(text));
        self.unsaved.borrow_mut().take_if(|unsaved| Arc::ptr_eq(unsaved, &value));
        self.known_value.replace(value);
        Ok(true)
    }
}

async fn write(write: StorageWrite, reply: &Reply<Outcome>) -> Result<(), StorageError> {
    reply.perform(write).next().await.unwrap_or(Ok(()))
}

/// Under the first free key `{key}.unreadable-{n}`, unless an earlier copy is the same.
async fn copy_aside(
    target: &Stored,
    text: String,
    reply: &Reply<Outcome>,
) -> Result<(), StorageError> {
    let mut number = 1_u32;
    loop {
        let aside = target.child(format_args!("unreadable-{number}"));
        match reply.read(aside.clone())? {
            None => return write(aside.write(text), reply).await,
            Some(copy) if copy == text => return Ok(()),
            Some(_) => number += 1,
        }
    }
}

/// A save that succeeded, or trouble.
pub(super) type Outcome = Result<(), PersistError>;

/// Writes whatever is due.
pub(super) struct Save<T>(pub(super) Rc<Saver<T>>);

impl<T: Data> Fx for Save<T> {
    type Output = Outcome;

    async fn run(self, reply: Reply<Outcome>) {
        match self.0.save(&reply).await {
            Ok(true) => reply.send(Ok(())),
            Ok(false) => {}
            Err(error) => {
                self.0.has_failed.set(true);
                reply.send(Err(PersistError::Storage(error)));
            }
        }
    }
}

impl<T> Debug for Save<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Save({})", self.0.target.key())
    }
}
