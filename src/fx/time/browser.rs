use std::pin::pin;

use futures::{channel::oneshot, future::select};
use gloo::{events::EventListener, render::request_animation_frame, timers::callback::Timeout};

use super::{AfterPaint, Delay, Interval, LastCall, Lull};
use crate::{Fx, Reply, page, platform};

/// `setTimeout` fires at once for anything longer: some 24.8 days.
const LONGEST_TIMEOUT: f64 = i32::MAX as f64;

pub(crate) async fn sleep(mut millis: f64) {
    loop {
        let (fire, fired) = oneshot::channel();
        let part = millis.min(LONGEST_TIMEOUT).ceil();
        let _timeout = Timeout::new(part as u32, move || fire.send(()).unwrap_or_default());
        let _ = fired.await;
        millis -= part;
        if millis <= 0.0 {
            return;
        }
    }
}

impl Fx for Delay {
    type Output = ();

    async fn run(self, reply: Reply<()>) {
        if page::window().is_none() {
            return reply.fail(page::NO_BROWSER);
        }
        sleep(self.0.as_secs_f64() * 1000.0).await;
        reply.send(());
    }
}

impl Fx for Interval {
    type Output = ();

    async fn run(self, reply: Reply<()>) {
        if page::window().is_none() {
            return reply.fail(page::NO_BROWSER);
        }
        let period = (self.0.as_secs_f64() * 1000.0).max(1.0);
        // Aiming at fixed moments keeps each timer's lateness from adding up.
        let mut next = platform::monotonic_millis() + period;
        loop {
            sleep(next - platform::monotonic_millis()).await;
            reply.send(());
            let missed = ((platform::monotonic_millis() - next) / period).floor().max(0.0);
            next += (missed + 1.0) * period;
        }
    }
}

impl Fx for AfterPaint {
    type Output = ();

    async fn run(self, reply: Reply<()>) {
        if page::window().is_none() {
            return reply.fail(page::NO_BROWSER);
        }
        paint().await;
        reply.send(());
    }
}

impl Fx for Lull {
    type Output = ();

    async fn run(self, reply: Reply<()>) {
        if page::window().and_then(|it| it.document()).is_some_and(|it| !it.hidden()) {
            // The tab may be hidden meanwhile, and a frame that is out of sight is not painted either.
            select(pin!(paint()), pin!(sleep(250.0))).await;
        }
        reply.send(());
    }
}

impl Fx for LastCall {
    type Output = ();

    async fn run(self, reply: Reply<()>) {
        if let Some(window) = page::window() {
            let (fire, fired) = oneshot::channel();
            let _listener = EventListener::once(&window, "beforeunload", |_| _ = fire.send(()));
            let _ = fired.await;
            reply.send(());
        }
    }
}

pub(crate) async fn frame() {
    let (fire, fired) = oneshot::channel();
    let _frame = request_animation_frame(move |_| fire.send(()).unwrap_or_default());
    let _ = fired.await;
}

/// An animation frame comes just before its paint, and the next task just after.
async fn paint() {
    frame().await;
    sleep(0.0).await;
}
