use std::{
    any::Any,
    cell::RefCell,
    collections::VecDeque,
    fmt::{self, Debug, Display},
    future::poll_fn,
    marker::PhantomData,
    rc::Rc,
    task::{Poll, Waker},
};

use super::{AnyFx, Coeffects, Cofx, Fx, Key, step::Then};

/// An interpreter's way back to the store.
///
/// The effect counts as pending until its future has ended and every clone of its `Reply` is
/// dropped. After the effect is cancelled or the store stops, what is sent is ignored.
pub struct Reply<T> {
    sink: Rc<dyn ReplySink>,
    output: PhantomData<fn(T)>,
}

impl<T: 'static> Reply<T> {
    pub(crate) fn new(sink: Rc<dyn ReplySink>) -> Self {
        Self { sink, output: PhantomData }
    }

    #[cfg(feature = "_database")]
    pub(crate) fn into_sink(self) -> Rc<dyn ReplySink> {
        self.sink
    }

    /// Sends one output.
    pub fn send(&self, output: T) {
        self.sink.send(Box::new(output));
    }

    /// Sends an output whose event is dropped if `key` is cancelled while that is in the queue.
    #[cfg(feature = "remote")]
    pub(crate) fn send_under(&self, key: Key, output: T) {
        self.sink.send_under(Some(key), Box::new(output));
    }

    /// Starts another effect as a part of this one, with whichever interpreter the store has for
    /// it. An interpreter that waits with [`Delay`](crate::time::Delay) this way runs on the
    /// virtual clock in tests.
    pub fn perform<F: Fx>(&self, fx: F) -> Outputs<F::Output> {
        let mailbox = Mailbox { outputs: VecDeque::new(), closed: false, waker: None };
        let mailbox = Rc::new(RefCell::new(mailbox));
        let sender = Sender(mailbox.clone());
        let then = Then::Call(Box::new(move |output| {
            sender.update(|mailbox| mailbox.outputs.extend(output.downcast().map(|it| *it)));
            Vec::new()
        }));
        Outputs { mailbox, _running: self.sink.perform(Box::new(fx), then) }
    }

    /// Reads a coeffect from whichever source the store has for it.
    pub fn read<C: Cofx>(&self, cofx: C) -> C::Value {
        self.sink.coeffects().get(cofx)
    }

    /// Reports to the store's error sink a failure that the output type cannot express.
    pub fn fail(&self, error: impl Display) {
        self.sink.fail(error.to_string());
    }

    /// Whether the effect has been cancelled, or the store stopped.
    pub fn is_cancelled(&self) -> bool {
        self.sink.is_cancelled()
    }
}

impl<T> Clone for Reply<T> {
    fn clone(&self) -> Self {
        Self { sink: self.sink.clone(), output: PhantomData }
    }
}

impl<T> Debug for Reply<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reply").finish_non_exhaustive()
    }
}

pub(crate) trait ReplySink {
    fn send(&self, output: Box<dyn Any>) {
        self.send_under(None, output);
    }
    fn send_under(&self, key: Option<Key>, output: Box<dyn Any>);
    /// Dropping the result cancels the effect.
    fn perform(&self, fx: Box<dyn AnyFx>, then: Then) -> Box<dyn Any>;
    fn coeffects(&self) -> Coeffects;
    fn fail(&self, message: String);
    fn is_cancelled(&self) -> bool;
}

/// The outputs of an effect that an interpreter [performs](Reply::perform).
#[must_use = "the effect is cancelled when this is dropped: await `.next()`"]
pub struct Outputs<T> {
    mailbox: Rc<RefCell<Mailbox<T>>>,
    _running: Box<dyn Any>,
}

struct Mailbox<T> {
    outputs: VecDeque<T>,
    closed: bool,
    waker: Option<Waker>,
}

struct Sender<T>(Rc<RefCell<Mailbox<T>>>);

impl<T> Sender<T> {
    fn update(&self, change: impl FnOnce(&mut Mailbox<T>)) {
        let mut mailbox = self.0.borrow_mut();
        change(&mut mailbox);
        if let Some(waker) = mailbox.waker.take() {
            waker.wake();
        }
    }
}

impl<T> Drop for Sender<T> {
    fn drop(&mut self) {
        self.update(|mailbox| mailbox.closed = true);
    }
}

impl<T> Outputs<T> {
    /// The next output, or `None` once the effect has ended. Dropping the future loses nothing.
    pub fn next(&self) -> impl Future<Output = Option<T>> + Unpin {
        poll_fn(|context| {
            let mut mailbox = self.mailbox.borrow_mut();
            match mailbox.outputs.pop_front() {
                None if !mailbox.closed => {
                    mailbox.waker = Some(context.waker().clone());
                    Poll::Pending
                }
                output => Poll::Ready(output),
            }
        })
    }
}

impl<T> Debug for Outputs<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Outputs").finish_non_exhaustive()
    }
}
