//! Where a request's store runs. All its work is polled by one future, so a panic or a lost connection
//! ends all of that, and nothing else.

use std::{
    cell::{Cell, RefCell},
    collections::VecDeque,
    future::poll_fn,
    num::NonZero,
    rc::Rc,
    sync::LazyLock,
    task::{Poll, Waker},
    thread,
};

use futures::{StreamExt, stream::FuturesUnordered};
use tokio_util::task::{AbortOnDropHandle, LocalPoolHandle};

use crate::{Host, effect::LocalFuture};

/// Runs what `start` makes on one of the threads for stores, one for each core, until this is dropped.
pub(super) async fn on_a_thread<T: Send + 'static, Work>(
    start: impl FnOnce() -> Work + Send + 'static,
) -> Result<T, String>
where
    Work: Future<Output = Result<T, String>> + 'static,
{
    static THREADS: LazyLock<LocalPoolHandle> = LazyLock::new(|| {
        LocalPoolHandle::new(thread::available_parallelism().map_or(1, NonZero::get))
    });
    // A panic in making it must be the task's too.
    let task = AbortOnDropHandle::new(THREADS.spawn_pinned(|| async { start().await }));
    task.await.unwrap_or_else(|_| Err("it panicked".to_owned()))
}

/// An effect is first polled as it starts, and then by the [`Agenda`].
pub(super) async fn next_poll() {
    let mut is_first = true;
    poll_fn(|context| {
        if !std::mem::take(&mut is_first) {
            return Poll::Ready(());
        }
        context.waker().wake_by_ref();
        Poll::Pending
    })
    .await;
}

/// The work that a store has asked for.
#[derive(Default)]
pub(super) struct Agenda {
    soon: RefCell<VecDeque<Rc<dyn Fn()>>>,
    later: RefCell<VecDeque<Rc<dyn Fn()>>>,
    spawned: RefCell<Vec<LocalFuture>>,
    /// While it is not being polled.
    waker: Cell<Option<Waker>>,
}

impl Agenda {
    /// Does the work until there is none to do now, and `is_done`.
    pub(super) async fn run_until(
        &self,
        running: &mut FuturesUnordered<LocalFuture>,
        is_done: impl Fn() -> bool,
    ) {
        poll_fn(|context| {
            self.waker.take();
            // One task for each poll, so that an endless chain leaves room for others and for the deadline.
            let mut task = true;
            loop {
                running.extend(self.spawned.take());
                while let Poll::Ready(Some(())) = running.poll_next_unpin(context) {}
                let next = self.soon.borrow_mut().pop_front();
                let next = next.or_else(|| {
                    std::mem::take(&mut task).then(|| self.later.borrow_mut().pop_front())?
                });
                match next {
                    Some(job) => job(),
                    None if self.spawned.borrow().is_empty() => break,
                    None => {}
                }
            }
            if !self.later.borrow().is_empty() {
                context.waker().wake_by_ref();
            } else if is_done() {
                return Poll::Ready(());
            }
            self.waker.set(Some(context.waker().clone()));
            Poll::Pending
        })
        .await;
    }

    fn wake(&self) {
        self.waker.take().into_iter().for_each(Waker::wake);
    }
}

pub(super) struct AgendaHost(pub(super) Rc<Agenda>);

impl Host for AgendaHost {
    fn soon(&self, job: Rc<dyn Fn()>) {
        self.0.soon.borrow_mut().push_back(job);
        self.0.wake();
    }

    fn later(&self, job: Rc<dyn Fn()>) {
        self.0.later.borrow_mut().push_back(job);
        self.0.wake();
    }

    fn spawn(&self, future: LocalFuture) {
        self.0.spawned.borrow_mut().push(future);
        self.0.wake();
    }
}
