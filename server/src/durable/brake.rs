//! A room's effects stand still during its commit: it is not yet known whether they are cancelled,
//! nor what is in the db that they would see.

use std::{
    cell::{Cell, RefCell},
    task::Waker,
};

#[derive(Default)]
pub(super) struct Brake {
    /// While it is held: the effects that would have gone on.
    stopped: RefCell<Option<Vec<Waker>>>,
    has_woken: Cell<bool>,
}

impl Brake {
    pub(super) fn hold(&self) {
        self.stopped.replace(Some(Vec::new()));
    }

    pub(super) fn lets_run(&self, waker: &Waker) -> bool {
        self.stopped.borrow_mut().as_mut().map(|stopped| stopped.push(waker.clone())).is_none()
    }

    pub(super) fn let_go(&self) {
        let stopped = self.stopped.take().unwrap_or_default();
        self.has_woken.update(|has_woken| has_woken || !stopped.is_empty());
        stopped.into_iter().for_each(Waker::wake);
    }

    /// Or a room that commits without a pause would never let them run.
    pub(super) async fn give_way(&self) {
        if self.has_woken.take() {
            tokio::task::yield_now().await;
        }
    }
}
