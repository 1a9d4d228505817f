//! Fields and children without hand-written subscriptions, events or mounting (feature `fields`).
//!
//! ```
//! use leptos_domino::prelude::*;
//!
//! #[derive(Default, Fields)]
//! struct Db {
//!     name: String,
//!     #[fields(nested)]
//!     look: Look,
//! }
//!
//! #[derive(Default, Fields)]
//! struct Look {
//!     dark: bool,
//! }
//!
//! #[derive(Debug)]
//! enum Event {
//!     Set(DbChange),
//! }
//!
//! impl App for Db {
//!     type Event = Event;
//!
//!     fn handle(&mut self, Event::Set(change): Event, _: &Coeffects) -> Effects<Event> {
//!         self.apply(change);
//!         Effects::none()
//!     }
//! }
//!
//! #[component]
//! fn Name() -> impl IntoView {
//!     let store = use_store::<Db>();
//!     view! { <input {..store.bind_text(Db::NAME, Db::NAME.setter(Event::Set))} /> }
//! }
//!
//! let dark = Db::LOOK.then(Look::DARK);
//! let mut test = Store::builder(Db::default()).test();
//! test.send(Event::Set(dark.set(true)));
//! assert!(test.get(dark));
//! assert_eq!(test.take_events(), ["Set(Look(Dark(true)))"]);
//! ```

use std::{
    fmt::{self, Debug},
    hash::{Hash, Hasher},
};

pub use leptos_domino_macros::Fields;

use crate::{
    App, Subscription, SubscriptionWith, Value,
    subscription::{Root, Source},
};

/// A struct whose fields have constants. Derived on `Db`, it makes
///
/// - a [`FieldLens`] for each plain field, which is its subscription: `Db::FIRST_NAME`;
/// - an enum `DbChange` with a variant for each, for an event that sets any of them;
/// - a [`Child`](crate::Child), or its like, for each child: `Db::FORM`;
/// - `self.forward(event, cx)`, which hands an event to whichever child it is for.
///
/// | `#[fields(…)]` | on a field that is |
/// |---|---|
/// | `child` | an [`App`], an `Option` or a `Table` of one, or an `Undoable` of those. The events of `form` are `Event::Form` |
/// | `child = Event::Row` | the same, with another variant |
/// | `children(Home(Home), Post(Post))` | an enum, whose variants hold children: `Db::HOME`, with `Event::Home` |
/// | `nested` | `Fields` too, to reach into it |
/// | `skip` | to be left out, as one without `Debug` must be |
///
/// `#[fields(derive(Clone, Serialize))]` on the struct is passed on to the enum.
pub trait Fields: Sized + 'static {
    /// A change to one field.
    type Change: Debug;

    /// Makes the change.
    fn apply(&mut self, change: Self::Change);
}

/// The way to one field of a struct, perhaps through [nested](Lens::then) ones. It is also the
/// subscription to that field.
pub trait Lens: Copy + Eq + Hash + 'static {
    /// The outermost struct.
    type Whole: Fields;
    /// The field's type.
    type Part: 'static;
    /// What sets it: a `Part`, or for a nested field a change to it.
    type Input;

    /// The field.
    fn of(self, whole: &Self::Whole) -> &Self::Part;

    /// What tells it from all others of its type.
    #[doc(hidden)]
    fn __name(self) -> Option<&'static str> {
        None
    }

    /// The change that sets the field.
    fn set(self, value: Self::Input) -> <Self::Whole as Fields>::Change;

    /// The function from a value to the event that sets it, for a binding.
    fn setter<E>(
        self,
        event: fn(<Self::Whole as Fields>::Change) -> E,
    ) -> impl Fn(Self::Input) -> E + Copy {
        move |value| event(self.set(value))
    }

    /// Goes on into a field of this nested field.
    fn then<Inner>(self, inner: Inner) -> Nested<Self, Inner>
    where
        Inner: Lens<Whole = Self::Part>,
        Self::Part: Fields<Change = Self::Input>,
    {
        Nested(self, inner)
    }
}

#[diagnostic::do_not_recommend]
impl<A: App, L: Lens<Whole = A, Part: Value + Clone>> Subscription<A, Nested<L, ()>> for L {
    type Output = L::Part;

    fn source(self, root: &Root) -> Source {
        fn field<L: Lens>(db: &L::Whole, lens: L) -> &L::Part {
            lens.of(db)
        }
        match self.__name() {
            Some(name) => root.field(name, move |db: &A| self.of(db)),
            None => field::<L>.with(self).source(root),
        }
    }
}

/// One field of the struct `W`, as the derive describes it.
pub struct FieldLens<W: Fields, P, Input = P> {
    name: &'static str,
    of: fn(&W) -> &P,
    set: fn(Input) -> W::Change,
}

impl<W: Fields, P, Input> FieldLens<W, P, Input> {
    #[doc(hidden)]
    pub const fn new(name: &'static str, of: fn(&W) -> &P, set: fn(Input) -> W::Change) -> Self {
        Self { name, of, set }
    }
}

impl<W: Fields, P: 'static, Input: 'static> Lens for FieldLens<W, P, Input> {
    type Whole = W;
    type Part = P;
    type Input = Input;

    fn of(self, whole: &W) -> &P {
        (self.of)(whole)
    }

    fn __name(self) -> Option<&'static str> {
        Some(self.name)
    }

    fn set(self, value: Input) -> W::Change {
        (self.set)(value)
    }
}

/// A field of a nested field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Nested<Outer, Inner>(Outer, Inner);

impl<Outer, Inner> Lens for Nested<Outer, Inner>
where
    Outer: Lens<Part = Inner::Whole, Input = <Inner::Whole as Fields>::Change>,
    Inner: Lens,
{
    type Whole = Outer::Whole;
    type Part = Inner::Part;
    type Input = Inner::Input;

    fn of(self, whole: &Outer::Whole) -> &Inner::Part {
        self.1.of(self.0.of(whole))
    }

    fn set(self, value: Inner::Input) -> <Outer::Whole as Fields>::Change {
        self.0.set(self.1.set(value))
    }
}

impl<W: Fields, P, Input> Clone for FieldLens<W, P, Input> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<W: Fields, P, Input> Copy for FieldLens<W, P, Input> {}

impl<W: Fields, P, Input> PartialEq for FieldLens<W, P, Input> {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl<W: Fields, P, Input> Eq for FieldLens<W, P, Input> {}

impl<W: Fields, P, Input> Hash for FieldLens<W, P, Input> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

impl<W: Fields, P, Input> Debug for FieldLens<W, P, Input> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}
