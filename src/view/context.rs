use std::any::type_name;

use leptos::{
    IntoView,
    mount::{UnmountHandle, mount_to},
    prelude::{document, provide_context, use_context},
    web_sys::HtmlElement,
};

use super::{StoreHandle, handle::Reporter};
use crate::{App, Builder, Store, StoreError, platform};

/// Makes `store` available to [`use_store`] in this component and those inside it, and keeps it
/// for as long as the component lives. This is all that an existing Leptos app needs.
pub fn provide_store<A: App>(store: Store<A>) -> StoreHandle<A> {
    let handle = StoreHandle::root(store.clone());
    provide_handle(handle);
    store.extensions::<OnProvide<A>>().for_each(|hook| (hook.0)(handle));
    handle
}

pub(super) fn provide_handle<A: App>(handle: StoreHandle<A>) {
    provide_context(handle);
    provide_context(handle.reporter());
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
         or call `provide_store(store)` in a component above, and call `use_store` in the body of \
         a component, not in a timer or after an `await`"
    )
}

/// Tells the nearest store's error sink, or else the console.
pub(super) fn report(error: StoreError) {
    match use_context::<Reporter>() {
        Some(reporter) => reporter.report(error),
        None => platform::log_error(&format!("Domino: {error}")),
    }
}

pub(crate) fn mount_store<A: App, V: IntoView + 'static>(
    store: Store<A>,
    parent: HtmlElement,
    view: impl FnOnce() -> V + 'static,
) -> UnmountHandle<V::State> {
    mount_to(parent, move || {
        provide_store(store);
        view()
    })
}

struct OnProvide<A: App>(Box<dyn Fn(StoreHandle<A>)>);

impl<A: App> Builder<A> {
    /// Runs `hook` in the component that the store is provided in, so that a plugin can add
    /// context or views of its own.
    pub fn on_provide(mut self, hook: impl Fn(StoreHandle<A>) + 'static) -> Self {
        self.extensions.push(Box::new(OnProvide(Box::new(hook))));
        self
    }

    /// Starts the store and shows `view` in the page's body, for as long as the page lives. A
    /// panic is printed to the console.
    pub fn mount<V: IntoView + 'static>(self, view: impl FnOnce() -> V + 'static) {
        console_error_panic_hook::set_once();
        let Some(body) = document().body() else {
            return platform::log_error("Domino: the page has no <body> to mount the app in");
        };
        mount_store(self.start(), body, view).forget();
    }
}
