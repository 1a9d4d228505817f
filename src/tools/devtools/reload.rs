//! Hot reload: the tab's session storage carries the app over a rebuild.
//!
//! Only a reload by a script, as Trunk's is, or one that brings a new build, restores anything.
//! The browser's own reload button is the way to start afresh.

use std::{cell::Cell, rc::Rc};

use gloo::events::EventListener;
use js_sys::Reflect;
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use wasm_bindgen::JsCast;
use web_sys::{Element, EventTarget};

use super::{
    place::Place,
    session::{Session, Settings},
    standing,
};
#[cfg(feature = "router")]
use crate::router::held::{Held, Holder};
use crate::{
    Effects, Store, pending_keys,
    recorder::{
        Recordable, RecordingError,
        file::{self, File},
    },
};

const KEY: &str = "domino.devtools";

#[derive(Serialize, Deserialize)]
struct Saved {
    url: String,
    build: String,
    /// Whether to restore even if the build is the same.
    is_wanted: bool,
    settings: Settings,
    db: Value,
    recording: Option<File>,
    standing: Vec<standing::Saved>,
    pending_keys: Vec<String>,
    place: Place,
    #[cfg(feature = "router")]
    held: Option<Held>,
}

/// Trunk puts a hash of each asset into its name.
fn build() -> String {
    let links = document().query_selector_all("link[href]").ok();
    let links = (0..).map_while(|index| links.as_ref()?.item(index));
    links.filter_map(|link| link.unchecked_into::<Element>().get_attribute("href")).collect()
}

fn url() -> String {
    window().location().href().unwrap_or_default()
}

fn storage() -> Option<web_sys::Storage> {
    window().session_storage().ok().flatten()
}

pub(super) fn save_on_leaving<A: Recordable>(session: &Rc<Session<A>>) {
    let by_script = Rc::new(Cell::new(false));
    let (session, seen) = (session.clone(), by_script.clone());
    // The Navigation API tells of `location.reload()`, but not of the reload button.
    let navigation = Reflect::get(&window(), &"navigation".into())
        .ok()
        .and_then(|it| it.dyn_into::<EventTarget>().ok());
    let navigating = navigation.map(|navigation| {
        EventListener::new(&navigation, "navigate", move |event| {
            seen.set(
                Reflect::get(event, &"navigationType".into()).is_ok_and(|kind| kind == "reload"),
            );
        })
    });
    let leaving = EventListener::new(&window(), "pagehide", move |_| {
        if let (Some(store), false) = (session.timeline.store(), session.has_crashed.get()) {
            let keys = store.subscribe(pending_keys()).get();
            let mut saved = snapshot(&session, 0, by_script.get());
            (saved.standing, saved.pending_keys) =
                (session.standing.save(), keys.iter().map(ToString::to_string).collect());
            write(saved);
        }
    });
    StoredValue::new_local((navigating, leaving));
}

/// Saves the state from before the last `bad_events`, with nothing running: whatever was may be
/// what led to the panic.
pub(super) fn save_last_good<A: Recordable>(session: &Session<A>, bad_events: usize) {
    write(Saved { recording: None, ..snapshot(session, bad_events, true) });
}

fn snapshot<A: Recordable>(session: &Session<A>, without_last: usize, is_wanted: bool) -> Saved {
    let settings = session.settings.get_untracked();
    let (db, recording) = session.timeline.log(|log| {
        let db = file::to_value(&**log.db_at(log.entries.len().saturating_sub(without_last)));
        (db, settings.replays.then(|| log.to_file()))
    });
    let (standing, pending_keys) = (Vec::new(), Vec::new());
    Saved {
        url: url(),
        build: build(),
        is_wanted,
        settings,
        db,
        recording,
        standing,
        pending_keys,
        place: Place::now(),
        #[cfg(feature = "router")]
        held: session
            .timeline
            .store()
            .and_then(|it| it.extensions::<Rc<dyn Holder>>().next()?.held()),
    }
}

/// If it is too large, a stub is left that makes the next start say so.
fn write(saved: Saved) {
    let Some(storage) = storage() else { return };
    let put = |saved: &Saved| {
        serde_json::to_string(saved).is_ok_and(|text| storage.set_item(KEY, &text).is_ok())
    };
    if !put(&saved) {
        put(&Saved {
            db: "too large for session storage".into(),
            recording: None,
            standing: Vec::new(),
            ..saved
        });
    }
}

pub(super) fn restore<A: Recordable>(session: &Session<A>, store: &Store<A>) {
    let Some(storage) = storage() else { return };
    let saved = storage
        .get_item(KEY)
        .ok()
        .flatten()
        .and_then(|text| serde_json::from_str::<Saved>(&text).ok());
    // Used once: if it makes the app panic, the next reload is clean.
    let _ = storage.remove_item(KEY);
    let Some(saved) = saved else { return };
    session.settings.set(saved.settings.clone());
    if saved.url == url()
        && (saved.is_wanted || saved.build != build())
        && let Err(error) = put_back(session, store, saved)
    {
        let why = if let RecordingError::DoesNotFit(why) = error {
            why.to_string()
        } else {
            error.to_string()
        };
        session.tell(format!(
            "The state from before the reload cannot be read, so the app started afresh: {why}"
        ));
    }
}

fn put_back<A: Recordable>(
    session: &Session<A>,
    store: &Store<A>,
    saved: Saved,
) -> Result<(), RecordingError> {
    // All that can fail comes before anything is changed.
    // Unlike a recording's, this decoding drops what the db claims is running.
    let at_rest =
        saved.recording.is_none().then(|| file::from_value::<A>(&saved.db).ok()).flatten();
    let recording = saved.recording.unwrap_or_else(|| File::new(saved.db, Vec::new()));
    file::decode::<A>(&recording.start, "db")?;
    for recorded in &recording.events {
        file::decode::<A::Event>(&recorded.event, "an event")?;
    }

    session.is_restoring.set(true);
    store.drain();
    session.is_restoring.set(false);
    // What `App::start` has begun again, although the user had stopped it.
    let keys = store.subscribe(pending_keys()).get();
    let stopped = keys.iter().filter(|key| !saved.pending_keys.contains(&key.to_string()));
    store.run(stopped.cloned().map(Effects::cancel).collect());

    session.import(recording)?;
    if saved.standing.is_empty()
        && let Some(db) = at_rest
    {
        session.restart(Rc::new(db));
    }
    for standing in saved.standing {
        match session.standing.revive(standing, store, &session.timeline.recorder) {
            Ok(effects) => store.run_braked(effects),
            Err(error) => session
                .tell(format!("An effect from before the reload was not started again: {error}")),
        }
    }
    #[cfg(feature = "router")]
    if let Some((router, held)) = store.extensions::<Rc<dyn Holder>>().next().zip(saved.held) {
        router.hold(held);
    }
    saved.place.restore();
    Ok(())
}
