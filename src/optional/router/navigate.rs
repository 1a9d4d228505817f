use serde::{Deserialize, Serialize};

use super::Route;
use crate::{Fx, Reply, history::Cause};

/// A request to show a route, as the handler gets it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Navigation<R> {
    /// Where to.
    pub route: R,
    /// Whether it is the first load, a push, a replace, or Back or Forward.
    pub cause: Cause,
}

impl<R> Navigation<R> {
    /// A navigation, for a test to send.
    pub fn new(route: R, cause: Cause) -> Self {
        Self { route, cause }
    }
}

/// The effect that goes to a route, by way of the router's event. For Back, Forward, leaving the
/// app and the title, see [`History`](crate::history::History).
///
/// Returned for a navigation, it is a redirect: it takes that navigation's place in the history.
/// After 20 redirects in a row the next is dropped, and reported to the error sink.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "this only describes a navigation: return it from the handler, with `.into()`"]
pub struct Navigate {
    pub(super) url: String,
    pub(super) cause: Cause,
    pub(super) is_resumed: bool,
}

impl Navigate {
    /// Goes to `route` as a link does: with a new entry, from the top of the page.
    pub fn push(route: impl Route) -> Self {
        Self::to_url(route.url())
    }

    /// Goes to `route` in place of the current entry, without scrolling.
    pub fn replace(route: impl Route) -> Self {
        Self { cause: Cause::Replace, ..Self::push(route) }
    }

    /// Carries out a navigation that the handler has held back, as the kind that it was: Back goes
    /// back, and a link keeps its fragment. The handler is asked again.
    ///
    /// If the history has moved since, Back or Forward replaces the current entry instead.
    pub fn resume(held: Navigation<impl Route>) -> Self {
        Self { url: held.route.url(), cause: held.cause, is_resumed: true }
    }

    pub(super) fn to_url(url: String) -> Self {
        Self { url, cause: Cause::Push, is_resumed: false }
    }
}

impl Fx for Navigate {
    type Output = ();

    /// The [`Router`](super::Router) registers the real interpreter.
    async fn run(self, reply: Reply<()>) {
        reply.fail("there is no router: add `.with(Router::history(…))` to the store's builder");
    }

    fn copy_for_retry(&self) -> Option<Self> {
        Some(self.clone())
    }
}

crate::fx::as_effects!(Navigate);
