use std::fmt::{self, Debug};

use super::lift::{FieldDoor, Getter, RowDoor, key_of_row, lift};
use crate::{App, Coeffects, Effects, Key, Table, Value, effect::home::Field, table::TableKey};

/// A feature that is a field of its parent's db.
///
/// A feature is an ordinary [`App`], with its own events, subscriptions and views, and is tested
/// alone. Mounted, its effects run within a key made of `name`, so they cannot collide with a
/// sibling's, and its views find a store of their own db with [`use_store`](crate::use_store). The parent sees each
/// of its events on the way in, and can react to it.
///
/// ```
/// use leptos_domino::prelude::*;
///
/// #[derive(Clone, Default, PartialEq)]
/// struct Counter(i32);
///
/// impl App for Counter {
///     type Event = i32;
///
///     fn handle(&mut self, step: i32, _: &Coeffects) -> Effects<i32> {
///         self.0 += step;
///         Effects::none()
///     }
/// }
///
/// #[derive(Default)]
/// struct Match {
///     home: Counter,
/// }
///
/// #[derive(Debug)]
/// enum Event {
///     Home(i32),
/// }
///
/// const HOME: Child<Match, Counter> = child!(home, Event::Home);
///
/// impl App for Match {
///     type Event = Event;
///
///     fn handle(&mut self, Event::Home(event): Event, cx: &Coeffects) -> Effects<Event> {
///         HOME.handle(self, event, cx)
///     }
/// }
///
/// #[component]
/// fn Score() -> impl IntoView {
///     HOME.view(|| use_store::<Counter>().select(|counter| counter.0))
/// }
/// ```
pub struct Child<P: App, C: App> {
    name: &'static str,
    pub(super) get: fn(&P) -> &C,
    get_mut: fn(&mut P) -> &mut C,
    pub(super) wrap: fn(C::Event) -> P::Event,
}

impl<P: App, C: App> Child<P, C> {
    /// Says where the child is, and how its events become the parent's.
    pub const fn new(
        name: &'static str,
        get: fn(&P) -> &C,
        get_mut: fn(&mut P) -> &mut C,
        wrap: fn(C::Event) -> P::Event,
    ) -> Self {
        Self { name, get, get_mut, wrap }
    }

    /// The key that all the child's effects run under, to [cancel](Effects::cancel) them. A key of
    /// the parent's with the same name is another key.
    pub fn key(self) -> Key {
        Key::of_child(self.name)
    }

    /// Cancels what the child has running, and runs its [`App::start`].
    pub fn start(self, parent: &mut P, cx: &Coeffects) -> Effects<P::Event> {
        Effects::cancel(self.key()).and(self.update(parent, |child| child.start(cx)))
    }

    /// Hands an event to the child.
    pub fn handle(self, parent: &mut P, event: C::Event, cx: &Coeffects) -> Effects<P::Event> {
        self.update(parent, |child| child.handle(event, cx))
    }

    /// Calls one of the child's own methods, and makes its effects the parent's.
    pub fn update(
        self,
        parent: &mut P,
        change: impl FnOnce(&mut C) -> Effects<C::Event>,
    ) -> Effects<P::Event> {
        let (field, get) = (self.field(), Getter::Always(self.get));
        let door = || FieldDoor { key: self.key(), field, get };
        lift(Some(change((self.get_mut)(parent))), door, self.wrap)
    }

    /// An event of the child's as the parent's.
    pub fn event(self, event: C::Event) -> P::Event {
        (self.wrap)(event)
    }

    pub(super) fn field(self) -> Field {
        (self.name, self.get as usize)
    }

    #[cfg(feature = "cache")]
    pub(crate) fn get(self, parent: &P) -> &C {
        (self.get)(parent)
    }
}

/// A [`Child`] that may be absent: an `Option`, or one variant of an enum of pages.
///
/// When it is gone, what it started is cancelled, and a late event for it is dropped.
pub struct OptionalChild<P: App, C: App> {
    name: &'static str,
    pub(super) get: fn(&P) -> Option<&C>,
    get_mut: fn(&mut P) -> Option<&mut C>,
    pub(super) wrap: fn(C::Event) -> P::Event,
}

impl<P: App, C: App> OptionalChild<P, C> {
    /// Says where the child is when it is there, and how its events become the parent's.
    pub const fn new(
        name: &'static str,
        get: fn(&P) -> Option<&C>,
        get_mut: fn(&mut P) -> Option<&mut C>,
        wrap: fn(C::Event) -> P::Event,
    ) -> Self {
        Self { name, get, get_mut, wrap }
    }

    /// The key that all the child's effects run under: see [`Child::key`].
    pub fn key(self) -> Key {
        Key::of_child(self.name)
    }

    /// Cancels what an earlier child in this place has running, and runs this one's [`App::start`].
    pub fn start(self, parent: &mut P, cx: &Coeffects) -> Effects<P::Event> {
        Effects::cancel(self.key()).and(self.update(parent, |child| child.start(cx)))
    }

    /// Hands an event to the child, if it is there.
    pub fn handle(self, parent: &mut P, event: C::Event, cx: &Coeffects) -> Effects<P::Event> {
        self.update(parent, |child| child.handle(event, cx))
    }

    /// Calls one of the child's own methods if it is there, and makes its effects the parent's.
    pub fn update(
        self,
        parent: &mut P,
        change: impl FnOnce(&mut C) -> Effects<C::Event>,
    ) -> Effects<P::Event> {
        let (field, get) = (self.field(), Getter::Maybe(self.get));
        let door = || FieldDoor { key: self.key(), field, get };
        lift((self.get_mut)(parent).map(change), door, self.wrap)
    }

    pub(super) fn field(self) -> Field {
        (self.name, self.get as usize)
    }
}

/// A [`Child`] for each entry of a [`Table`]. An edit in one wakes only that one.
///
/// When an entry is gone, what it started is cancelled, and a late event for it is dropped.
pub struct ChildTable<P: App, K, C: App> {
    pub(super) name: &'static str,
    pub(super) get: fn(&P) -> &Table<K, C>,
    get_mut: fn(&mut P) -> &mut Table<K, C>,
    pub(super) wrap: fn(K, C::Event) -> P::Event,
}

impl<P: App, K: TableKey + Debug, C: App + Value + Clone> ChildTable<P, K, C> {
    /// Says where the table is, and how its children's events become the parent's.
    pub const fn new(
        name: &'static str,
        get: fn(&P) -> &Table<K, C>,
        get_mut: fn(&mut P) -> &mut Table<K, C>,
        wrap: fn(K, C::Event) -> P::Event,
    ) -> Self {
        Self { name, get, get_mut, wrap }
    }

    /// The key that all of one child's effects run under: see [`Child::key`].
    pub fn key(self, key: &K) -> Key {
        key_of_row(self.name, key)
    }

    /// Cancels what an earlier child with this key has running, and runs this one's [`App::start`].
    pub fn start(self, parent: &mut P, key: K, cx: &Coeffects) -> Effects<P::Event> {
        Effects::cancel(self.key(&key)).and(self.update(parent, key, |child| child.start(cx)))
    }

    /// Hands an event to one child, if it is there.
    pub fn handle(
        self,
        parent: &mut P,
        key: K,
        event: C::Event,
        cx: &Coeffects,
    ) -> Effects<P::Event> {
        self.update(parent, key, |child| child.handle(event, cx))
    }

    /// Calls one of a child's own methods if it is there, and makes its effects the parent's.
    pub fn update(
        self,
        parent: &mut P,
        key: K,
        change: impl FnOnce(&mut C) -> Effects<C::Event>,
    ) -> Effects<P::Event> {
        let (effects, wrapped) = ((self.get_mut)(parent).update(&key, change), key.clone());
        let wrap = move |event| (self.wrap)(wrapped.clone(), event);
        let door = || RowDoor { key: self.key(&key), name: self.name, get: self.get, row: key };
        lift(effects, door, wrap)
    }
}

macro_rules! copy_and_debug {
    ($name:ident $(, $key:ident)?) => {
        impl<P: App, $($key,)? C: App> Clone for $name<P, $($key,)? C> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<P: App, $($key,)? C: App> Copy for $name<P, $($key,)? C> {}

        impl<P: App, $($key,)? C: App> Debug for $name<P, $($key,)? C> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_tuple(stringify!($name)).field(&self.name).finish()
            }
        }
    };
}

copy_and_debug!(Child);
copy_and_debug!(OptionalChild);
copy_and_debug!(ChildTable, K);

/// Writes the two getters of a child, and names it after its field or variant.
///
/// | | makes |
/// |---|---|
/// | `child!(form, Event::Form)` | a [`Child`] for the field `form` |
/// | `child!(dialog: Some, Event::Dialog)` | an [`OptionalChild`] for an `Option` field |
/// | `child!(page: Page::Home, Event::Home)` | an [`OptionalChild`] for a variant of an enum field |
/// | `child!(rows[..], Event::Row)` | a [`ChildTable`] for a [`Table`] field |
#[macro_export]
macro_rules! child {
    ($field:ident, $event:expr $(,)?) => {
        $crate::Child::new(stringify!($field), |db| &db.$field, |db| &mut db.$field, $event)
    };
    ($field:ident[..], $event:expr $(,)?) => {
        $crate::ChildTable::new(stringify!($field), |db| &db.$field, |db| &mut db.$field, $event)
    };
    ($field:ident: $variant:path, $event:expr $(,)?) => {
        $crate::OptionalChild::new(
            concat!(stringify!($field), ".", stringify!($variant)),
            |db| if let $variant(child) = &db.$field { Some(child) } else { None },
            |db| if let $variant(child) = &mut db.$field { Some(child) } else { None },
            $event,
        )
    };
}
