//! A server saves nothing. It must know when a browser would, or a redirect would lose the change.

use std::{cell::Cell, rc::Rc};

use crate::{App, Builder, Change, Fx, Reply, Subscription, plugin::share, store::gate::Role};

#[derive(Debug)]
struct Unsaved;

impl Fx for Unsaved {
    type Output = ();

    async fn run(self, _: Reply<()>) {}
}

pub(super) fn watch<A: App, Form>(
    builder: Builder<A>,
    part: impl Subscription<A, Form>,
) -> Builder<A> {
    let is_server = Rc::<Cell<bool>>::default();
    builder
        .role::<Unsaved>(Role::Saving)
        .on_start(share!(is_server, move |_, cx| is_server.set(cx.is_of_a_server())))
        .on_change(part, move |_, change| {
            (is_server.get() && change == Change::Event).then_some(Unsaved)
        })
}
