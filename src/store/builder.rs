use std::{
    any::{Any, TypeId},
    fmt::{self, Debug},
    rc::Rc,
    sync::Arc,
};

use super::{
    Change, Dispatcher, Replacement, Store, StoreError, blueprint::Blueprint, engine::Engine,
    runner::Interpreter,
};
use crate::{
    effect::{AnyFx, Coeffects, Cofx, Effects, Fx, LocalFuture, Reply, ReplySink},
    event::{App, interceptor::Interceptor},
    platform::Host,
    subscription::Subscription,
};

type StartedHook<A> = Box<dyn FnOnce(&Store<A>)>;

/// A bundle of interceptors, interpreters, coeffects and hooks, added with [`Builder::with`].
///
/// A function from builder to builder is a plugin too.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a plugin for the db `{A}`",
    note = "`Devtools` and `Recorder` need `#[derive(Clone, Serialize, Deserialize)]` on the db, and `#[derive(Serialize, Deserialize)]` on its events",
    note = "any other plugin must be made for this db and its events; an interceptor goes into `.intercept(…)`"
)]
pub trait Plugin<A: App> {
    /// Registers the plugin's parts.
    fn install(self, builder: Builder<A>) -> Builder<A>;
}

impl<A: App, F: FnOnce(Builder<A>) -> Builder<A>> Plugin<A> for F {
    fn install(self, builder: Builder<A>) -> Builder<A> {
        self(builder)
    }
}

/// A store that has not started yet, from [`Store::builder`].
#[must_use = "a builder does nothing by itself: end with `.mount(view)`, `.start()` or `.test()`"]
pub struct Builder<A: App> {
    pub(crate) blueprint: Blueprint<A>,
    on_started: Vec<StartedHook<A>>,
    #[cfg(feature = "simulator")]
    has_own_sink: bool,
}

impl<A: App> Store<A> {
    /// Sets up a store with `db` as its first state.
    pub fn builder(db: A) -> Builder<A> {
        Builder {
            blueprint: Blueprint::new(db),
            on_started: Vec::new(),
            #[cfg(feature = "simulator")]
            has_own_sink: false,
        }
    }
}

impl<A: App> Builder<A> {
    /// Installs a plugin.
    pub fn with(self, plugin: impl Plugin<A>) -> Self {
        plugin.install(self)
    }

    /// Adds an [interceptor](crate::interceptor), inside those that were added before.
    pub fn intercept(mut self, interceptor: impl Interceptor<A>) -> Self {
        self.blueprint.interceptors.push(Box::new(interceptor));
        self
    }

    /// Runs effects of type `F` with `interpreter` instead of their own. To decorate the default
    /// one, call [`fx.run(reply).await`](Fx::run) in it. The last one registered for a type wins.
    pub fn reg_fx<F: Fx>(
        mut self,
        interpreter: impl AsyncFn(F, Reply<F::Output>) + 'static,
    ) -> Self {
        let interpreter = Rc::new(interpreter);
        let erased: Interpreter = Box::new(move |fx, sink| {
            let (fx, interpreter) = (fx as Box<dyn Any>, interpreter.clone());
            Box::pin(async move {
                if let Ok(fx) = fx.downcast() {
                    interpreter(*fx, Reply::new(sink)).await;
                }
            })
        });
        self.blueprint.interpreters.by_type.push((TypeId::of::<F>(), erased));
        self
    }

    /// Like [`reg_fx`](Self::reg_fx), but the effects of type `F` that `interpreter` performs go to
    /// whichever there would be without it.
    pub(crate) fn around_fx<F: Fx>(
        self,
        interpreter: impl AsyncFn(F, Reply<F::Output>) + 'static,
    ) -> Self {
        let mut builder = self.reg_fx(interpreter);
        let interpreters = &mut builder.blueprint.interpreters;
        interpreters.around = interpreters.by_type.pop();
        builder
    }

    /// Lets effects of type `F` run their own interpreter in a [`TestStore`](crate::testing::TestStore)
    /// too. It is for a plugin's inner workings, which an app's tests should not have to expect.
    pub fn run_in_tests<F: Fx>(self) -> Self {
        self.never_faking::<F>()
    }

    pub(crate) fn never_faking<F: AnyFx>(mut self) -> Self {
        self.blueprint.interpreters.never_faked.push(TypeId::of::<F>());
        self
    }

    /// Lets `prepare` change each effect of type `F` as it starts, with the db as it is then.
    /// Unlike an interceptor, this also reaches effects that were delayed, came of a closure, or are
    /// [performed](Reply::perform) by an effect of another type.
    pub fn before_fx<F: Fx>(mut self, prepare: impl Fn(&mut F, &A) + 'static) -> Self {
        self.blueprint.interpreters.before.push(Box::new(move |fx, db| {
            if let (Some(fx), Some(db)) = (fx.downcast_mut(), db.downcast_ref()) {
                prepare(fx, db);
            }
        }));
        self
    }

    /// Shows `observe` each output of each effect of type `F`. What it returns runs after the
    /// effect's own event has been queued, under no key.
    pub fn after_fx<F: Fx + Clone, R: Into<Effects<A::Event>>>(
        mut self,
        observe: impl Fn(&F, &F::Output) -> R + 'static,
    ) -> Self {
        let observe = Rc::new(observe);
        self.blueprint.interpreters.after.push(Box::new(move |fx| {
            let (fx, observe) = (fx.downcast_ref::<F>()?.clone(), observe.clone());
            Some(Box::new(move |output| {
                Effects::from(output.downcast_ref().map(|output| observe(&fx, output))).steps
            }))
        }));
        self
    }

    /// Reads the coeffect `C` from `source` instead of the real world.
    pub fn reg_cofx<C: Cofx>(mut self, source: impl Fn(&C) -> C::Value + 'static) -> Self {
        self.blueprint.cx = self.blueprint.cx.with(source);
        self
    }

    /// Dispatches an event after each event that changes `subscription`, with no view involved.
    pub fn watch<Form, S: Subscription<A, Form>>(
        self,
        subscription: S,
        event: impl Fn(&S::Output) -> A::Event + 'static,
    ) -> Self {
        self.on_change(subscription, move |value, change| {
            (change == Change::Event).then(|| Effects::dispatch(event(value)))
        })
    }

    /// Runs effects whenever `subscription` has changed, for a plugin that has no event of its own.
    pub fn on_change<Form, S: Subscription<A, Form>, R: Into<Effects<A::Event>>>(
        mut self,
        subscription: S,
        react: impl Fn(&Arc<S::Output>, Change) -> R + 'static,
    ) -> Self {
        self.blueprint.ignition.on_change.push(Box::new(move |root| {
            let reader = root.subscribe(subscription);
            let mut seen = reader.version();
            Box::new(move |change| {
                let changed = std::mem::replace(&mut seen, reader.version()) != seen;
                changed.then(|| react(&reader.get(), change)).into()
            })
        }));
        self
    }

    /// Runs `hook` when the store starts, before [`App::start`]. It may load state into the db, also
    /// by an event: those that it [dispatches first](Effects::dispatch_first) are handled at once.
    pub fn on_start<R: Into<Effects<A::Event>>>(
        mut self,
        hook: impl FnOnce(&mut A, &Coeffects) -> R + 'static,
    ) -> Self {
        self.blueprint.ignition.on_start.push(Box::new(|db, cx| hook(db, cx).into()));
        self
    }

    /// Shows `hook` the store after [`App::start`], before the queue first runs. A plugin that
    /// keeps it should [downgrade](Store::downgrade) it.
    pub fn on_started(mut self, hook: impl FnOnce(&Store<A>) + 'static) -> Self {
        self.on_started.push(Box::new(hook));
        self
    }

    /// Runs `hook` when the store stops, the last one added first. Its effects get as far as their
    /// first `await`, and their events are not handled.
    pub fn on_stop<R: Into<Effects<A::Event>>>(
        mut self,
        hook: impl FnOnce(&A) -> R + 'static,
    ) -> Self {
        self.blueprint.on_stop.push(Box::new(|db| hook(db).into()));
        self
    }

    /// Runs `hook` when what the db says is running may have become false: after undo, a load, a
    /// jump in time or a hot reload, and after an effect's event was rolled back, stopped or
    /// dropped. Its events go ahead of the queue, and are no steps of undo. If one of them is
    /// rolled back too, the hook is not asked again.
    ///
    /// The cache, forms and notifications see to themselves. This is for an app's own flags.
    pub fn on_replace<R: Into<Effects<A::Event>>>(
        mut self,
        hook: impl Fn(&Replacement<'_, A>) -> R + 'static,
    ) -> Self {
        self.blueprint.on_replace.push(Box::new(move |replacement| hook(replacement).into()));
        self
    }

    /// A way for a plugin to send events from outside any effect.
    pub fn dispatcher(&self) -> Dispatcher<A::Event> {
        Dispatcher::new(self.blueprint.ignition.outlet.clone())
    }

    /// Replaces the error sink, which by default prints to the console. It may return effects,
    /// such as an event that shows the error. If those fail, that goes to the console.
    pub fn on_error<R: Into<Effects<A::Event>>>(
        mut self,
        sink: impl Fn(&StoreError) -> R + 'static,
    ) -> Self {
        self.blueprint.on_error = Box::new(move |error| sink(error).into());
        #[cfg(feature = "simulator")]
        {
            self.has_own_sink = true;
        }
        self
    }

    /// Sets how many events may wait: 2,000,000 by default. Past that, a dispatch is refused and
    /// [reported](StoreError::QueueFull).
    pub fn queue_limit(mut self, events: usize) -> Self {
        self.blueprint.queue_limit = events;
        self
    }

    /// Runs the store on another event loop.
    pub fn host(mut self, host: impl Host) -> Self {
        self.blueprint.host = Some(Rc::new(host));
        self
    }

    /// Starts the store: runs the start hooks and [`App::start`], and handles what they dispatch.
    #[must_use = "the store stops when it is dropped: keep it, or show it with `.view(…)`"]
    pub fn start(self) -> Store<A> {
        let store = Store(Engine::start(self.blueprint));
        self.on_started.into_iter().for_each(|hook| hook(&store));
        store.0.pump.start();
        store
    }

    /// Puts `cx` and `fallback` where nothing has been registered.
    pub(crate) fn or_else(
        mut self,
        cx: Coeffects,
        fallback: impl Fn(Box<dyn AnyFx>, Rc<dyn ReplySink>) -> LocalFuture + 'static,
    ) -> Self {
        self.blueprint.cx = self.blueprint.cx.or(cx);
        self.blueprint.interpreters.fallback = Some(Box::new(fallback));
        self
    }

    /// Leaves something for a higher layer to find by its type.
    pub(crate) fn extended(mut self, extension: Option<impl Any>) -> Self {
        self.blueprint.extensions.extend(extension.map(|it| Box::new(it) as Box<dyn Any>));
        self
    }

    /// Silences the default sink.
    #[cfg(feature = "simulator")]
    pub(crate) fn without_console(self) -> Self {
        if self.has_own_sink { self } else { self.on_error(|_| ()) }
    }

    /// Shows each error to `observe` as well as to the sink.
    pub(crate) fn observe_errors(mut self, observe: impl Fn(&StoreError) + 'static) -> Self {
        let sink = self.blueprint.on_error;
        self.blueprint.on_error = Box::new(move |error| {
            observe(error);
            sink(error)
        });
        self
    }

    /// Adds an interceptor outside all that were added before, for a tool that must see the result
    /// of them all.
    pub fn intercept_first(mut self, interceptor: impl Interceptor<A>) -> Self {
        self.blueprint.interceptors.insert(0, Box::new(interceptor));
        self
    }
}

impl<A: App> Debug for Builder<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder").finish_non_exhaustive()
    }
}
