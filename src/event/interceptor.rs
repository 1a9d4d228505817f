//! Code that runs around every event, or around chosen ones.
//!
//! # Order
//!
//! Interceptors nest like the layers of an onion: `before` runs in the order of registration,
//! then the handler, then `after` in the opposite order. So register [`log`] first, to see the
//! final effects, and [`validate`] ahead of [`enrich`], to check the enriched db.
//!
//! ```
//! use leptos_domino::{interceptor, prelude::*};
//!
//! #[derive(Clone)]
//! struct Account(i32);
//!
//! impl App for Account {
//!     type Event = i32;
//!
//!     fn handle(&mut self, amount: i32, _: &Coeffects) -> Effects<i32> {
//!         self.0 += amount;
//!         Effects::none()
//!     }
//! }
//!
//! let mut test = Store::builder(Account(10))
//!     .intercept(interceptor::validate(|account: &Account| {
//!         if account.0 < 0 { Err("overdrawn") } else { Ok(()) }
//!     }))
//!     .test();
//! test.send(-50);
//! assert_eq!(test.db().0, 10);
//! assert_eq!(test.take_errors().len(), 1);
//! ```

use std::{any::Any, fmt::Display, rc::Rc};

use super::{App, EventName};
use crate::{
    effect::{
        Coeffects, Effects,
        repair::{Occasion, Replaced},
    },
    platform,
};

/// One event's passage through the interceptors.
#[non_exhaustive]
pub struct Turn<'a, A: App> {
    /// The db.
    pub db: &'a mut A,
    /// The effects so far. The handler's are added to those that `before` put here.
    pub effects: Effects<A::Event>,
    /// The coeffects.
    pub cx: &'a Coeffects,
    /// The name of the event.
    pub event: EventName,
    /// The outermost [tag](Effects::tagged) of the effect that dispatched the event.
    pub cause: Option<Rc<dyn Any>>,
    /// Whether this is only a [simulation](crate::Store::simulate), such as a replay.
    pub is_simulated: bool,
    #[cfg_attr(not(any(feature = "persist", feature = "undo")), allow(dead_code))]
    pub(crate) occasion: Occasion,
    pub(crate) replaced: Option<Replaced>,
}

#[cfg(feature = "undo")]
impl<A: App> Turn<'_, A> {
    /// The occasion, for an interceptor that changes the db by it: a replay must get the same.
    pub(crate) fn recorded_occasion(&self) -> Occasion {
        let flags = [
            ("IsLoad", Occasion::Load),
            ("IsErasure", Occasion::Erasure),
            ("IsRepair", Occasion::Repair),
        ];
        let mut set =
            flags.into_iter().filter(|(name, it)| self.cx.flag(name, self.occasion == *it));
        set.next().map_or(Occasion::Ordinary, |(_, occasion)| occasion)
    }
}

/// Whether an event goes on towards its handler.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flow {
    /// On to the next interceptor, and at last to the handler.
    Continue,
    /// The handler and later interceptors are skipped. `after` still runs, here and further out.
    Stop,
}

/// Code that runs before and after the handler. See the [module](self) for the order.
pub trait Interceptor<A: App>: 'static {
    /// Runs on the way in.
    fn before(&mut self, event: &A::Event, turn: &mut Turn<'_, A>) -> Flow {
        let _ = (event, turn);
        Flow::Continue
    }

    /// Runs on the way out, if `before` ran.
    fn after(&mut self, turn: &mut Turn<'_, A>) {
        let _ = turn;
    }

    /// Applies this interceptor only to the events that `chosen` accepts.
    fn only(self, chosen: impl Fn(&A::Event) -> bool + 'static) -> impl Interceptor<A>
    where
        Self: Sized,
    {
        Only { inner: self, chosen, entered: false }
    }
}

struct Only<I, F> {
    inner: I,
    chosen: F,
    entered: bool,
}

impl<A: App, I: Interceptor<A>, F: Fn(&A::Event) -> bool + 'static> Interceptor<A> for Only<I, F> {
    fn before(&mut self, event: &A::Event, turn: &mut Turn<'_, A>) -> Flow {
        self.entered = (self.chosen)(event);
        if self.entered { self.inner.before(event, turn) } else { Flow::Continue }
    }

    fn after(&mut self, turn: &mut Turn<'_, A>) {
        if self.entered {
            self.inner.after(turn);
        }
    }
}

/// Takes one event through `interceptors` and the handler.
pub(crate) fn run<A: App>(
    interceptors: &mut [Box<dyn Interceptor<A>>],
    event: A::Event,
    turn: &mut Turn<'_, A>,
) {
    let stopped = interceptors.iter_mut().position(|each| each.before(&event, turn) == Flow::Stop);
    if stopped.is_none() {
        let effects = turn.db.handle(event, turn.cx);
        turn.effects.push(effects);
    } else {
        turn.replaced = Some(Replaced::Refused);
    }
    let entered = stopped.map_or(interceptors.len(), |index| index + 1);
    for each in interceptors[..entered].iter_mut().rev() {
        each.after(turn);
    }
}

/// Prints each event with its payload and its effects: to the console in a browser, to standard
/// error elsewhere.
pub fn log<A: App>() -> impl Interceptor<A> {
    log_to(platform::log)
}

/// Like [`log`], but hands each line to `write`.
pub fn log_to<A: App>(write: impl FnMut(&str) + 'static) -> impl Interceptor<A> {
    Log { write, line: String::new() }
}

struct Log<W> {
    write: W,
    line: String,
}

impl<A: App, W: FnMut(&str) + 'static> Interceptor<A> for Log<W> {
    fn before(&mut self, event: &A::Event, _: &mut Turn<'_, A>) -> Flow {
        self.line = format!("{event:?}");
        Flow::Continue
    }

    fn after(&mut self, turn: &mut Turn<'_, A>) {
        if !turn.effects.is_empty() {
            self.line += &format!(" => {:?}", turn.effects);
        }
        (self.write)(&self.line);
    }
}

/// Looks at the db after the handler, and adds the effects that `look` returns, if any.
pub fn after<A: App, R: Into<Effects<A::Event>>>(
    mut look: impl FnMut(&A) -> R + 'static,
) -> impl Interceptor<A> {
    After(move |turn: &mut Turn<'_, A>| turn.effects.push(look(turn.db)))
}

/// Changes the db after the handler, for what every handler would otherwise have to remember.
pub fn enrich<A: App>(mut change: impl FnMut(&mut A) + 'static) -> impl Interceptor<A> {
    After(move |turn: &mut Turn<'_, A>| change(turn.db))
}

struct After<F>(F);

impl<A: App, F: FnMut(&mut Turn<'_, A>) + 'static> Interceptor<A> for After<F> {
    fn after(&mut self, turn: &mut Turn<'_, A>) {
        (self.0)(turn);
    }
}

/// Checks the db after the handler. If it fails, the db is rolled back, the effects are dropped,
/// and the error sink is told which event did it.
///
/// The db is cloned for each event, which is cheap when its large parts are
/// [`Table`](crate::Table)s.
pub fn validate<A: App + Clone, Error: Display>(
    check: impl Fn(&A) -> Result<(), Error> + 'static,
) -> impl Interceptor<A> {
    Validate { check: move |db: &A| check(db).map_err(|error| error.to_string()), before: None }
}

struct Validate<A, F> {
    check: F,
    before: Option<A>,
}

impl<A: App + Clone, F: Fn(&A) -> Result<(), String> + 'static> Interceptor<A> for Validate<A, F> {
    fn before(&mut self, _: &A::Event, turn: &mut Turn<'_, A>) -> Flow {
        self.before = Some(turn.db.clone());
        Flow::Continue
    }

    fn after(&mut self, turn: &mut Turn<'_, A>) {
        if let (Some(before), Err(error)) = (self.before.take(), (self.check)(turn.db)) {
            (*turn.db, turn.replaced) = (before, Some(Replaced::Refused));
            turn.effects = Effects::fail(format!("the db was invalid and is rolled back: {error}"));
        }
    }
}
