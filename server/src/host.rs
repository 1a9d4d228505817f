//! Running a store on tokio.

use std::{
    future::poll_fn,
    pin::Pin,
    rc::Rc,
    task::{Context, Poll, Waker},
    time::Duration,
};

use leptos_domino::{
    App, Builder, Host,
    time::{Delay, Interval},
};
use tokio::{
    task::spawn_local,
    time::{MissedTickBehavior, interval, sleep},
};

use crate::panics::{discard, survives};

/// Polls an effect. If that panics, it drops the effect, and gives `None`.
pub(crate) type Attempt<'a> = &'a mut dyn FnMut() -> Option<Poll<()>>;

type Attend = dyn Fn(&Waker, Attempt<'_>) -> Poll<()>;

struct TokioHost(Rc<Attend>);

impl Host for TokioHost {
    fn soon(&self, job: Rc<dyn Fn()>) {
        self.spawn(Box::pin(async move { job() }));
    }

    fn later(&self, job: Rc<dyn Fn()>) {
        self.spawn(Box::pin(async move {
            tokio::task::yield_now().await;
            job();
        }));
    }

    fn spawn(&self, future: Pin<Box<dyn Future<Output = ()>>>) {
        let (attend, mut future) = (self.0.clone(), Some(future));
        spawn_local(poll_fn(move |cx| {
            attend(cx.waker(), &mut || {
                let mut cx = Context::from_waker(cx.waker());
                let poll = survives(|| Some(future.as_mut()?.as_mut().poll(&mut cx))).flatten();
                poll.is_none().then(|| discard(future.take()));
                poll
            })
        }));
    }
}

/// If `attend` leaves out the attempt, it wakes the effect later.
pub(crate) fn on_tokio<A: App>(
    builder: Builder<A>,
    attend: impl Fn(&Waker, Attempt<'_>) -> Poll<()> + 'static,
) -> Builder<A> {
    builder
        .host(TokioHost(Rc::new(attend)))
        .reg_fx(async |Delay(wait), reply| {
            sleep(wait).await;
            reply.send(());
        })
        .reg_fx(async |Interval(period), reply| {
            let mut ticks = interval(period.max(Duration::from_millis(1)));
            ticks.set_missed_tick_behavior(MissedTickBehavior::Skip);
            // The first is at once.
            ticks.tick().await;
            loop {
                ticks.tick().await;
                reply.send(());
            }
        })
}
