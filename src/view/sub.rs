use std::{
    cell::OnceCell,
    fmt::{self, Debug},
    marker::PhantomData,
    panic::Location,
    sync::{Arc, Mutex},
};

use leptos::{
    prelude::{
        AnyView, ArcTrigger, DefinedAt, Get, IntoView, IsDisposed, Notify, ReadUntracked, Signal,
        Track, untrack,
    },
    reactive::{
        owner::{ArenaItem, LocalStorage},
        signal::guards::ReadGuard,
        wrappers::read::MaybeProp,
    },
    tachys::reactive_graph::{ReactiveFunction, SharedReactiveFunction},
};

use super::served::{self, Stage};
use crate::{Listener, Reader, Value};

/// A subscription as a Leptos read signal.
///
/// It is `Copy`, has `.get()`, `.read()` and `.with()`, goes straight into a view as a child,
/// attribute, class, style or property, and converts into a [`Signal`]. Like any signal, it is
/// disposed of with the component that made it.
pub struct Sub<T: 'static> {
    slot: Slot,
    value: PhantomData<fn() -> T>,
    #[cfg(debug_assertions)]
    defined_at: &'static Location<'static>,
}

/// It has no type, so Leptos's arena is not compiled again for each.
#[derive(Clone, Copy)]
struct Slot(ArenaItem<Inner, LocalStorage>);

struct Inner {
    reader: Reader<()>,
    /// Made at the first tracked read. There is one for each `Sub`, not each subscription, because
    /// Leptos removes a subscriber in linear time: one trigger for many rows would be quadratic.
    trigger: OnceCell<(ArcTrigger, Listener)>,
}

impl Slot {
    fn new(reader: Reader<()>) -> Self {
        Self(ArenaItem::new_local(Inner { reader, trigger: OnceCell::new() }))
    }

    /// A clone, so that no subscription runs while Leptos's arena is locked.
    fn try_reader(self) -> Option<Reader<()>> {
        self.0.try_with_value(|inner| inner.reader.clone())
    }

    #[track_caller]
    fn reader(self) -> Reader<()> {
        self.try_reader().expect("this `Sub` is used after the component that made it is gone")
    }

    #[track_caller]
    fn track(self) {
        if served::is_at(Stage::Server) {
            return;
        }
        let known = self.0.try_with_value(|inner| inner.trigger.get().map(|it| it.0.clone()));
        let trigger = known.flatten().or_else(|| {
            let trigger = ArcTrigger::new();
            let notifier = trigger.clone();
            let listener = self.try_reader()?.on_change(move || notifier.notify());
            self.0
                .try_with_value(|inner| inner.trigger.get_or_init(|| (trigger, listener)).0.clone())
        });
        if let Some(trigger) = trigger {
            trigger.track();
        }
    }
}

impl<T: Value> Sub<T> {
    #[track_caller]
    pub(super) fn new(reader: Reader<T>) -> Self {
        Self {
            slot: Slot::new(reader.retyped()),
            value: PhantomData,
            #[cfg(debug_assertions)]
            defined_at: Location::caller(),
        }
    }

    /// A signal for a part or a function of this value, which wakes only when that changes.
    #[track_caller]
    pub fn map<U: Value>(self, pick: impl Fn(&T) -> U + 'static) -> Sub<U> {
        Sub::new(self.reader().map(pick))
    }

    /// A view for each variant of an enum, such as the route. It is built anew when the variant
    /// changes, and stays, with its focus and scroll, when only the variant's fields do.
    ///
    /// A signal for those fields is computed once more after the variant has changed, so let it
    /// yield an `Option` and show that with [`IfSome`](crate::IfSome).
    #[deprecated = "it goes stale if its `match` looks deeper than the outer variant: use `switch_view!`"]
    pub fn switch(self, view: impl Fn(&T) -> AnyView + Send + 'static) -> impl IntoView {
        let variant = self.map(std::mem::discriminant);
        move || {
            variant.track();
            untrack(|| view(&self.reader().get()))
        }
    }

    #[track_caller]
    pub(crate) fn reader(self) -> Reader<T> {
        self.slot.reader().retyped()
    }

    pub(super) fn try_reader(self) -> Option<Reader<T>> {
        Some(self.slot.try_reader()?.retyped())
    }
}

impl<T: Value> Track for Sub<T> {
    #[track_caller]
    fn track(&self) {
        self.slot.track();
    }
}

impl<T: Value> ReadUntracked for Sub<T> {
    type Value = ReadGuard<T, Arc<T>>;

    fn try_read_untracked(&self) -> Option<Self::Value> {
        Some(ReadGuard::new(self.try_reader()?.get()))
    }
}

impl<T> DefinedAt for Sub<T> {
    fn defined_at(&self) -> Option<&'static Location<'static>> {
        #[cfg(debug_assertions)]
        return Some(self.defined_at);
        #[cfg(not(debug_assertions))]
        return None;
    }
}

impl<T> IsDisposed for Sub<T> {
    fn is_disposed(&self) -> bool {
        self.slot.0.is_disposed()
    }
}

/// This is what lets a `Sub` stand wherever a view takes a closure.
impl<T: Value + Clone> ReactiveFunction for Sub<T> {
    type Output = T;

    fn invoke(&mut self) -> T {
        self.get()
    }

    fn into_shared(self) -> SharedReactiveFunction<T> {
        Arc::new(Mutex::new(move || self.get()))
    }
}

impl<T: Value + Clone> From<Sub<T>> for Signal<T> {
    #[track_caller]
    fn from(sub: Sub<T>) -> Self {
        Self::derive(move || sub.get())
    }
}

impl<T: Value + Clone> From<Sub<T>> for MaybeProp<T> {
    #[track_caller]
    fn from(sub: Sub<T>) -> Self {
        Self::derive(move || Some(sub.get()))
    }
}

impl<T> Clone for Sub<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Sub<T> {}

impl<T> Debug for Sub<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.slot.try_reader() {
            Some(reader) => reader.fmt(f),
            None => f.write_str("disposed"),
        }
    }
}
