/// Gives a closure its own clone of an `Rc`, under the same name. It is how the hooks of a
/// [`Plugin`](crate::Plugin) share their state: `share!(state, move |_| state.flush())`.
#[macro_export]
macro_rules! share {
    ($state:ident, $closure:expr $(,)?) => {{
        let $state = ::core::clone::Clone::clone(&$state);
        $closure
    }};
}
