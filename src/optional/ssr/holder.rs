//! Holds the browser's effects back, and finds each in the server's account.

use std::{
    any::Any,
    cell::{Cell, OnceCell, RefCell},
    collections::{BTreeMap, VecDeque},
    rc::Rc,
};

use super::{
    snapshot::{self, Entry, Fate, Outcome},
    tether::{self, Tether},
};
use crate::{
    Host,
    http::{Http, HttpError},
    store::gate::{Arrival, Gate, Job, Role},
};

#[derive(Default)]
pub(super) struct Holder {
    /// What the server has met and this start has not yet, by mark.
    entries: RefCell<BTreeMap<u32, VecDeque<Entry>>>,
    met: RefCell<Vec<Met>>,
    /// The replies that the server has sent along, in the order in which it had them.
    replies: RefCell<BTreeMap<usize, (Rc<Tether>, Outcome)>>,
    /// The loads that have been let through: those whose outputs are needed, and later those that may
    /// lead to a write which the server has sent.
    loads: RefCell<Vec<Rc<Tether>>>,
    /// It runs in a later task whenever one of those has ended.
    pub(super) on_progress: RefCell<Option<Rc<dyn Fn()>>>,
    pub(super) host: OnceCell<Rc<dyn Host>>,
    /// Whether this start has gone another way than the server's.
    pub(super) is_astray: Cell<bool>,
    is_open: Cell<bool>,
}

/// An effect that is held back, or a standing one, which runs until its tether goes.
struct Met {
    tether: Rc<Tether>,
    entry: Option<Entry>,
    write: Option<u32>,
}

/// It is dropped when a load has ended.
struct Progress(Rc<Holder>);

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.tell_of_progress();
    }
}

fn cut_off() -> Box<dyn Any> {
    let why = "the page's server has sent it, and has no reply".to_owned();
    Box::new(Outcome::Err(HttpError::Network(why)))
}

impl Gate for Holder {
    fn admit(self: Rc<Self>, job: Job, arrival: &Arrival<'_>) -> Job {
        let has_ended = self.is_open.get() && self.entries.borrow().is_empty();
        let Some((mark, role)) = (!has_ended).then(|| snapshot::mark(&*job.0, arrival)).flatten()
        else {
            return job;
        };
        let request = (&*job.0 as &dyn Any).downcast_ref::<Http>();
        // A load that is needed has been refused, and waits for this.
        let is_renewal = request.is_some_and(Http::is_renewal);
        let write =
            request.filter(|_| !is_renewal).and_then(|http| snapshot::write_mark(http, arrival));
        if self.is_open.get() {
            return match write.and_then(|write| self.take_write(write)) {
                Some(_) => tether::answered(job, cut_off()),
                None if role == Some(Role::Load) => self.let_through(job, None),
                None => job,
            };
        }
        let entry = self.take(mark, request, arrival).filter(|_| !is_renewal);
        if is_renewal {
            self.give_up();
        }
        let tether = Rc::<Tether>::default();
        match entry.as_ref().map(|it| (&it.fate, it.has_failed)) {
            Some((Fate::Needed, has_failed)) => return self.let_through(job, Some(has_failed)),
            Some((Fate::Replied(order, reply), _)) => {
                self.replies.borrow_mut().insert(*order, (tether.clone(), Ok(reply.clone())));
            }
            _ => {}
        }
        self.met.borrow_mut().push(Met { tether: tether.clone(), entry, write });
        match role {
            Some(Role::Standing | Role::Listening) => tether.follow(job, |_| {}),
            _ => tether.hold(job),
        }
    }
}

impl Holder {
    pub(super) fn new(entries: Vec<Entry>) -> Rc<Self> {
        let holder = Self::default();
        holder.is_astray.set(entries.iter().any(|it| matches!(it.fate, Fate::HalfDone)));
        for entry in entries {
            holder.entries.borrow_mut().entry(entry.mark).or_default().push_back(entry);
        }
        Rc::new(holder)
    }

    /// The app will keep its own db, so there is nothing left to wait for.
    pub(super) fn give_up(&self) {
        self.is_astray.set(true);
        self.tell_of_progress();
    }

    fn tell_of_progress(&self) {
        if let Some((host, job)) = self.host.get().zip(self.on_progress.borrow().clone()) {
            host.later(job);
        }
    }

    /// A request with a default header that the server's lacked, such as a token, is another request.
    /// A write that has succeeded is not.
    fn take(&self, mark: u32, request: Option<&Http>, arrival: &Arrival<'_>) -> Option<Entry> {
        let entry = self.entries.borrow_mut().get_mut(&mark)?.pop_front()?;
        let headers =
            request.map(|http| snapshot::default_headers(&arrival.prepared(http.clone())));
        let is_same = headers.iter().flatten().all(|header| entry.headers.contains(header));
        (is_same || entry.write.is_some() && !entry.has_failed).then_some(entry)
    }

    fn take_write(&self, write: u32) -> Option<Entry> {
        let mut entries = self.entries.borrow_mut();
        entries
            .values_mut()
            .find_map(|all| all.remove(all.iter().position(|it| it.write == Some(write))?))
    }

    /// `has_failed` is how it has fared on the server.
    fn let_through(self: Rc<Self>, job: Job, has_failed: Option<bool>) -> Job {
        let tether = Rc::<Tether>::default();
        self.loads.borrow_mut().push(tether.clone());
        let progress = Progress(self);
        tether.follow(job, move |output| {
            let outcomes = output.downcast_ref().map(Outcome::is_err).zip(has_failed);
            progress
                .0
                .is_astray
                .update(|was| was || outcomes.is_some_and(|(own, theirs)| own != theirs));
        })
    }

    /// Says whether there was one.
    pub(super) fn give_next_reply(&self) -> bool {
        let next = self.replies.borrow_mut().pop_first().filter(|_| !self.is_astray.get());
        next.map(|(_, (tether, reply))| tether.release(Some(Box::new(reply)))).is_some()
    }

    pub(super) fn is_loading(&self) -> bool {
        self.loads.borrow().iter().any(|it| it.is_running())
    }

    /// Once this start has brought all that it will.
    pub(super) fn compare(&self) {
        // A write may differ from the server's by a time or a new id.
        for met in self.met.borrow_mut().iter_mut().filter(|it| it.entry.is_none()) {
            met.entry = met.write.and_then(|write| self.take_write(write));
        }
        // What was fetched again may say something else by now.
        let is_missed = |entry: &Entry| matches!(entry.fate, Fate::Sequel);
        if !self.loads.borrow().is_empty()
            && self.entries.borrow().values().flatten().any(is_missed)
        {
            self.is_astray.set(true);
        }
    }

    /// Says whether there were any.
    pub(super) fn drop_ended(&self) -> bool {
        let has_ended = |met: &mut Met| {
            met.entry.as_ref().is_some_and(|it| matches!(it.fate, Fate::Ended | Fate::Replied(..)))
        };
        let ended: Vec<_> = self.met.borrow_mut().extract_if(.., has_ended).collect();
        ended.iter().for_each(|met| met.tether.end());
        !ended.is_empty()
    }

    /// From here on only the server's writes count.
    pub(super) fn forget_reads(&self) {
        self.entries.borrow_mut().retain(|_, all| {
            all.retain(|entry| entry.write.is_some());
            !all.is_empty()
        });
    }

    pub(super) fn open(self: &Rc<Self>) {
        self.is_open.set(true);
        let mut all = self.met.take();
        for Met { tether, entry, .. } in &all {
            tether.release(entry.as_ref().and_then(|it| it.write).map(|_| cut_off()));
        }
        all.retain(|met| met.tether.is_running());
        self.met.replace(all);

        let this = Rc::downgrade(self);
        let end =
            move || drop(this.upgrade().filter(|it| !it.is_loading()).map(|it| it.entries.take()));
        end();
        self.on_progress.replace(Some(Rc::new(end)));
    }
}
