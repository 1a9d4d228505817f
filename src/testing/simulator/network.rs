//! HTTP requests on their way. One reaches the server at some time, and its reply comes at a later
//! one, or never. A request that its tab has given up may still arrive.

use std::rc::Rc;

use super::backend::Server;
use crate::{
    effect::ReplySink,
    http::{Http, HttpError, Response},
};

pub(super) struct Request {
    pub(super) tab: usize,
    pub(super) http: Http,
    /// Gone once the tab has had an outcome.
    sink: Option<Rc<dyn ReplySink>>,
    /// There once the server has seen it.
    response: Option<Response>,
}

impl Request {
    pub(super) fn new(tab: usize, http: Http, sink: Rc<dyn ReplySink>) -> Self {
        Self { tab, http, sink: Some(sink), response: None }
    }

    pub(super) fn name(&self) -> String {
        format!("{} {}", self.http.method(), self.http.url())
    }

    pub(super) fn place_and_content(&self) -> (String, String) {
        let name = self.name();
        let (place, query) = name.split_once('?').unwrap_or((&name, ""));
        (place.to_owned(), format!("{query} {:?}", self.http.body()))
    }

    pub(super) fn is_awaited(&self) -> bool {
        self.sink.as_ref().is_some_and(|sink| !sink.is_cancelled())
    }

    pub(super) fn is_served(&self) -> bool {
        self.response.is_some()
    }

    /// Whether anything can still come of it.
    pub(super) fn matters(&self) -> bool {
        self.is_awaited() || !self.is_served() && self.http.method() != "GET"
    }

    /// Lets the server see it, unless it has.
    pub(super) fn serve(&mut self, server: &mut dyn Server) -> Response {
        self.response.get_or_insert_with(|| server.http(&self.http)).clone()
    }

    pub(super) fn end(&mut self, outcome: Result<Response, HttpError>) {
        self.sink.take().inspect(|sink| sink.send(Box::new(outcome)));
    }
}
