//! Renewing a token when a request is refused, and sending that again.
//!
//! It stands around each request's interpreter, so a test or a simulation sees plain requests. A
//! *session* lasts while nobody signs out, and the authorization changes only by renewals. A write is
//! never sent in another session than its own, which may be another user's.

use std::{
    cell::{Cell, RefCell},
    rc::Rc,
    time::Duration,
};

use futures::channel::oneshot;

use super::{Http, HttpDefaults, HttpError, carrier, defaults::refusal, fetch::Outcome, retry};
use crate::{
    App, Builder, Dispatcher, Effects, Fx, Key, Now, Reply, Timestamp,
    effect::step::Step,
    interceptor::{Interceptor, Turn},
};

/// For so long after a renewed token was refused, a request that starts leads to no renewal. Or a
/// handler that refreshes after each could cause them without end.
const REST: Duration = Duration::from_secs(1);

/// The authorization, and whether there is a way to renew it.
type Identity = (Option<String>, bool);

/// Makes the event of a renewal's outcome, and says whether that is a success.
pub(super) type Tell<E> = Box<dyn Fn(Outcome) -> (E, bool)>;
pub(super) type Request<A> = Box<dyn Fn(&A) -> Option<Http>>;

struct Renewal<A: App> {
    defaults: Rc<HttpDefaults<A>>,
    request: Request<A>,
    tell: Tell<A::Event>,
    dispatcher: Dispatcher<A::Event>,
    /// Its number, and the identity that it has now.
    session: RefCell<(u64, Identity)>,
    latest: RefCell<Rc<Round>>,
}

/// One renewal.
#[derive(Default)]
struct Round {
    session: u64,
    /// There until its event has been handled or dropped.
    waiters: RefCell<Option<Vec<oneshot::Sender<()>>>>,
    has_succeeded: Cell<bool>,
    /// Its failure, if that may pass.
    trouble: RefCell<Option<HttpError>>,
    /// When a request was refused again with its token.
    refused_at: Cell<Option<Timestamp>>,
    /// That of its event.
    lineage: Cell<Option<u32>>,
}

impl Round {
    fn is_running(&self) -> bool {
        self.waiters.borrow().is_some()
    }

    async fn end(&self) {
        let (waiter, woken) = oneshot::channel();
        match &mut *self.waiters.borrow_mut() {
            Some(waiters) => waiters.push(waiter),
            None => return,
        }
        let _ = woken.await;
    }
}

/// The tag of a round's effects.
struct Running(Rc<Round>);

impl Drop for Running {
    fn drop(&mut self) {
        drop(self.0.waiters.take());
    }
}

fn key() -> Key {
    Key::of_store("renewal")
}

fn is_read(http: &Http) -> bool {
    matches!(http.method(), "GET" | "HEAD")
}

pub(super) fn install<A: App>(
    builder: Builder<A>,
    defaults: Rc<HttpDefaults<A>>,
    request: Request<A>,
    tell: Tell<A::Event>,
) -> Builder<A> {
    let (dispatcher, (session, latest)) = (builder.dispatcher(), Default::default());
    let renewal = Rc::new(Renewal { defaults, request, tell, dispatcher, session, latest });
    builder.intercept_first(renewal.clone()).around_fx(async move |http: Http, reply| {
        let (outcome, sent) = renewal.send(http, &reply).await;
        renewal.defaults.answering(sent, || reply.send(outcome));
    })
}

impl<A: App> Renewal<A> {
    /// The final outcome, and the request that had it unless `on_status` is not to hear of that.
    async fn send(
        self: &Rc<Self>,
        mut http: Http,
        reply: &Reply<Outcome>,
    ) -> (Outcome, Option<Http>) {
        if http.notes.is_renewal {
            let outcome = carrier::perform(http.clone(), reply).await;
            let is_refused = refusal(&http, &outcome) == Some(401);
            return (outcome, (!is_refused).then_some(http));
        } else if !http.use_defaults || http.has_own_header("authorization") {
            return (carrier::perform(http.clone(), reply).await, Some(http));
        }
        let (session, earlier) = (self.session(), self.latest());
        let is_resting = earlier.session == session
            && earlier.refused_at.get().is_some_and(|at| reply.read(Now) - at < REST);
        let mut is_last_try = is_resting || self.is_in_lineage_of(&earlier);
        if !is_last_try && earlier.is_running() {
            earlier.end().await;
            is_last_try = !self.prepare_again(&mut http, session, &earlier);
            if self.session() != session && !is_read(&http) {
                return (Err(HttpError::of_an_ended_session(&http.label())), None);
            }
        }

        let mut outcome = carrier::perform(http.clone(), reply).await;
        if !is_last_try && refusal(&http, &outcome) == Some(401) {
            let has_news = || !Rc::ptr_eq(&earlier, &self.latest()) || self.session() != session;
            if has_news() || self.start(session) {
                let round = self.latest();
                round.end().await;
                is_last_try = true;
                if self.prepare_again(&mut http, session, &round) {
                    outcome = carrier::perform(http.clone(), reply).await;
                    let is_refused = refusal(&http, &outcome) == Some(401);
                    is_refused.then(|| round.refused_at.set(Some(reply.read(Now))));
                }
            }
        }
        let is_refused = refusal(&http, &outcome) == Some(401);
        let trouble = self.latest().trouble.borrow().clone().filter(|_| self.session() == session);
        if let Some(trouble) = trouble.filter(|_| is_refused && is_last_try && http.notes.is_stream)
        {
            // A 401 would end it for good.
            return (Err(trouble), None);
        }
        // The app has heard of a renewal that failed, and an old token's refusal says nothing.
        let is_stale = || http.header_value("authorization") != self.authorization().as_deref();
        let has_failed = || self.latest().session == session && !self.latest().has_succeeded.get();
        let is_told = is_refused && (is_stale() || is_last_try && has_failed());
        (outcome, (!is_told).then_some(http))
    }

    /// Gives `http` the defaults of now, if `round` or something else has made it worth sending.
    fn prepare_again(&self, http: &mut Http, session: u64, round: &Round) -> bool {
        let is_due = match self.session() == session {
            true => round.has_succeeded.get(),
            false => is_read(http) && self.authorization().is_some(),
        };
        is_due && self.dispatcher.with_db(|db| self.defaults.set_headers(http, db)) == Some(true)
    }

    /// Says whether the app has a way to renew.
    fn start(self: &Rc<Self>, session: u64) -> bool {
        let Some(mut http) = self.dispatcher.with_db(&self.request).flatten() else { return false };
        http.notes.is_renewal = true;
        let waiters = RefCell::new(Some(Vec::new()));
        let round = Rc::new(Round { session, waiters, ..Round::default() });
        self.latest.replace(round.clone());
        let (this, tag) = (self.clone(), Rc::new(Running(round.clone())));
        let end = move |outcome: Outcome| {
            let (this, round) = (this.clone(), round.clone());
            // By then the event has its lineage.
            Effects::of(Step::Defer(Box::new(move || {
                round.trouble.replace(outcome.clone().err().filter(retry::may_pass));
                let (event, has_succeeded) = (this.tell)(outcome);
                round.has_succeeded.set(has_succeeded);
                round.lineage.set(this.dispatcher.lineage());
                Effects::dispatch(event).steps
            })))
        };
        self.dispatcher.run(http.and_then(end).tagged(tag).latest(key()));
        true
    }

    fn latest(&self) -> Rc<Round> {
        self.latest.borrow().clone()
    }

    fn is_in_lineage_of(&self, round: &Round) -> bool {
        round.lineage.get().is_some_and(|own| self.dispatcher.lineage() == Some(own))
    }

    fn authorization(&self) -> Option<String> {
        self.dispatcher.with_db(&self.defaults.authorization).flatten()
    }

    fn identity(&self, db: &A) -> Identity {
        ((self.defaults.authorization)(db), (self.request)(db).is_some())
    }

    fn session(&self) -> u64 {
        self.dispatcher.with_db(|db| self.follow(db));
        self.session.borrow().0
    }

    fn follow(&self, db: &A) {
        let (now, mut session) = (self.identity(db), self.session.borrow_mut());
        *session = (session.0 + u64::from(session.1 != now), now);
    }
}

impl<A: App> Interceptor<A> for Rc<Renewal<A>> {
    fn after(&mut self, turn: &mut Turn<'_, A>) {
        let round = self.latest();
        if turn.is_simulated {
            return;
        }
        if self.is_in_lineage_of(&round) {
            round.has_succeeded.get().then(|| self.session.borrow_mut().1 = self.identity(turn.db));
            return;
        }
        self.follow(turn.db);
        if round.is_running() && round.session != self.session.borrow().0 {
            // Its reply would sign in a user who has just signed out.
            round.has_succeeded.set(false);
            self.dispatcher.run(Effects::cancel(key()));
        }
    }
}
