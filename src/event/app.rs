use std::fmt::Debug;

use crate::effect::{Coeffects, Effects};

/// An app-db and the rules by which it changes.
///
/// ```
/// use leptos_domino::prelude::*;
///
/// struct Counter(i32);
///
/// #[derive(Debug)]
/// enum Event {
///     Increment,
///     IncrementLater,
/// }
///
/// impl App for Counter {
///     type Event = Event;
///
///     fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
///         match event {
///             Event::Increment => {
///                 self.0 += 1;
///                 Effects::none()
///             }
///             Event::IncrementLater => {
///                 Effects::dispatch(Event::Increment).delay(Duration::from_secs(1))
///             }
///         }
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an app-db",
    note = "add `impl App for {Self}`, with its `Event` type and a `handle` function"
)]
pub trait App: Sized + 'static {
    /// Everything that can happen, usually an enum.
    type Event: Debug + 'static;

    /// Changes the db for one event, and describes what else should happen.
    ///
    /// Keep it pure: read the outside world only through `cx`, and change it only through the
    /// returned effects.
    fn handle(&mut self, event: Self::Event, cx: &Coeffects) -> Effects<Self::Event>;

    /// Runs once when the store starts, before the first render: the place for the first request
    /// and for standing work such as an interval.
    fn start(&mut self, cx: &Coeffects) -> Effects<Self::Event> {
        let _ = cx;
        Effects::none()
    }
}
