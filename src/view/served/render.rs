//! A view as HTML.

use std::{sync::mpsc, thread};

use any_spawner::Executor;
use leptos::{
    prelude::{IntoView, Owner, on_cleanup},
    tachys::view::Position,
};

use super::{FirstPaint, Stage, markup};

/// An owner that finds the context of another, and that only its own thread cleans up.
///
/// When a connection is lost, Leptos cleans up the page's owners on one thread while a task of that page
/// may still be rendering on another.
struct Apart {
    own: Owner,
    /// Its parent, which has forgotten it.
    _bridge: Owner,
}

impl Apart {
    fn under(parent: &Owner) -> Self {
        loop {
            let (bridge, (tell, told)) = (parent.child(), mpsc::channel());
            let own = bridge.child();
            own.with(|| on_cleanup(move || _ = tell.send(thread::current().id())));
            // An owner forgets the children that it cleans up. If this has not, another thread is about to.
            bridge.cleanup();
            if told.try_recv() == Ok(thread::current().id()) {
                return Self { own, _bridge: bridge };
            }
        }
    }
}

impl Drop for Apart {
    fn drop(&mut self) {
        self.own.cleanup();
    }
}

/// Makes and writes a view in the context of `owner`, and disposes of all that it made, on this thread.
/// Also gives the position at which it ends.
pub(crate) fn to_html<V: IntoView>(
    owner: &Owner,
    number: u32,
    view: impl FnOnce() -> V,
) -> (String, Position) {
    // A build that has `csr` too spawns a task for each Leptos effect. It finds its effect gone.
    _ = Executor::init_tokio();
    let (owner, mut html, mut position) =
        (Apart::under(owner), String::new(), Position::FirstChild);
    FirstPaint::new(Stage::Server, number).during(|| {
        owner
            .own
            .with(|| view().to_html_with_buf(&mut html, &mut position, true, false, Vec::new()));
    });
    (markup::finish(html), position)
}
