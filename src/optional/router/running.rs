//! Carries out what the router's [`State`] decides.

use std::{cell::RefCell, fmt::Debug, rc::Rc};

use super::{
    Navigation, Route,
    mode::Mode,
    scroll::Scroller,
    state::{Input, Output, State},
};
use crate::{Dispatcher, Effects, Fx, Reply, history::Cause, time::Delay};

/// The key under which a navigation's event waits in the queue.
const NAVIGATING: &str = "domino.navigation";
const WAITING: &str = "domino.navigation.wait";
/// As many as Fetch follows.
const MOST_REDIRECTS: u8 = 20;

pub(super) struct Running<E, R> {
    pub(super) state: RefCell<State<R>>,
    scroller: Option<Rc<Scroller>>,
    event: fn(Navigation<R>) -> E,
    dispatcher: Dispatcher<E>,
}

/// Brings the address in line with the db, once the handler has had the navigation.
#[derive(Debug)]
pub(super) struct Settle<R>(pub(super) Option<R>);

impl<R: Route> Fx for Settle<R> {
    type Output = Option<R>;

    async fn run(self, reply: Reply<Option<R>>) {
        reply.send(self.0);
    }
}

impl<E: Debug + 'static, R: Route + Default> Running<E, R> {
    pub(super) fn new(
        mode: Mode,
        scroller: Option<Rc<Scroller>>,
        event: fn(Navigation<R>) -> E,
        dispatcher: Dispatcher<E>,
    ) -> Rc<Self> {
        let state = RefCell::new(State::new(mode, scroller.is_some()));
        Rc::new(Self { state, scroller, event, dispatcher })
    }

    pub(super) fn step(self: &Rc<Self>, input: Input<R>) -> Effects<E> {
        match (&self.scroller, &input) {
            (Some(scroller), Input::Request(_)) => scroller.note(),
            (Some(scroller), Input::Observe(change)) => match change.cause {
                Cause::Push => scroller.note_before_new_entry(),
                Cause::Traverse => scroller.note(),
                _ => {}
            },
            _ => {}
        }

        let mut state = self.state.borrow_mut();
        let was_waiting = state.is_waiting();
        let Output { ask, history, scroll, wait } = state.step(input);
        if let (Some(scroller), Some(index)) = (&self.scroller, state.shown_index()) {
            scroller.now_at(index);
            scroll.into_iter().for_each(|scroll| scroller.go(scroll));
        }
        let is_over = was_waiting && !state.is_waiting();
        let router = self.clone();
        let wait = wait.map(|time| {
            // Not under the wait's own key, which the next wait takes over.
            let then = move |()| {
                router.dispatcher.run(router.step(Input::Waited));
                Effects::none()
            };
            Delay(time).and_then(then).latest(WAITING)
        });
        Effects::from(is_over.then(|| Effects::cancel(WAITING)))
            .and(wait)
            .and(history)
            .and(ask.map(|to| self.ask(to)))
    }

    fn ask(self: &Rc<Self>, to: Navigation<R>) -> Effects<E> {
        let router = self.clone();
        let settle =
            move |actual: Option<R>| actual.map(|it| router.step(Input::Settle(it))).into();
        let event = if self.dispatcher.detours() > MOST_REDIRECTS {
            let url = to.route.url();
            let path = url.split('?').next().unwrap_or_default();
            Effects::fail(format!("the redirects do not end: stopped on the way to {path:.80}"))
        } else {
            self.dispatcher.detour(Effects::dispatch((self.event)(to)).keyed(NAVIGATING))
        };
        event.and(Settle(None).and_then(settle).when_idle(NAVIGATING))
    }
}
