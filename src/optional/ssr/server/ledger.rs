//! Which effects a server runs, and its account of them for the browser.

use std::{
    any::Any,
    cell::{Cell, OnceCell, RefCell},
    collections::HashSet,
    rc::{Rc, Weak},
};

use super::covering::Sent;
use crate::{
    history::History,
    http::{Http, Response},
    page::{CookieWrite, Meta},
    platform,
    ssr::{
        snapshot::{self, Entry, Fate, Outcome},
        tether::Tether,
    },
    store::gate::{Arrival, Gate, Job, Role},
};

/// What a page is made for, which limits what a server can do for it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Response,
    /// It has no headers.
    File,
    /// It is a part of another app's, and has no head either.
    Guest {
        has_api: bool,
    },
}

pub(super) struct Ledger {
    purpose: Purpose,
    records: RefCell<Vec<Rc<Record>>>,
    /// How many loads have had an output.
    answers: Rc<Cell<usize>>,
    /// Whether the app has asked to go elsewhere.
    pub(super) has_redirected: Cell<bool>,
    /// Whether an event has led to something that only a browser can save.
    pub(super) has_unsaved: Cell<bool>,
}

struct Record {
    mark: u32,
    role: Option<Role>,
    tether: Rc<Tether>,
    is_load: bool,
    /// With its defaults, if it is a request that has gone out.
    request: Option<Http>,
    write: Option<u32>,
    /// Those of the flows that it is a part of.
    tags: Vec<Weak<dyn Any>>,
    answers_before: usize,
    /// Which answer its first output was, and that itself if it is a request's.
    answer: OnceCell<(usize, Option<Outcome>)>,
}

impl Gate for Ledger {
    fn admit(self: Rc<Self>, job: Job, arrival: &Arrival<'_>) -> Job {
        let fx: &dyn Any = &*job.0;
        match arrival.role(fx) {
            Some(Role::Redirect) => self.has_redirected.set(true),
            Some(Role::Saving) if arrival.is_of_an_event() => self.has_unsaved.set(true),
            _ => {}
        }
        let Some((mark, role)) = snapshot::mark(&*job.0, arrival) else { return job };
        let own = fx.downcast_ref::<Http>();
        let request = own.map(|http| arrival.prepared(http.clone()));
        let is_load =
            role == Some(Role::Load) && request.as_ref().is_none_or(|http| self.can_send(http));
        let is_for_the_head = match self.purpose {
            Purpose::Guest { .. } => false,
            purpose => {
                fx.is::<History>()
                    || fx.is::<Meta>()
                    || fx.is::<CookieWrite>() && purpose == Purpose::Response
            }
        };
        let (tether, answers) = (Rc::<Tether>::default(), self.answers.clone());
        let record = Rc::new(Record {
            mark,
            role,
            tether: tether.clone(),
            is_load,
            request: request.filter(|_| is_load),
            write: own.filter(|_| is_load).and_then(|http| snapshot::write_mark(http, arrival)),
            tags: arrival.tags(),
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
        } else if is_for_the_head {
            job
        } else {
            tether.hold(job)
        }
    }
}

impl Ledger {
    pub(super) fn new(purpose: Purpose) -> Rc<Self> {
        let (records, answers, has_redirected, has_unsaved) = Default::default();
        Rc::new(Self { purpose, records, answers, has_redirected, has_unsaved })
    }

    /// Only a browser has the cookies of another origin.
    fn can_send(&self, http: &Http) -> bool {
        match http.url().starts_with("//") || url::Url::parse(http.url()).is_ok() {
            true => !http.wants_all_cookies() || http.header_value("cookie").is_some(),
            false => self.purpose != Purpose::Guest { has_api: false },
        }
    }

    pub(super) fn is_loading(&self) -> bool {
        self.records.borrow().iter().rev().any(|it| it.is_load && it.tether.is_running())
    }

    pub(super) fn is_writing(&self) -> bool {
        let writes = |it: &Record| it.request.as_ref().is_some_and(|http| !http.only_reads());
        self.records.borrow().iter().any(|it| writes(it) && it.tether.is_running())
    }

    /// Without `sent`, all that can be loaded again is.
    pub(super) fn entries(&self, sent: Option<&Sent<'_>>) -> Vec<Entry> {
        let needed = if sent.is_some() { self.needed() } else { usize::MAX };
        self.records.borrow().iter().map(|record| record.entry(needed, sent)).collect()
    }

    /// How many of the first answers the browser's handlers must get too. Any may have had a part in what
    /// a handler did after it, and a flow that has not ended keeps them to itself.
    fn needed(&self) -> usize {
        let records = self.records.borrow();
        let open = || records.iter().filter(|it| it.tether.is_running());
        let address = |tag: &Weak<dyn Any>| tag.as_ptr().addr();
        let flows: HashSet<_> = open().flat_map(|it| it.tags.iter().map(address)).collect();
        let in_flows =
            records.iter().filter(|it| it.tags.iter().any(|tag| flows.contains(&address(tag))));
        let kept = in_flows.filter_map(|it| Some(it.answer.get()?.0 + 1));
        open().map(|it| it.answers_before).chain(kept).max().unwrap_or(0)
    }
}

impl Record {
    fn entry(&self, needed: usize, sent: Option<&Sent<'_>>) -> Entry {
        let fate = match self.answer.get() {
            Some(_) if self.tether.is_running() => Fate::HalfDone,
            // A browser saves in its own way.
            None if self.tether.is_running()
                && self.answers_before > 0
                && self.role != Some(Role::Saving) =>
            {
                Fate::Sequel
            }
            None if self.tether.is_running() => Fate::Open,
            Some((order, outcome)) if *order < needed => match outcome {
                Some(Ok(reply)) if sent.is_some_and(|sent| sent.covers(reply)) => {
                    Fate::Replied(*order, Response::new(reply.status(), reply.bytes()))
                }
                _ if self.write.is_some() => {
                    let label = self.request.as_ref().map(Http::label).unwrap_or_default();
                    platform::log_error(&format!(
                        "Domino: the browser cannot start the effects that followed {label}: that must not be sent \
                         twice, and its reply is not in the parts that are sent"
                    ));
                    Fate::Ended
                }
                _ => Fate::Needed,
            },
            _ => Fate::Ended,
        };
        Entry {
            mark: self.mark,
            fate,
            headers: self.request.as_ref().map(snapshot::default_headers).unwrap_or_default(),
            write: self.write,
            has_failed: matches!(self.answer.get(), Some((_, Some(Err(_))))),
        }
    }
}
