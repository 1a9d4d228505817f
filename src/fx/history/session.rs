//! The page's session history, as an app sees it: every write takes effect at once and in order,
//! and the browser catches up.

use std::{
    cell::{Cell, OnceCell, RefCell},
    rc::Rc,
};

use gloo::{
    events::{EventListener, EventListenerOptions},
    timers::callback::Timeout,
};
use js_sys::{Function, Reflect};
use wasm_bindgen::{JsCast, JsValue, closure::Closure};
use web_sys::{Location, Url, Window};

use super::{
    Cause, UrlChange,
    backlog::{Backlog, PAUSE_MILLIS, Write},
    mark,
    trail::{Entry, Trail},
};
use crate::{Reply, page, platform};

thread_local! {
    static SESSION: OnceCell<Rc<Session>> = const { OnceCell::new() };
}

pub(super) struct Session {
    history: web_sys::History,
    location: Location,
    trail: RefCell<Trail>,
    backlog: RefCell<Backlog>,
    retry: Cell<Option<Timeout>>,
    is_writing: Cell<bool>,
    /// The [`mark::slot`] of the entry that the trail is at.
    slot: Cell<Option<String>>,
    listeners: RefCell<Vec<Reply<UrlChange>>>,
}

impl Session {
    pub(super) fn of(window: &Window) -> Result<Rc<Self>, JsValue> {
        let history = window.history()?;
        Ok(SESSION.with(|it| it.get_or_init(|| Self::start(window, history)).clone()))
    }

    /// Before anything that would use or leave the address.
    pub(super) fn catch_up_now() {
        SESSION.with(|it| it.get().map(|session| session.catch_up(true)));
    }

    fn start(window: &Window, history: web_sys::History) -> Rc<Self> {
        let session = Rc::new(Self {
            history,
            location: window.location(),
            trail: RefCell::default(),
            backlog: RefCell::default(),
            retry: Cell::default(),
            is_writing: Cell::default(),
            slot: Cell::new(mark::slot()),
            listeners: RefCell::default(),
        });
        let index = mark::read(&session.state()).unwrap_or(0);
        session.trail.borrow_mut().here = Entry { index, href: session.href() };
        session.mark_here();
        session.wrap("pushState", Cause::Push);
        session.wrap("replaceState", Cause::Replace);
        let traversed = session.clone();
        EventListener::new(window, "popstate", move |_| traversed.on_popstate()).forget();
        let first = EventListenerOptions::run_in_capture_phase();
        EventListener::new_with_options(window, "click", first, |_| Self::catch_up_now()).forget();
        session
    }

    pub(super) fn listen(&self, reply: Reply<UrlChange>) {
        self.listeners.borrow_mut().push(reply.clone());
        reply.send(change(&self.intended(), Cause::Load));
    }

    pub(super) fn write(self: &Rc<Self>, cause: Cause, url: &str) -> Result<(), JsValue> {
        // `pushState` would resolve a bare fragment against the document's `<base>`.
        let url = Url::new_with_base(url, &self.intended().href)?;
        if url.origin() != Url::new(&self.href())?.origin() {
            return Err(format!("{} is not this page's origin", url.origin()).into());
        }
        let here = self.trail.borrow().here.index;
        let entry = self.backlog.borrow_mut().add(here, url.href(), cause == Cause::Push);
        self.catch_up(false)?;
        self.announce(&entry, cause);
        Ok(())
    }

    pub(super) fn go(self: &Rc<Self>, delta: i32) -> Result<(), JsValue> {
        self.catch_up(true)?;
        if !self.backlog.borrow().writes.is_empty() {
            return Err("the browser takes no navigation now: there were too many".into());
        }
        let to = self.trail.borrow().here.index.saturating_add(delta);
        self.trail.borrow_mut().bound_for = Some(to);
        self.history.go_with_delta(delta)
    }

    /// Fails if the browser will never take a write, as for a URL that is too long.
    fn catch_up(self: &Rc<Self>, is_urgent: bool) -> Result<(), JsValue> {
        let next = || self.backlog.borrow_mut().next(platform::monotonic_millis(), is_urgent);
        while let Some(write) = next() {
            match self.attempt(&write) {
                Ok(true) => self.arrive(write.entry, write.is_push),
                // It takes other calls, so it is this one that it objects to.
                Err(error) if self.history.replace_state(&self.state(), "").is_ok() => {
                    self.backlog.borrow_mut().writes.clear();
                    return Err(error);
                }
                _ => break,
            }
            self.backlog.borrow_mut().done();
        }
        let session = self.clone();
        let retry = || Timeout::new(PAUSE_MILLIS, move || session.on_retry());
        let is_behind = !self.backlog.borrow().writes.is_empty();
        self.retry.set(is_behind.then(|| self.retry.take().unwrap_or_else(retry)));
        Ok(())
    }

    fn on_retry(self: &Rc<Self>) {
        drop(self.retry.take());
        if let Err(error) = self.catch_up(false) {
            let listeners = self.listeners.borrow().clone();
            listeners.iter().for_each(|it| it.fail(page::message_of(&error)));
        }
    }

    /// Whether the browser took the write.
    fn attempt(&self, Write { entry, is_push }: &Write) -> Result<bool, JsValue> {
        self.mark_here();
        let kept = if *is_push { JsValue::NULL } else { self.state() };
        self.call(*is_push, &kept, entry.index, Some(&entry.href))?;
        Ok(mark::read(&self.state()) == Some(entry.index) && self.href() == entry.href)
    }

    fn mark_here(&self) {
        let (state, index) = (self.state(), self.trail.borrow().here.index);
        if mark::read(&state) != Some(index) && mark::added(&state, index).is_some() {
            // If this is refused, the trail knows the entry.
            let _ = self.call(false, &state, index, None);
        }
    }

    /// Goes through `history`'s own methods, which an analytics script may have wrapped as well.
    fn call(
        &self,
        is_push: bool,
        kept: &JsValue,
        index: i32,
        url: Option<&str>,
    ) -> Result<(), JsValue> {
        let state = mark::added(kept, index).or_else(|| mark::added(&JsValue::NULL, index));
        let state = state.unwrap_or_default();
        self.is_writing.set(true);
        let result = match is_push {
            true => self.history.push_state_with_url(&state, "", url),
            false => self.history.replace_state_with_url(&state, "", url),
        };
        self.is_writing.set(false);
        result
    }

    /// No event tells of another script's call, which would also wipe the entry's mark.
    fn wrap(self: &Rc<Self>, method: &str, cause: Cause) {
        let inner: Function =
            Reflect::get(&self.history, &method.into()).unwrap_or_default().unchecked_into();
        let session = self.clone();
        let wrapper = move |state: JsValue, title: JsValue, url: JsValue| {
            let call = |state| inner.call3(&session.history, state, &title, &url);
            if session.is_writing.get() {
                return call(&state);
            }
            let here = session.trail.borrow().here.clone();
            let index = match cause {
                Cause::Push => here.index.saturating_add(1),
                _ => mark::read(&state).unwrap_or(here.index),
            };
            let marked = mark::added(&state, index).unwrap_or_else(|| state.clone());
            let result = call(&marked)?;
            let index = mark::read(&session.state()).unwrap_or(index);
            if index != here.index || session.href() != here.href {
                session.on_move(index, cause);
            }
            Ok(result)
        };
        let wrapper = Closure::<dyn Fn(_, _, _) -> Result<JsValue, JsValue>>::new(wrapper);
        let _ = Reflect::set(&self.history, &method.into(), &wrapper.into_js_value());
    }

    fn on_popstate(&self) {
        // As after `location.replace("#faq")`.
        if self.slot.take().is_some_and(|slot| Some(slot) == mark::slot()) {
            let index = self.trail.borrow().here.index;
            return self.on_move(index, Cause::Replace);
        }
        let state = self.state();
        let (index, is_new) = match mark::read(&state) {
            Some(index) => (index, false),
            None => self.trail.borrow().place(&self.href(), !state.is_null()),
        };
        self.on_move(index, if is_new { Cause::Push } else { Cause::Traverse });
    }

    /// The user or another script has moved. What was not written yet was meant for the entry that
    /// they have left.
    fn on_move(&self, index: i32, cause: Cause) {
        let entry = Entry { index, href: self.href() };
        self.backlog.borrow_mut().writes.clear();
        self.arrive(entry.clone(), cause == Cause::Push);
        self.mark_here();
        self.announce(&entry, cause);
    }

    fn arrive(&self, entry: Entry, is_new: bool) {
        self.trail.borrow_mut().arrive(entry, is_new);
        self.slot.set(mark::slot());
    }

    fn announce(&self, entry: &Entry, cause: Cause) {
        self.listeners.borrow_mut().retain(|listener| !listener.is_cancelled());
        let listeners = self.listeners.borrow().clone();
        listeners.iter().for_each(|listener| listener.send(change(entry, cause)));
    }

    /// Where the browser will be when it has caught up.
    fn intended(&self) -> Entry {
        let here = || Entry { index: self.trail.borrow().here.index, href: self.href() };
        self.backlog.borrow().writes.last().map_or_else(here, |write| write.entry.clone())
    }

    fn state(&self) -> JsValue {
        self.history.state().unwrap_or(JsValue::NULL)
    }

    fn href(&self) -> String {
        self.location.href().unwrap_or_default()
    }
}

fn change(entry: &Entry, cause: Cause) -> UrlChange {
    let url = Url::new(&entry.href).map(|url| url.pathname() + &url.search() + &url.hash());
    UrlChange { url: url.unwrap_or_default(), cause, index: entry.index }
}
