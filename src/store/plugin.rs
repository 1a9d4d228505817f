//! For those who write a [`Plugin`](crate::Plugin).

/// Gives a closure its own clone of an `Rc`, under the same name. It is how the hooks of a
/// [`Plugin`](crate::Plugin) share their state: `share!(state, move |_| state.flush())`.
///
/// It takes nothing but an `Rc`, since each hook would get a copy of anything else:
///
/// ```compile_fail,E0308
/// let count = std::cell::Cell::new(0);
/// leptos_domino::plugin::share!(count, move || count.set(1))();
/// ```
#[doc(inline)]
pub use crate::__domino_share as share;

// An exported macro stands at the crate's root, where a short name would clash with an app's own.
#[doc(hidden)]
#[macro_export]
macro_rules! __domino_share {
    ($state:ident, $closure:expr $(,)?) => {{
        let $state = ::std::rc::Rc::clone(&$state);
        $closure
    }};
}
