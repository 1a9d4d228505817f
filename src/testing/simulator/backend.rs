use std::{
    any::Any,
    fmt::{self, Debug},
    rc::Rc,
};

#[cfg(feature = "remote")]
use super::sockets::{Handlers, Service};
use crate::http::{Http, Response};

type Responder<S> = Box<dyn Fn(&mut S, &Http) -> Response>;

/// The fake server of a [`Simulation`](super::Simulation): a state `S`, and what it answers.
/// It need only behave well; the world adds the failures.
#[must_use = "give it to the simulation with `.server(backend)`"]
pub struct Backend<S> {
    start: Box<dyn Fn() -> S>,
    http: Responder<S>,
    #[cfg(feature = "remote")]
    pub(super) remote: Handlers<S>,
}

impl<S: 'static> Backend<S> {
    /// A server whose state is `start()` in each run. It answers every request with status 404.
    pub fn new(start: impl Fn() -> S + 'static) -> Self {
        Self {
            start: Box::new(start),
            http: Box::new(|_, _| Response::new(404, "")),
            #[cfg(feature = "remote")]
            remote: Handlers::default(),
        }
    }

    /// Answers HTTP requests, which it sees with their defaults applied.
    pub fn http(self, respond: impl Fn(&mut S, &Http) -> Response + 'static) -> Self {
        Self { http: Box::new(respond), ..self }
    }

    pub(super) fn starter(self) -> Box<dyn Fn() -> Box<dyn Server>> {
        let backend = Rc::new(self);
        Box::new(move || {
            Box::new(Started {
                state: (backend.start)(),
                backend: backend.clone(),
                #[cfg(feature = "remote")]
                receipts: Default::default(),
            })
        })
    }
}

impl<S> Debug for Backend<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Backend").finish_non_exhaustive()
    }
}

/// A running [`Backend`], with its type erased.
pub(super) trait Server {
    fn state(&self) -> &dyn Any;
    fn http(&mut self, request: &Http) -> Response;
    #[cfg(feature = "remote")]
    fn service(&mut self) -> &mut dyn Service;
}

pub(super) struct Started<S> {
    pub(super) state: S,
    pub(super) backend: Rc<Backend<S>>,
    #[cfg(feature = "remote")]
    pub(super) receipts: super::sockets::Receipts,
}

impl<S: 'static> Server for Started<S> {
    fn state(&self) -> &dyn Any {
        &self.state
    }

    fn http(&mut self, request: &Http) -> Response {
        (self.backend.http)(&mut self.state, request)
    }

    #[cfg(feature = "remote")]
    fn service(&mut self) -> &mut dyn Service {
        self
    }
}
