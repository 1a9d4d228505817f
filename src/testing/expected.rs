use std::{
    fmt::{self, Debug},
    ops::Deref,
    rc::Rc,
};

use serde::Serialize;

use super::test_store::World;
use crate::{
    Fx, Reply,
    effect::ReplySink,
    http::{Http, HttpError, Response},
};

/// An effect that a test has [expected](super::TestStore::expect). It dereferences to the effect.
///
/// Dropped without an answer, the effect stays under way.
pub struct Expected<F: Fx> {
    fx: F,
    pending: Pending,
}

struct Pending {
    sink: Option<Rc<dyn ReplySink>>,
    world: Rc<World>,
}

impl Drop for Pending {
    fn drop(&mut self) {
        self.world.unanswered.borrow_mut().extend(self.sink.take());
    }
}

impl<F: Fx> Expected<F> {
    pub(super) fn new(fx: F, sink: Rc<dyn ReplySink>, world: Rc<World>) -> Self {
        Self { fx, pending: Pending { sink: Some(sink), world } }
    }

    /// Ends the effect with one last output, and handles all that follows.
    pub fn answer(mut self, output: F::Output) {
        if let Some(sink) = self.pending.sink.take() {
            sink.send(Box::new(output));
        }
        self.pending.world.settle();
    }

    /// Sends an output and leaves the effect running, as a stream does.
    pub fn emit(&self, output: F::Output) {
        if let Some(sink) = &self.pending.sink {
            sink.send(Box::new(output));
        }
        self.pending.world.settle();
    }

    /// Ends the effect without an output.
    pub fn finish(mut self) {
        self.pending.sink = None;
        self.pending.world.settle();
    }

    /// Runs the effect's own interpreter. What that [performs](Reply::perform) is to be expected
    /// in turn.
    pub fn run(self) {
        let Self { fx, mut pending } = self;
        if let Some(sink) = pending.sink.take() {
            pending.world.spawn(fx.run(Reply::new(sink)));
        }
        pending.world.settle();
    }

    /// Whether the app has cancelled the effect. An answer is then ignored.
    pub fn is_cancelled(&self) -> bool {
        self.pending.sink.as_ref().is_none_or(|sink| sink.is_cancelled())
    }
}

impl<F: Fx<Output = Result<Response, HttpError>>> Expected<F> {
    /// Answers as a server would. The app's own decoding runs on the body.
    pub fn respond(self, status: u16, body: impl Into<Vec<u8>>) {
        let outcome = match (&*self as &dyn std::any::Any).downcast_ref::<Http>() {
            Some(http) => http.outcome(Response::new(status, body)),
            None => Response::new(status, body).into_result(),
        };
        self.answer(outcome);
    }

    /// Answers with status 200 and `body` as JSON.
    ///
    /// # Panics
    ///
    /// If `body` has no JSON form.
    #[track_caller]
    pub fn respond_json(self, body: &(impl Serialize + ?Sized)) {
        self.respond(200, serde_json::to_vec(body).expect("the body should have a JSON form"));
    }
}

impl<F: Fx> Deref for Expected<F> {
    type Target = F;

    fn deref(&self) -> &F {
        &self.fx
    }
}

impl<F: Fx> Debug for Expected<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.fx.fmt(f)
    }
}
