//! Keeping a panic in the app's code from ending the store's thread.

use std::{
    any::Any,
    panic::{AssertUnwindSafe, catch_unwind},
};

use leptos_domino::remote::Refusal;

/// Runs `body`, and says whether it did so without a panic.
pub(crate) fn survives<T>(body: impl FnOnce() -> T) -> Option<T> {
    let dispose = |payload: Box<dyn Any + Send>| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        tracing::error!(why = text.or(payload.downcast_ref().copied()), "the app has panicked");
        // What was thrown is the app's too, and may panic as it is dropped.
        let _ = catch_unwind(AssertUnwindSafe(|| drop(payload))).map_err(std::mem::forget);
    };
    catch_unwind(AssertUnwindSafe(body)).map_err(dispose).ok()
}

/// Drops something of the app's, where what follows must happen whatever its `Drop` does.
pub(crate) fn discard<T>(value: T) {
    survives(|| drop(value));
}

/// A panic's message is not for a peer to see.
pub(crate) fn failed() -> Refusal {
    Refusal::Failed("the server failed".to_owned())
}
