//! Hearing of a panic. In wasm nothing can be trusted to run after it, so all is done in the hook.

use std::{
    cell::RefCell,
    panic::{self, PanicHookInfo},
    rc::{Rc, Weak},
    sync::Once,
};

use serde::{Deserialize, Serialize};

use super::file::File;

const EARLIER_EVENTS: usize = 10;

/// What was going on when the app panicked.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CrashReport {
    /// The panic's message, [redacted](super::Recorder::redact) like the rest.
    pub message: String,
    /// Its file, line and column.
    pub place: String,
    /// The event that was in its handler, as JSON. `None` if the panic was elsewhere, as in a view.
    pub event: Option<String>,
    /// Up to ten events before that, oldest first.
    pub earlier: Vec<String>,
    /// The recording, which ends with that event.
    pub recording: String,
}

pub(super) fn message_of(panic: &PanicHookInfo<'_>) -> String {
    let payload = panic.payload();
    let message = payload
        .downcast_ref::<&str>()
        .copied()
        .or(payload.downcast_ref::<String>().map(String::as_str));
    message.unwrap_or("a panic without a message").to_owned()
}

impl CrashReport {
    pub(super) fn new(
        panic: &PanicHookInfo<'_>,
        message: String,
        file: &File,
        is_in_handler: bool,
    ) -> Self {
        let mut events = file.events.iter().rev().map(|recorded| recorded.event.to_string());
        let event = is_in_handler.then(|| events.next()).flatten();
        Self {
            message,
            place: panic.location().map(ToString::to_string).unwrap_or_default(),
            event,
            earlier: events.take(EARLIER_EVENTS).rev().collect(),
            recording: file.to_text(),
        }
    }
}

pub(super) trait Witness {
    fn on_panic(&self, panic: &PanicHookInfo<'_>);
}

thread_local! {
    /// A process has one panic hook, so this cannot belong to a store.
    static WITNESSES: RefCell<Vec<Weak<dyn Witness>>> = RefCell::default();
}

pub(super) fn enlist(witness: &Rc<impl Witness + 'static>) {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            earlier(panic);
            // Taken, so that the panics which follow the first are not reported.
            let witnesses = WITNESSES.try_with(RefCell::take).unwrap_or_default();
            witnesses.iter().filter_map(Weak::upgrade).for_each(|witness| witness.on_panic(panic));
        }));
    });
    let witness = Rc::downgrade(witness);
    WITNESSES.with_borrow_mut(|all| all.push(witness));
}
