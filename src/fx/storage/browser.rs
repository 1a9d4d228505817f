//! Straight on `web-sys`: even getting at `localStorage` throws when storage is blocked.

use gloo::events::EventListener;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{DomException, Event, PageTransitionEvent, Storage, StorageEvent};

use super::{Area, StorageChanges, StorageError, StorageWrite, Stored};
use crate::{Cofx, Fx, Reply, page};

impl Area {
    fn open(self) -> Result<Storage, StorageError> {
        let unavailable = |why: &str| StorageError::Unavailable(why.to_owned());
        let window = page::window().ok_or_else(|| unavailable(page::NO_BROWSER))?;
        let storage = match self {
            Self::Local => window.local_storage(),
            Self::Session => window.session_storage(),
        };
        storage.map_err(classify)?.ok_or_else(|| unavailable("it is switched off"))
    }
}

fn classify(error: JsValue) -> StorageError {
    match error.dyn_ref::<DomException>() {
        Some(exception) if exception.name() == "QuotaExceededError" => StorageError::Full,
        _ => StorageError::Unavailable(page::message_of(&error)),
    }
}

impl Cofx for Stored {
    type Value = Result<Option<String>, StorageError>;

    fn read(&self) -> Self::Value {
        self.area.open()?.get_item(&self.key).map_err(classify)
    }
}

impl StorageWrite {
    fn apply(self) -> Result<(), StorageError> {
        let (storage, key) = (self.target.area.open()?, self.target.key);
        match self.text? {
            Some(text) => storage.set_item(&key, &text),
            None => storage.remove_item(&key),
        }
        .map_err(classify)
    }
}

impl Fx for StorageWrite {
    type Output = Result<(), StorageError>;

    async fn run(self, reply: Reply<Self::Output>) {
        reply.send(self.apply());
    }

    fn failure(output: &Self::Output) -> Option<String> {
        output.as_ref().err().map(StorageError::to_string)
    }

    fn copy_for_retry(&self) -> Option<Self> {
        Some(self.clone())
    }
}

impl Fx for StorageChanges {
    type Output = Option<String>;

    async fn run(self, reply: Reply<Self::Output>) {
        // Storage that cannot be opened does not change either.
        let (Some(window), Ok(storage)) = (page::window(), self.0.area.open()) else { return };
        let on_event = move |event: &Event| {
            let concerns_us = match event.dyn_ref::<StorageEvent>() {
                // No key means that the whole storage was cleared.
                Some(event) => {
                    event.key().is_none_or(|key| key == self.0.key)
                        && event.storage_area().as_ref() == Some(&storage)
                }
                // A page in the back-forward cache has missed the storage events.
                None => event.dyn_ref().is_some_and(PageTransitionEvent::persisted),
            };
            // The event's own value may be outdated by now, even by a write of this tab's.
            if concerns_us && let Ok(text) = storage.get_item(&self.0.key) {
                reply.send(text);
            }
        };
        let _listeners =
            ["storage", "pageshow"].map(|name| EventListener::new(&window, name, on_event.clone()));
        std::future::pending().await
    }
}
