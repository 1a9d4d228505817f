//! `Persist` in a store that has started: what it does on each occasion.

use std::{
    cell::{Cell, RefCell},
    rc::Rc,
    sync::Arc,
    time::Duration,
};

use super::{
    PersistError,
    saver::{Data, News, Save, Saver},
};
use crate::{
    App, Coeffects, Effects, Fx, Key,
    effect::{
        repair::{Load, Occasion, Replaced},
        step::{Step, Tag},
    },
    interceptor::Turn,
    json::DecodeError,
    page::{PageEvent, PageEvents},
    plugin::share,
    time::{LastCall, Lull},
};

/// The first change is saved at once, and those that follow at most this often.
const WRITE_PERIOD: Duration = Duration::from_millis(100);

/// A shorter text is saved in well under a millisecond. A longer one waits for the frame's paint.
const SLOW_FROM: usize = 32 << 10;

pub(super) type Status<E> = fn(Option<PersistError>) -> E;

pub(super) struct Running<A: App, T> {
    saver: Rc<Saver<T>>,
    loaded: fn(T) -> A::Event,
    status: Option<Status<A::Event>>,
    pub(super) trouble: RefCell<Option<PersistError>>,
    /// The tag of this plugin's loads.
    load: Tag,
    pub(super) is_starting: Cell<bool>,
}

impl<A: App, T: Data> Running<A, T> {
    pub(super) fn new(
        saver: Saver<T>,
        loaded: fn(T) -> A::Event,
        status: Option<Status<A::Event>>,
    ) -> Self {
        let (trouble, is_starting) = (RefCell::default(), Cell::new(true));
        let load = Rc::new(Load(Occasion::Load));
        Self { saver: Rc::new(saver), loaded, status, trouble, load, is_starting }
    }

    pub(super) fn start(self: &Rc<Self>, cx: &Coeffects) -> Effects<A::Event> {
        let news = match self.saver.target.read(cx) {
            Ok(text) => self.saver.see(text, false),
            Err(error) => Some(News::Trouble(Some(PersistError::Storage(error)))),
        };
        let copy = matches!(news, Some(News::Trouble(_))).then(|| self.save());
        let running = self.clone();
        let changes = self.saver.target.changes();
        let other_tabs = changes
            .and_then(share!(running, move |text| running.tell(running.saver.see(text, true))));
        let retries = PageEvents.and_then(move |event| {
            matches!(event, PageEvent::Hidden | PageEvent::Shown).then(|| running.save()).into()
        });
        self.tell(news).and(copy).and(other_tabs).and(retries)
    }

    /// A load that is still in the queue would take the change back.
    pub(super) fn on_change(self: &Rc<Self>, value: &Arc<T>) -> Option<Effects<A::Event>> {
        let is_due = self.saver.state.borrow_mut().change(value);
        let is_slow = self.saver.state.borrow().stored_len() > SLOW_FROM;
        let throttled = |save: Effects<_>| save.throttle(self.key("persist"), WRITE_PERIOD);
        let save = || match is_slow {
            true => {
                let last = self.key("last-call");
                let after_paint = Lull.followed_by(self.save().and(Effects::cancel(last.clone())));
                LastCall.followed_by(self.save()).unless_pending(last).and(throttled(after_paint))
            }
            false => throttled(self.save()),
        };
        is_due.then(|| Effects::cancel(self.key("load")).and(save()))
    }

    /// Learns what became of a load. A handler that keeps only a part of it has not refused it.
    pub(super) fn after(self: &Rc<Self>, turn: &mut Turn<'_, A>, part: impl FnOnce(&A) -> T) {
        if !turn.cause.as_ref().is_some_and(|tag| Rc::ptr_eq(tag, &self.load)) {
            if turn.occasion != Occasion::Ordinary {
                self.saver.state.borrow_mut().follow_load(|| part(turn.db));
            }
            return;
        }
        let has_failed = turn.effects.steps.iter().any(|step| matches!(step, Step::Fail(_)));
        let is_rolled_back = turn.replaced == Some(Replaced::Refused);
        if self.saver.state.borrow_mut().loaded(part(turn.db), is_rolled_back, has_failed) {
            turn.effects.push(self.report(None));
        } else {
            let why = DecodeError::new("", "the app refused it");
            turn.effects.push(self.report(Some(PersistError::Unreadable(why))));
            turn.effects.push(self.is_starting.get().then(|| self.save()));
        }
    }

    /// Whether the user has data here, and a server has made something else of the same part. Only
    /// the app's handlers can join the two.
    #[cfg(feature = "_snapshots")]
    pub(super) fn conflicts_with(&self, sent: &T) -> bool {
        *sent != self.saver.initial
            && self.saver.state.borrow().users_value().is_some_and(|own| *own != *sent)
    }

    /// The user's data comes back, and so does any trouble. Without data, what the server has made is saved.
    #[cfg(feature = "_snapshots")]
    pub(super) fn after_hydration(self: &Rc<Self>, sent: T) -> Effects<A::Event> {
        let own = self.saver.state.borrow().users_value();
        let data = match own {
            Some(own) => (*own != sent).then(|| Effects::dispatch((self.loaded)(T::clone(&own)))),
            None => self.on_change(&Arc::new(sent)),
        };
        let trouble = self.status.zip(self.trouble.borrow().clone());
        Effects::from(data)
            .and(trouble.map(|(event, trouble)| Effects::dispatch(event(Some(trouble)))))
    }

    pub(super) fn save(self: &Rc<Self>) -> Effects<A::Event> {
        let (running, is_start) = (self.clone(), self.is_starting.get());
        Save { saver: self.saver.clone(), is_start }.and_then(move |news| running.tell(Some(news)))
    }

    /// A load goes first, so that the user's waiting events apply to it and are not lost under it.
    fn tell(&self, news: Option<News<T>>) -> Effects<A::Event> {
        match news {
            Some(News::Load(value)) => {
                let load = Effects::dispatch_first((self.loaded)(value)).tagged(self.load.clone());
                load.latest(self.key("load"))
            }
            Some(News::Trouble(trouble)) => self.report(trouble),
            None => Effects::none(),
        }
    }

    fn report(&self, trouble: Option<PersistError>) -> Effects<A::Event> {
        match (self.trouble.replace(trouble.clone()) != trouble, self.status) {
            (true, Some(event)) => Effects::dispatch(event(trouble)),
            (true, None) => trouble.map(Effects::fail).into(),
            (false, _) => Effects::none(),
        }
    }

    fn key(&self, job: &str) -> Key {
        let area = if self.saver.target.is_shared() { "" } else { "session." };
        format!("domino.{job}.{area}{}", self.saver.target.key()).into()
    }
}
