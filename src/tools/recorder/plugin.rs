use std::{
    cell::{Cell, RefCell},
    fmt::{self, Debug},
    panic::PanicHookInfo,
    rc::Rc,
};

use serde_json::Value;

use super::{
    CrashReport, Recordable,
    crash::{self, Witness},
    file::{File, Recorded, to_value},
    log::{Limit, Log},
    player::Player,
    redact::{Finder, Memory, Secrecy, SharedSecrecy},
};
use crate::{
    Builder, Plugin, Tape,
    effect::repair::Replaced,
    interceptor::{Flow, Interceptor, Turn},
    plugin::share,
};

/// The plugin that keeps a store's latest events: see the [module](super). Clones refer to the
/// same recording.
///
/// It keeps a clone of the db for each event, which is cheap when the large parts are
/// [`Table`](crate::Table)s. Older events are folded into the recording's start.
pub struct Recorder<A>(pub(crate) Rc<Shared<A>>);

type CrashHook = Box<dyn Fn(&CrashReport)>;

pub(crate) struct Shared<A> {
    /// Until the store has started, there is one only during an event, for the case that it panics.
    pub(crate) log: RefCell<Option<Log<A>>>,
    pub(crate) player: Rc<Player>,
    limit: Cell<Limit>,
    secrecy: RefCell<SharedSecrecy>,
    has_started: Cell<bool>,
    /// Whether the db that has been put in place is the log's own, and so need not be compared with it.
    pub(crate) has_led: Cell<bool>,
    is_enlisted: Cell<bool>,
    /// What the store read as it started, while there was no log.
    early_secrets: RefCell<Memory>,
    on_crash: RefCell<Vec<CrashHook>>,
}

impl<A: Recordable> Recorder<A> {
    /// A recorder of up to 500 events, and up to 4 MiB of their JSON.
    pub fn new() -> Self {
        Self(Rc::new(Shared {
            log: RefCell::new(None),
            player: Rc::default(),
            limit: Cell::new(Limit { events: 500, bytes: 4 << 20 }),
            secrecy: RefCell::default(),
            has_started: Cell::new(false),
            has_led: Cell::new(false),
            is_enlisted: Cell::new(false),
            early_secrets: RefCell::default(),
            on_crash: RefCell::default(),
        }))
    }

    /// Sets how many events are kept, and how many bytes their JSON may take.
    #[must_use]
    pub fn limit(self, events: usize, bytes: usize) -> Self {
        self.0.limit.set(Limit { events, bytes });
        self
    }

    /// Keeps secrets out of exports and crash reports: each text or number under a name that
    /// contains `name`, in any case, is replaced wherever it occurs. The name may be that of a
    /// field, variant, coeffect, header or parameter, also in JSON inside a text.
    ///
    /// It holds for all recorders of the store, and so for the debugger's too. The manual's page on
    /// the developer tools lists what cannot be found.
    #[must_use]
    pub fn redact(self, name: &'static str) -> Self {
        self.0.secrecy.borrow().add(Secrecy::of::<A>(name));
        self
    }

    /// Calls `hook` when the app panics. It runs inside the panic, and nothing asynchronous will
    /// finish: send the report with `navigator.sendBeacon`, or put it into storage.
    #[must_use]
    pub fn on_crash(self, hook: impl Fn(&CrashReport) + 'static) -> Self {
        self.0.on_crash.borrow_mut().push(Box::new(hook));
        self
    }

    /// The recording, as the text of a JSON file.
    pub fn export(&self) -> String {
        let secrecy = self.0.secrecy();
        let file = self.0.read_log(|log| log.export(&mut String::new(), secrecy.as_ref()));
        file.unwrap_or_else(no_recording).to_text()
    }
}

fn no_recording() -> File {
    File::new(Value::Null, Vec::new())
}

impl<A: Recordable> Shared<A> {
    fn secrecy(&self) -> Option<Secrecy> {
        self.secrecy.borrow().get()
    }

    pub(crate) fn has_secrets(&self) -> bool {
        self.secrecy().is_some()
    }

    fn begin(self: &Rc<Self>, db: &A) {
        let mut log = Log::new(Rc::new(db.clone()));
        log.secrets = self.early_secrets.take();
        log.secrets.note_db(self.secrecy(), db);
        self.log.replace(Some(log));
        if !self.on_crash.borrow().is_empty() && !self.is_enlisted.replace(true) {
            crash::enlist(self);
        }
    }

    fn note_secrets(&self, look: &dyn Fn(&mut Finder<'_>, &Secrecy)) {
        let Some(secrecy) = self.secrecy() else { return };
        let look = |finder: &mut Finder<'_>| look(finder, &secrecy);
        if self.with_log(|log| log.secrets.note(secrecy.names(), look)).is_none() {
            self.early_secrets.borrow_mut().note(secrecy.names(), look);
        }
    }

    fn read_log<R>(&self, look: impl FnOnce(&Log<A>) -> R) -> Option<R> {
        self.log.try_borrow().ok()?.as_ref().map(look)
    }

    /// No event leads to a db that was put in place, so the recording starts anew from it.
    fn follow(&self, db: &A) {
        self.with_log(|log| {
            if !self.has_led.take() && to_value(db) != to_value(&**log.present()) {
                log.restart(Rc::new(db.clone()));
                log.secrets.note_db(self.secrecy(), db);
            }
        });
    }

    pub(crate) fn with_log<R>(&self, change: impl FnOnce(&mut Log<A>) -> R) -> Option<R> {
        self.log.try_borrow_mut().ok()?.as_mut().map(change)
    }
}

impl<A: Recordable> Tape for Shared<A> {
    fn play(&self, _: &str) -> Option<Value> {
        None
    }

    fn record(&self, cofx: &str, value: &Value) {
        self.note_secrets(&|finder, _| finder.look_in_coeffect(cofx, value));
        self.with_log(|log| {
            log.current.as_mut().map(|it| it.coeffects.push((cofx.to_owned(), value.clone())))
        });
    }
}

impl<A: Recordable> Witness for Shared<A> {
    fn on_panic(&self, panic: &PanicHookInfo<'_>) {
        let is_in_handler = self.with_log(|log| log.current.is_some()).unwrap_or(false);
        let (secrecy, mut message) = (self.secrecy(), crash::message_of(panic));
        let file = self.read_log(|log| log.export(&mut message, secrecy.as_ref()));
        if file.is_none() && self.has_secrets() {
            message = "a panic while recording, whose message may hold a secret".to_owned();
        }
        let file = file.unwrap_or_else(no_recording);
        let report = CrashReport::new(panic, message, &file, is_in_handler);
        self.on_crash.borrow().iter().for_each(|hook| hook(&report));
    }
}

impl<A: Recordable> Interceptor<A> for Recorder<A> {
    fn before(&mut self, event: &A::Event, turn: &mut Turn<'_, A>) -> Flow {
        if !turn.is_simulated {
            if !self.0.has_started.get() {
                self.0.begin(turn.db);
            }
            let recorded = Recorded { event: to_value(event), coeffects: Vec::new(), db: None };
            self.0.with_log(|log| log.current = Some(recorded));
            self.0.note_secrets(&|finder, secrecy| finder.look_in((secrecy.event)(event)));
        }
        Flow::Continue
    }

    fn after(&mut self, turn: &mut Turn<'_, A>) {
        if !self.0.has_started.get()
            && let Some(log) = self.0.log.take()
        {
            self.0.early_secrets.replace(log.secrets);
        }
        self.0.with_log(|log| {
            if let Some(recorded) = log.current.take() {
                log.add(recorded, turn.event.to_string(), turn.db.clone());
                log.secrets.note_db(self.0.secrecy(), turn.db);
                log.trim(self.0.limit.get());
            }
        });
    }
}

impl<A: Recordable> Plugin<A> for Recorder<A> {
    fn install(self, mut builder: Builder<A>) -> Builder<A> {
        let shared = self.0.clone();
        shared.secrecy.borrow_mut().join(&mut builder);
        builder
            .tape_cofx(shared.player.clone())
            .tape_cofx(shared.clone())
            .intercept_first(self)
            .on_replace(share!(shared, move |now| {
                (now.how >= Replaced::Jumped).then(|| shared.follow(now.db))
            }))
            .on_started(move |store| {
                shared.begin(&store.db());
                shared.has_started.set(true);
            })
    }
}

impl<A: Recordable> Default for Recorder<A> {
    fn default() -> Self {
        Self::new()
    }
}

impl<A> Clone for Recorder<A> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<A> Debug for Recorder<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Recorder").finish_non_exhaustive()
    }
}
