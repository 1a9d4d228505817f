//! Other ways to send a request than a plain `fetch`. An upload, a download or a stream of events
//! performs an ordinary [`Http`], so that it gets the defaults, retries, renewal and fakes. That
//! names its carrier by a number, since a request is plain data.

use std::{
    cell::{Cell, RefCell},
    rc::Rc,
};

use futures::future::LocalBoxFuture;

use super::{
    Http, HttpError,
    fetch::{self, Outcome},
};
use crate::Reply;

pub(super) trait Carrier {
    /// Makes one attempt.
    fn send<'a>(&'a self, http: &'a Http, reply: &'a Reply<Outcome>)
    -> LocalBoxFuture<'a, Outcome>;
}

thread_local! {
    static CARRIERS: RefCell<Vec<(u64, Rc<dyn Carrier>)>> = const { RefCell::new(Vec::new()) };
    static LAST_ID: Cell<u64> = const { Cell::new(0) };
}

struct Enlisted(u64);

impl Drop for Enlisted {
    fn drop(&mut self) {
        // Dropped out here, since a carrier holds a reply. A thread that ends may have none left.
        let _gone = CARRIERS.try_with(|all| {
            let index = all.borrow().iter().position(|(id, _)| *id == self.0)?;
            Some(all.borrow_mut().swap_remove(index))
        });
    }
}

pub(super) async fn perform<T: 'static>(http: Http, reply: &Reply<T>) -> Outcome {
    let outcome = reply.perform(http).next().await;
    outcome.unwrap_or_else(|| Err(HttpError::Network("no reply".to_owned())))
}

pub(super) async fn perform_by<T: 'static>(
    carrier: Rc<dyn Carrier>,
    mut http: Http,
    reply: &Reply<T>,
) -> Outcome {
    let enlisted = Enlisted(LAST_ID.replace(LAST_ID.get() + 1));
    CARRIERS.with_borrow_mut(|all| all.push((enlisted.0, carrier)));
    http.notes.carrier = Some(enlisted.0);
    perform(http, reply).await
}

pub(super) async fn send(http: &Http, reply: &Reply<Outcome>) -> Outcome {
    let own = |(id, _): &&(u64, _)| http.notes.carrier == Some(*id);
    match CARRIERS.with_borrow(|all| all.iter().find(own).map(|(_, carrier)| carrier.clone())) {
        Some(carrier) => carrier.send(http, reply).await,
        None => fetch::send(http, reply).await,
    }
}
