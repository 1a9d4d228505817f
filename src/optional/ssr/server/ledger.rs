//! Which effects a server runs, and its account of them for the browser.

use std::{
    any::Any,
    cell::{Cell, OnceCell, RefCell},
    rc::Rc,
};

use serde_json::value::RawValue;

use super::covering::Sent;
use crate::{
    history::History,
    http::{Http, HttpError, Response},
    page::{CookieWrite, Meta},
    platform,
    ssr::{
        snapshot::{self, Entry, Fate},
        tether::Tether,
    },
    store::gate::{Arrival, Gate, Job, Role},
};

type Outcome = Result<Response, HttpError>;

/// What a server can do.
#[derive(Clone, Copy)]
pub(crate) struct Reach {
    /// Set the title, meta tags and cookies.
    pub(crate) has_head: bool,
    /// Answer a relative URL.
    pub(crate) has_api: bool,
}

pub(super) struct Ledger {
    reach: Reach,
    records: RefCell<Vec<Rc<Record>>>,
    /// How many loads have had an output.
    answers: Rc<Cell<usize>>,
}

struct Record {
    mark: u32,
    tether: Rc<Tether>,
    is_load: bool,
    /// With its defaults, if it is a request that has gone out.
    request: Option<Http>,
    answers_before: usize,
    /// Which answer its first output was, and that itself if it is a request's.
    answer: OnceCell<(usize, Option<Outcome>)>,
}

impl Gate for Ledger {
    fn admit(self: Rc<Self>, job: Job, arrival: &Arrival<'_>) -> Job {
        let Some((mark, role)) = snapshot::mark(&*job.0, arrival) else { return job };
        let fx: &dyn Any = &*job.0;
        let request = fx.downcast_ref::<Http>().map(|http| arrival.prepared(http.clone()));
        let is_in_reach = |http: &Http| self.reach.has_api || url::Url::parse(http.url()).is_ok();
        let is_load = role == Some(Role::Load) && request.as_ref().is_none_or(is_in_reach);
        let is_for_the_head = fx.is::<History>() || fx.is::<Meta>() || fx.is::<CookieWrite>();
        let (tether, answers) = (Rc::<Tether>::default(), self.answers.clone());
        let record = Rc::new(Record {
            mark,
            tether: tether.clone(),
            is_load,
            request: request.filter(|_| is_load),
            answers_before: answers.get(),
            answer: OnceCell::new(),
        });
        self.records.borrow_mut().push(record.clone());
        if is_load {
            tether.follow(job, move |output| {
                record.answer.get_or_init(|| {
                    (answers.replace(answers.get() + 1), output.downcast_ref().cloned())
                });
            })
        } else if role == Some(Role::Standing) {
            tether.follow(job, |_| {})
        } else if is_for_the_head && self.reach.has_head {
            job
        } else {
            tether.hold(job)
        }
    }
}

impl Ledger {
    pub(super) fn new(reach: Reach) -> Rc<Self> {
        Rc::new(Self { reach, records: RefCell::default(), answers: Rc::default() })
    }

    pub(super) fn is_loading(&self) -> bool {
        self.records.borrow().iter().rev().any(|it| it.is_load && it.tether.is_running())
    }

    /// Any output may have had a part in what a handler did after it, so all are needed that came before
    /// the last effect that is open.
    pub(super) fn entries(&self, parts: &[Box<RawValue>]) -> Vec<Entry> {
        let (records, sent) = (self.records.borrow(), Sent::new(parts));
        let open = records.iter().filter(|it| it.tether.is_running());
        let needed = open.map(|it| it.answers_before).max().unwrap_or(0);
        records.iter().map(|record| record.entry(needed, &sent)).collect()
    }
}

impl Record {
    fn entry(&self, needed: usize, sent: &Sent<'_>) -> Entry {
        let request = self.request.as_ref();
        let is_once = request.is_some_and(|http| !http.may_be_repeated());
        let fate = match self.answer.get().filter(|(index, _)| *index < needed) {
            _ if self.tether.is_running() => Fate::Open,
            None => Fate::Ended,
            Some((_, Some(Ok(reply)))) if sent.covers(reply) => {
                Fate::Replied(Response::new(reply.status(), reply.bytes()))
            }
            Some(_) if is_once => {
                let label = request.map(Http::label).unwrap_or_default();
                platform::log_error(&format!(
                    "Domino: the browser cannot start the effects that followed {label}: that must not be sent \
                     twice, and its reply is not in the parts that are sent"
                ));
                Fate::Ended
            }
            Some((_, outcome)) => {
                Fate::Needed { has_failed: outcome.as_ref().is_some_and(Result::is_err) }
            }
        };
        let is_authorized =
            request.is_some_and(|http| http.header_value("authorization").is_some());
        Entry { mark: self.mark, fate, is_authorized, is_once }
    }
}
