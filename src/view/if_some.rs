use leptos::prelude::*;

use super::Sub;
use crate::Value;

/// Shows its children while `value` is `Some`, and gives them the content as a signal.
///
/// The children are built once for each stretch of `Some`, and never see a `None`: their signal
/// keeps its last value until they are gone.
///
/// ```
/// use leptos_domino::prelude::*;
///
/// #[component]
/// fn Greeting(user: Sub<Option<String>>) -> impl IntoView {
///     view! {
///         <IfSome value=user let:name fallback=|| "Hello, stranger">
///             "Hello, " {name}
///         </IfSome>
///     }
/// }
/// ```
#[component]
pub fn IfSome<T, F, V>(
    /// The optional value.
    value: Sub<Option<T>>,
    /// The view of the content.
    children: F,
    /// What to show while there is none.
    #[prop(optional, into)]
    fallback: Option<ViewFn>,
) -> impl IntoView
where
    T: Value + Clone,
    F: Fn(Sub<T>) -> V + Send + 'static,
    V: IntoView + 'static,
{
    let is_some = value.map(Option::is_some);
    move || {
        is_some.track();
        untrack(|| match value.reader().content() {
            Some(content) => Some(children(Sub::new(content)).into_any()),
            None => fallback.as_ref().map(ViewFn::run),
        })
    }
}
