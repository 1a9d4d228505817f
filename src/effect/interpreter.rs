use std::{any::Any, fmt::Debug, pin::Pin, rc::Rc};

use super::{
    Effects, Reply, ReplySink,
    step::{Step, Then},
};
use crate::platform::HAS_BRAKES;

/// An effect: a value that describes one piece of work, and the interpreter that does it.
///
/// ```
/// use leptos_domino::prelude::*;
///
/// #[derive(Debug, PartialEq)]
/// struct Confirm(String);
///
/// impl Fx for Confirm {
///     type Output = bool;
///
///     async fn run(self, reply: Reply<bool>) {
///         reply.send(window().confirm_with_message(&self.0).unwrap_or(false));
///     }
/// }
///
/// #[derive(Debug)]
/// enum Event {
///     Confirmed(bool),
/// }
///
/// let effects = Confirm("Delete it?".into()).then(Event::Confirmed);
/// assert_eq!(effects.find(), Some(&Confirm("Delete it?".into())));
/// ```
pub trait Fx: Debug + Sized + 'static {
    /// What the interpreter sends back, any number of times.
    type Output: 'static;

    /// The default interpreter; [`Builder::reg_fx`](crate::Builder::reg_fx) registers another.
    ///
    /// It runs up to its first `await` at once, after the db has been committed. Cancelling the
    /// effect drops the future.
    fn run(self, reply: Reply<Self::Output>) -> impl Future<Output = ()>;

    /// Says whether `output` is a failure. If no event was asked for, a failure goes to the
    /// store's error sink instead of being lost.
    fn failure(output: &Self::Output) -> Option<String> {
        let _ = output;
        None
    }

    /// What a failure's message starts with in the error sink, such as a request's method and URL.
    #[doc(hidden)]
    fn failure_subject(&self) -> Option<String> {
        None
    }

    /// The output that ends this effect if a hot reload has interrupted it. By default there is
    /// none, and it is run again: define this for an effect that must not happen twice.
    fn interrupted(&self) -> Option<Self::Output> {
        None
    }

    /// A copy, made before it runs, for a `Brake` to retry. By default there is none.
    fn copy_for_retry(&self) -> Option<Self> {
        None
    }

    /// Runs the effect and dispatches an event for each output.
    fn then<E: Debug + 'static>(
        self,
        mut event: impl FnMut(Self::Output) -> E + 'static,
    ) -> Effects<E> {
        self.and_then(move |output| Effects::dispatch(event(output)))
    }

    /// Runs the effect, and then further effects for each output, under the same keys.
    fn and_then<E>(self, mut next: impl FnMut(Self::Output) -> Effects<E> + 'static) -> Effects<E> {
        let next = move |output: Box<dyn Any>| match output.downcast() {
            Ok(output) => next(*output).steps,
            Err(_) => Vec::new(),
        };
        Effects::of(Step::Run { fx: Box::new(self), then: Then::Call(Box::new(next)) })
    }

    /// Holds `effects` back until this effect's first output. Unlike the result of a closure,
    /// they can be printed and looked up while they wait.
    fn followed_by<E>(self, effects: Effects<E>) -> Effects<E> {
        Effects::of(Step::Run { fx: Box::new(self), then: Then::Steps(effects.steps) })
    }
}

/// Runs an effect without asking for an event.
impl<F: Fx, E> From<F> for Effects<E> {
    fn from(fx: F) -> Self {
        Effects::of(Step::Run { fx: Box::new(fx), then: Then::Report(failure_of::<F>) })
    }
}

/// [`Fx::failure`] with its type erased.
pub(crate) type FailureOf = fn(&dyn Any) -> Option<String>;

fn failure_of<F: Fx>(output: &dyn Any) -> Option<String> {
    F::failure(output.downcast_ref()?)
}

pub(crate) type LocalFuture = Pin<Box<dyn Future<Output = ()>>>;

/// [`Fx`] with its type erased.
pub(crate) trait AnyFx: Any + Debug {
    fn name(&self) -> &'static str;
    fn failure_subject(&self) -> Option<String>;
    fn failure_of(&self) -> FailureOf;
    fn copy_for_retry(&self) -> Option<Box<dyn AnyFx>>;
    #[cfg(debug_assertions)]
    fn interrupted(&self) -> Option<Box<dyn Any>>;
    fn start(self: Box<Self>, sink: Rc<dyn ReplySink>) -> LocalFuture;
}

impl<F: Fx> AnyFx for F {
    fn name(&self) -> &'static str {
        std::any::type_name::<F>()
    }

    fn failure_subject(&self) -> Option<String> {
        Fx::failure_subject(self)
    }

    // The conditions keep these two out of the bundle of an app without brakes.
    fn failure_of(&self) -> FailureOf {
        if HAS_BRAKES { failure_of::<F> } else { |_| None }
    }

    fn copy_for_retry(&self) -> Option<Box<dyn AnyFx>> {
        if HAS_BRAKES { Some(Box::new(Fx::copy_for_retry(self)?)) } else { None }
    }

    #[cfg(debug_assertions)]
    fn interrupted(&self) -> Option<Box<dyn Any>> {
        Some(Box::new(Fx::interrupted(self)?))
    }

    fn start(self: Box<Self>, sink: Rc<dyn ReplySink>) -> LocalFuture {
        Box::pin(self.run(Reply::new(sink)))
    }
}
