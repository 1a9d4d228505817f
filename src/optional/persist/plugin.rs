use std::{
    cell::OnceCell,
    fmt::{self, Debug},
    marker::PhantomData,
    rc::Rc,
};

use serde::{Serialize, de::DeserializeOwned};

#[cfg(feature = "simulator")]
use super::shared_part::SharedPart;
use super::{
    PersistError,
    format::Format,
    running::{Running, Status},
    saver::{Data, Save, Saver},
};
use crate::{
    App, Builder, Change, Eval, Plugin, Subscription,
    interceptor::{Interceptor, Turn},
    plugin::share,
    storage::Stored,
};

/// The plugin that saves the value of a subscription whenever it changes: see the [module](super).
///
/// Tabs keep in step. When two change the data within the same 100 ms, the one that writes last
/// wins with its whole value, and both then show that.
#[must_use = "add it to the store with `.with(persist)`"]
pub struct Persist<A: App, S, Form, T> {
    target: Stored,
    part: S,
    loaded: fn(T) -> A::Event,
    status: Option<Status<A::Event>>,
    format: Format,
    form: PhantomData<Form>,
}

impl<A: App, S, Form, T> Persist<A, S, Form, T>
where
    S: Subscription<A, Form, Output = T> + Clone,
    T: Clone + Serialize + DeserializeOwned,
{
    /// Saves `part` under `target`. The handler of `loaded` puts a value back into the db: when the
    /// store starts, before [`App::start`], and whenever another tab has saved.
    ///
    /// A field that the stored data lacks gets its value from the db that the store was built with.
    /// That db has nothing to offer to an item of a collection or to the input of a migration: give
    /// those `#[serde(default)]`.
    pub fn new(target: Stored, part: S, loaded: fn(T) -> A::Event) -> Self {
        Self { target, part, loaded, status: None, format: Format::default(), form: PhantomData }
    }

    /// Adds a version. The data starts at version 1; the first migration takes it to 2, the second
    /// to 3, and so on. Never remove one: some user still has the data that it reads.
    pub fn migrate<Old: DeserializeOwned + 'static, New: Serialize + 'static>(
        mut self,
        step: fn(Old) -> New,
    ) -> Self {
        self.format.add(step);
        self
    }

    /// Dispatches an event with each new trouble, and with `None` when saving works again. Without
    /// this, trouble goes to the store's error sink.
    pub fn on_trouble(mut self, event: fn(Option<PersistError>) -> A::Event) -> Self {
        self.status = Some(event);
        self
    }
}

/// What the plugin's hooks share. It runs from the store's start, which gives it the first db.
struct Hooks<A: App, T> {
    running: OnceCell<Rc<Running<A, T>>>,
    part: Box<dyn Fn(&A) -> T>,
}

impl<A: App, T: Data> Interceptor<A> for Rc<Hooks<A, T>> {
    fn after(&mut self, turn: &mut Turn<'_, A>) {
        self.running.get().inspect(|running| running.after(turn, &self.part));
    }
}

#[cfg(feature = "simulator")]
impl<A: App, T: Data> Hooks<A, T> {
    fn shared_part(self: &Rc<Self>, name: &str) -> SharedPart<A> {
        let hooks = self.clone();
        let trouble = share!(hooks, move || hooks.running.get()?.trouble.borrow().clone());
        SharedPart::new(name, move |db| (hooks.part)(db), trouble)
    }
}

#[cfg(feature = "_snapshots")]
impl<A: App, T: Data> Hooks<A, T> {
    /// For a part that a server sends too.
    fn beside_a_server(self: &Rc<Self>, builder: Builder<A>) -> Builder<A> {
        use crate::{effect::repair::Replaced, store::gate::Objection};

        let hooks = self.clone();
        let objects = share!(hooks, move |db: &A| {
            hooks.running.get().is_some_and(|it| it.conflicts_with(&(hooks.part)(db)))
        });
        builder.extended(Some(Objection(Box::new(objects)))).on_replace(move |it| {
            let running = hooks.running.get().filter(|_| it.how == Replaced::Hydrated)?;
            Some(running.after_hydration((hooks.part)(it.db)))
        })
    }
}

impl<A: App, S, Form, T> Plugin<A> for Persist<A, S, Form, T>
where
    S: Subscription<A, Form, Output = T> + Clone,
    T: crate::Value + Clone + Serialize + DeserializeOwned,
{
    fn install(self, builder: Builder<A>) -> Builder<A> {
        let Self { target, part, loaded, status, format, .. } = self;
        let watched = part.clone();
        let part = Box::new(move |db: &A| db.eval(part.clone()));
        let hooks = Rc::new(Hooks { running: OnceCell::new(), part });
        #[cfg(feature = "simulator")]
        let builder = builder.extended(target.is_shared().then(|| hooks.shared_part(target.key())));
        #[cfg(feature = "_snapshots")]
        let builder = hooks.beside_a_server(builder);
        #[cfg(feature = "ssr")]
        let builder = super::unsaved::watch(builder, watched.clone());
        builder
            .run_in_tests::<Save<T>>()
            .intercept_first(hooks.clone())
            .on_start(share!(hooks, move |db, cx| {
                // A server has no storage, and that is no trouble.
                (!cx.is_of_a_server()).then(|| {
                    let saver = Saver::new(target, format, (hooks.part)(db));
                    hooks
                        .running
                        .get_or_init(|| Rc::new(Running::new(saver, loaded, status)))
                        .start(cx)
                })
            }))
            .on_start(share!(hooks, move |_, _| {
                hooks.running.get().map(|it| it.is_starting.set(false))
            }))
            .on_change(
                watched,
                share!(hooks, move |value, change| {
                    hooks.running.get().filter(|_| change == Change::Event)?.on_change(value)
                }),
            )
            .on_stop(share!(hooks, move |_| hooks.running.get().map(Running::save)))
    }
}

impl<A: App, S, Form, T> Debug for Persist<A, S, Form, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Persist").field("target", &self.target).finish_non_exhaustive()
    }
}
