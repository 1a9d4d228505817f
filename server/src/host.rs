//! Running a store on tokio.

use std::{panic::AssertUnwindSafe, pin::Pin, rc::Rc, time::Duration};

use futures::FutureExt;
use leptos_domino::{
    App, Builder, Host,
    time::{Delay, Interval},
};
use tokio::{
    task::spawn_local,
    time::{MissedTickBehavior, interval, sleep},
};

struct TokioHost {
    after_panic: Rc<dyn Fn()>,
}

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
        let after_panic = self.after_panic.clone();
        spawn_local(
            AssertUnwindSafe(future)
                .catch_unwind()
                .map(move |result| result.unwrap_or_else(|_| after_panic())),
        );
    }
}

pub(crate) fn on_tokio<A: App>(
    builder: Builder<A>,
    after_panic: impl Fn() + 'static,
) -> Builder<A> {
    builder
        .host(TokioHost { after_panic: Rc::new(after_panic) })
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
