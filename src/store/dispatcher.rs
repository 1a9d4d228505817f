use std::{
    cell::{OnceCell, RefCell},
    fmt::{self, Debug},
    marker::PhantomData,
    rc::{Rc, Weak},
};

use super::{queue::Lineage, runner::Runner};
use crate::effect::{Effects, step::Step};

/// A plugin's way to send events, from [`Builder::dispatcher`](crate::Builder::dispatcher).
///
/// They are under no key, so nothing cancels them, and they go to the back of the queue even
/// during [`dispatch_first`](Effects::dispatch_first), so they keep their order. What is sent
/// before the store starts waits for that. A dispatcher does not keep the store running.
pub struct Dispatcher<E> {
    outlet: Rc<Outlet>,
    event: PhantomData<fn(E)>,
}

#[derive(Default)]
pub(super) struct Outlet {
    runner: OnceCell<Weak<Runner>>,
    early: RefCell<Vec<Step>>,
}

impl Outlet {
    pub(super) fn connect(&self, runner: &Rc<Runner>) {
        self.runner.get_or_init(|| Rc::downgrade(runner));
        self.run(self.early.take());
    }

    fn run(&self, steps: Vec<Step>) {
        let Some(runner) = self.runner.get() else { return self.early.borrow_mut().extend(steps) };
        let Some(runner) = runner.upgrade() else { return };
        let Lineage { depth, id, detours, .. } = runner.lineage.get();
        let lineage = Lineage { depth, id, detours, ..Lineage::default() };
        runner.for_a_plugin(|| runner.in_lineage(lineage, || runner.start(steps, "a plugin")));
    }
}

impl<E> Dispatcher<E> {
    pub(super) fn new(outlet: Rc<Outlet>) -> Self {
        Self { outlet, event: PhantomData }
    }

    /// Starts effects, such as [`Effects::dispatch`] or [`Effects::fail`].
    pub fn run(&self, effects: impl Into<Effects<E>>) {
        self.outlet.run(effects.into().steps);
    }

    /// How many [detours](Self::detour) have led to what is running now, without waiting.
    #[cfg(feature = "router")]
    pub(crate) fn detours(&self) -> u8 {
        self.runner().map_or(0, |runner| runner.lineage.get().detours)
    }

    /// Marks effects that an output leads to, and all that comes of them, as one more detour.
    #[cfg(feature = "router")]
    pub(crate) fn detour(&self, effects: Effects<E>) -> Effects<E> {
        self.changing_lineage(effects, |it| Lineage { detours: it.detours.saturating_add(1), ..it })
    }

    /// The same number for an effect's output and for all that comes of it without waiting.
    pub(crate) fn lineage(&self) -> Option<u32> {
        Some(self.runner()?.lineage.get().id).filter(|id| *id != 0)
    }

    /// A number that no lineage has yet.
    #[cfg(feature = "remote")]
    pub(crate) fn new_lineage(&self) -> u32 {
        self.runner().map_or(0, |runner| runner.numbered(Lineage::default()).id)
    }

    /// Gives `effects`, and those after them in the same [`run`](Self::run), that number.
    #[cfg(feature = "remote")]
    pub(crate) fn in_lineage(&self, id: u32, effects: Effects<E>) -> Effects<E> {
        self.changing_lineage(effects, move |it| Lineage { id, ..it })
    }

    #[cfg(any(feature = "remote", feature = "router"))]
    fn changing_lineage(
        &self,
        effects: Effects<E>,
        change: impl FnOnce(Lineage) -> Lineage + 'static,
    ) -> Effects<E> {
        let runner = self.runner();
        Effects::of(Step::Defer(Box::new(move || {
            runner.inspect(|runner| runner.lineage.update(change));
            effects.steps
        })))
    }

    /// `None` inside a handler, and once the store is gone.
    pub(crate) fn with_db<A: 'static, R>(&self, mut look: impl FnMut(&A) -> R) -> Option<R> {
        let mut seen = None;
        self.runner()?.inputs.with_db(&mut |db| seen = db.downcast_ref().map(&mut look));
        seen
    }

    /// As it is while the debugger shows the past.
    #[cfg(feature = "_database")]
    pub(crate) fn is_paused(&self) -> bool {
        self.runner().and_then(|it| it.inbox.upgrade()).is_some_and(|store| store.is_paused())
    }

    fn runner(&self) -> Option<Rc<Runner>> {
        self.outlet.runner.get()?.upgrade()
    }
}

impl<E> Clone for Dispatcher<E> {
    fn clone(&self) -> Self {
        Self::new(self.outlet.clone())
    }
}

impl<E> Debug for Dispatcher<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Dispatcher")
    }
}
