//! Catching an app's panic. Shrinking meets it hundreds of times, so it is not printed.

use std::{
    cell::{Cell, RefCell},
    panic::{self, AssertUnwindSafe},
    sync::Once,
};

thread_local! {
    static IS_CATCHING: Cell<bool> = const { Cell::new(false) };
    static PLACE: RefCell<String> = const { RefCell::new(String::new()) };
}

pub(super) struct Panic {
    pub(super) place: String,
    pub(super) message: String,
}

pub(super) fn catch<T>(body: impl FnOnce() -> T) -> Result<T, Panic> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |panic| match panic.location() {
            Some(place) if IS_CATCHING.get() => PLACE.set(place.to_string()),
            _ => earlier(panic),
        }));
    });
    let was_catching = IS_CATCHING.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(body));
    IS_CATCHING.set(was_catching);
    result.map_err(|payload| Panic {
        place: PLACE.take(),
        message: (payload.downcast_ref::<String>().cloned())
            .or(payload.downcast_ref::<&str>().map(ToString::to_string))
            .unwrap_or_default(),
    })
}
