use std::{
    any::type_name,
    fmt::{self, Debug},
    time::Duration,
};

use futures::{
    Stream, StreamExt,
    stream::{self, LocalBoxStream},
};

use crate::{Effects, Fx, Reply, time::Delay};

/// The effect behind [`Effects::future`] and [`Effects::stream`], with outputs of type `T`.
///
/// A test can answer it or run it, but not look inside. For work that tests should check, define
/// an [`Fx`] of your own.
pub struct Async<T>(LocalBoxStream<'static, T>);

impl<T: 'static> Fx for Async<T> {
    type Output = T;

    async fn run(mut self, reply: Reply<T>) {
        let mut sent = 0_u32;
        while !reply.is_cancelled()
            && let Some(output) = self.0.next().await
        {
            reply.send(output);
            sent = sent.wrapping_add(1);
            // A stream that is always ready would otherwise hold the page, and fill the queue.
            if sent.is_multiple_of(1024) && crate::page::window().is_some() {
                reply.perform(Delay(Duration::ZERO)).next().await;
            }
        }
    }
}

impl<T> Debug for Async<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Async<{}>", type_name::<T>())
    }
}

impl<E: Debug + 'static> Effects<E> {
    /// Awaits any future, and dispatches an event with its result. Cancelling drops the future.
    pub fn future<T: 'static>(
        future: impl Future<Output = T> + 'static,
        event: impl FnMut(T) -> E + 'static,
    ) -> Self {
        Self::stream(stream::once(future), event)
    }

    /// Dispatches an event for each item of any stream. Cancelling drops the stream.
    pub fn stream<T: 'static>(
        stream: impl Stream<Item = T> + 'static,
        event: impl FnMut(T) -> E + 'static,
    ) -> Self {
        Async(stream.boxed_local()).then(event)
    }
}
