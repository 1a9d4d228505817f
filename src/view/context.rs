use std::any::type_name;

use leptos::{
    IntoView,
    mount::mount_to,
    prelude::{Owner, document, provide_context, use_context},
    tachys::reactive_graph::OwnedView,
};

use super::{StoreHandle, link::Reporter};
use crate::{App, Builder, Store, StoreError, platform};

impl<A: App> Store<A> {
    /// Shows `view` with this store in its context, for [`use_store`], and keeps the store for as
    /// long as the view lives. This is all that an existing Leptos app needs.
    ///
    /// If that app renders on a server, the view is written from the db as it is now, and nothing is
    /// sent to the browser. For a store that loads data, use `ssr::embed`.
    pub fn view<V: IntoView>(self, view: impl FnOnce() -> V) -> impl IntoView {
        #[cfg(feature = "_snapshots")]
        return super::served::guest::view(move || self.provide(view));
        #[cfg(not(feature = "_snapshots"))]
        return self.provide(view);
    }

    pub(crate) fn provide<V: IntoView>(self, view: impl FnOnce() -> V) -> OwnedView<V> {
        let handle = move || {
            let handle = StoreHandle::of(self.clone());
            provide_context(handle.link().reporter());
            // The hooks may look the store up too.
            provide_context(handle);
            self.extensions::<OnProvide<A>>().for_each(|hook| (hook.0)(handle));
            handle
        };
        with_store(handle, view)
    }
}

/// A component has no owner of its own, so context provided in its body would reach its siblings.
pub(crate) fn with_store<A: App, V: IntoView>(
    store: impl FnOnce() -> StoreHandle<A>,
    view: impl FnOnce() -> V,
) -> OwnedView<V> {
    let owner = Owner::new();
    let view = owner.with(|| {
        provide_context(store());
        view()
    });
    OwnedView::new_with_owner(view, owner)
}

/// The nearest store whose db is an `A`.
///
/// # Panics
///
/// If there is none.
#[track_caller]
pub fn use_store<A: App>() -> StoreHandle<A> {
    use_context().unwrap_or_else(|| no_store(type_name::<A>()))
}

#[cold]
#[track_caller]
fn no_store(db: &str) -> ! {
    panic!(
        "there is no store of `{db}` here: start the app with `Store::builder(db).mount(view)`, \
         or wrap the view in `store.view(|| …)`, and call `use_store` in the body of \
         a component, not in a timer or after an `await`"
    )
}

/// Tells the nearest store's error sink, or else the console.
pub(super) fn report(error: StoreError) {
    match use_context::<Reporter>() {
        Some(reporter) => reporter.report(error),
        None => error.log(),
    }
}

struct OnProvide<A: App>(Box<dyn Fn(StoreHandle<A>)>);

impl<A: App> Builder<A> {
    /// Runs `hook` in the component that the store is provided in, so that a plugin can add
    /// context or views of its own.
    pub fn on_provide(self, hook: impl Fn(StoreHandle<A>) + 'static) -> Self {
        self.extended(Some(OnProvide(Box::new(hook))))
    }

    /// Starts the store and shows `view` in the page's body, for as long as the page lives. A
    /// panic is printed to the console.
    pub fn mount<V: IntoView + 'static>(self, view: impl FnOnce() -> V + 'static) {
        console_error_panic_hook::set_once();
        let Some(body) = document().body() else {
            return platform::log_error("Domino: the page has no <body> to mount the app in");
        };
        let store = self.start();
        mount_to(body, move || store.provide(view)).forget();
    }
}
