use std::{
    fmt::{self, Debug},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
};

/// A form's wish to have its first error focused. It is granted once, and is not stored, so a form
/// that comes back by redo or from another tab leaves the focus where it is.
#[derive(Clone, Default)]
pub(super) struct FocusWish(Option<Arc<AtomicBool>>);

impl FocusWish {
    pub(super) fn new() -> Self {
        Self(Some(Arc::new(true.into())))
    }

    /// Whether it was still open.
    pub(super) fn take(&self) -> bool {
        self.0.as_ref().is_some_and(|is_open| is_open.swap(false, Relaxed))
    }
}

/// It is no part of a form's value, and changes only together with the count of such wishes.
impl PartialEq for FocusWish {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Debug for FocusWish {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("FocusWish")
    }
}
