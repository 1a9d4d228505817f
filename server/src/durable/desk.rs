//! What a room's store reaches of the server.

use std::{
    any::TypeId,
    cell::RefCell,
    mem,
    rc::Rc,
    task::{Poll, Waker},
};

use leptos_domino::{
    Builder, Effects,
    interceptor::{Flow, Interceptor, Turn},
    plugin::share,
    remote::{Staged, spent},
};
use tokio::sync::Notify;

use super::{brake::Brake, draft::Draft};
use crate::{
    ChangePeer, Peers, Push, Respond, Service, SetContext,
    host::{Attempt, on_tokio},
    hub::{Hub, Order, with_orders},
    roster::listed,
};

pub(super) struct Desk<A: Service> {
    pub(super) hub: Hub<A>,
    /// While handlers run.
    pub(super) draft: RefCell<Option<Draft<A::Context>>>,
    /// The server's effects that came between turns, and wait for the next.
    pub(super) errands: RefCell<Vec<Order<A::Context>>>,
    pub(super) has_work: Notify,
    pub(super) brake: Brake,
}

impl<A: Service> Desk<A> {
    pub(super) fn carry_out(&self, order: Order<A::Context>) -> Result<(), String> {
        let mut draft = self.draft.borrow_mut();
        let Some(draft) = draft.as_mut() else {
            self.errands.borrow_mut().push(order);
            self.has_work.notify_one();
            return Ok(());
        };
        let roster = &self.hub.peers;
        let context = |id| draft.visit((id, roster), |it| serde_json::to_value(&it.peer.context));
        self.hub.resolve(order, context)?.into_iter().for_each(|deed| draft.add(deed, roster));
        Ok(())
    }

    /// Runs an effect for a while. If it panics, the calls fail that it was to answer.
    pub(super) fn attend<T>(&self, work: impl FnOnce() -> Option<T>) -> Option<T> {
        let (outcome, spent) = spent::during(work);
        if outcome.is_none() {
            self.hub.rules.tally.failures.add(1);
            spent.into_iter().for_each(|call| _ = self.carry_out(Order::give_up(call)));
        }
        outcome
    }
}

/// Fails the calls whose replies were dropped with an event that `validate` has rolled back.
struct Refusals(usize);

impl<A: Service> Interceptor<A> for Refusals {
    fn before(&mut self, _: &A::Event, _: &mut Turn<'_, A>) -> Flow {
        self.0 = spent::count();
        Flow::Continue
    }

    fn after(&mut self, turn: &mut Turn<'_, A>) {
        if Staged::is_rolled_back(turn) {
            let refusals =
                spent::since(self.0).into_iter().map(|call| Effects::from(Respond::give_up(call)));
            turn.effects = mem::take(&mut turn.effects).and(refusals.collect::<Effects<_>>());
        }
    }
}

pub(super) fn start<A: Service>(builder: Builder<A>, desk: &Rc<Desk<A>>) -> Staged<A> {
    let attend =
        share!(desk, move |waker: &Waker, poll: Attempt<'_>| match desk.brake.lets_run(waker) {
            true => desk.attend(poll).unwrap_or(Poll::Ready(())),
            false => Poll::Pending,
        });
    let builder = on_tokio(builder, attend).intercept_first(Refusals(0)).reg_cofx(share!(
        desk,
        move |_: &Peers<A::Context>| match &*desk.draft.borrow() {
            Some(draft) => draft.list(&desk.hub.peers),
            None => listed(desk.hub.peers.0.borrow().values()),
        }
    ));
    let inner = vec![
        TypeId::of::<Respond>(),
        TypeId::of::<Push<A::Protocol>>(),
        TypeId::of::<ChangePeer>(),
        TypeId::of::<SetContext<A::Context>>(),
    ];
    let builder = with_orders(builder, share!(desk, move |order| desk.carry_out(order)));
    Staged::start(builder, inner, share!(desk, move || desk.has_work.notify_one()))
}
