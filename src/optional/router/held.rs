//! The db has a held navigation's route and cause. The rest is the router's, and a hot reload has to
//! carry it over.

use super::{Route, running::Running, state::Asked};
use crate::history::Cause;

/// Its URL, its cause, and the entry that it went to.
pub(crate) type Held = (String, Cause, Option<i32>);

pub(crate) trait Holder {
    fn held(&self) -> Option<Held>;

    fn hold(&self, held: Held);
}

impl<E, R: Route> Holder for Running<E, R> {
    fn held(&self) -> Option<Held> {
        self.state.borrow().held.as_ref().map(|held| (held.url.clone(), held.cause, held.moved_to))
    }

    fn hold(&self, (url, cause, moved_to): Held) {
        self.state.borrow_mut().held =
            R::parse(&url).map(|route| Asked { route, url, cause, moved_to });
    }
}
