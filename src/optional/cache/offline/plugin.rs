//! Starts a session for each user who signs in, and hands it the app's effects.

use std::{
    cell::RefCell,
    fmt::{self, Debug},
    rc::{Rc, Weak},
};

use uuid::Uuid;

use super::{
    super::{Cache, ClearCache, Mutation, state::Event},
    Discard, Enqueue, Outgoing, Resend, Update,
    effects::objection,
    handler::Hint,
    keeper::Keeper,
    outbox::why_unreadable,
    sender::Sender,
    session::{Session, Store, Unstored, erasure},
    task::{Task, Wish},
};
use crate::{
    App, Builder, Child, Dispatcher, Effects, Key, Plugin, Reply,
    database::{Database, Erase, signals::UniqueId, worker::Worker},
    effect::step::Step,
    interceptor::{Interceptor, Turn},
    plugin::share,
    storage::StorageError,
};

type User<A> = Box<dyn Fn(&A) -> Option<String>>;

/// The plugin for an app that goes on without its server (feature `offline`). It keeps the
/// [`offline`](super::super::Watch::offline) queries on disk, and has the outbox for [`Enqueue`].
#[must_use = "add it to the store with `.with(offline)`"]
pub struct Offline<A: App> {
    cache: Child<A, Cache>,
    database: Database,
    user: User<A>,
    on_refusal: Option<fn(Outgoing) -> A::Event>,
}

impl<A: App> Offline<A> {
    /// `user` gives the id of whoever is signed in, and never a token. Each has their own queries and
    /// writes, which wait on disk while they are away. When one goes, the cache is cleared.
    pub fn new(
        cache: Child<A, Cache>,
        database: Database,
        user: impl Fn(&A) -> Option<String> + 'static,
    ) -> Self {
        Self { cache, database, user: Box::new(user), on_refusal: None }
    }

    /// Dispatches an event in each open tab when the server refuses a write for good. Without this,
    /// the tab that has sent it tells the error sink.
    pub fn on_refusal(self, event: fn(Outgoing) -> A::Event) -> Self {
        Self { on_refusal: Some(event), ..self }
    }
}

/// Of the sending and of the events, which end when their user goes.
fn lane() -> Key {
    Key::of_store("offline")
}

struct Running<A: App> {
    plan: Offline<A>,
    dispatcher: Dispatcher<A::Event>,
    session: RefCell<Option<Rc<Session>>>,
    /// Also those whose user has gone, and that are still storing.
    all: RefCell<Vec<Weak<Session>>>,
    /// A session may end before it could remove them from the disk.
    discarded: RefCell<Vec<Uuid>>,
}

impl<A: App> Store for Running<A> {
    fn send(&self, event: Event) {
        self.dispatcher.run(self.dispatch(event));
    }

    fn user(&self) -> Option<String> {
        self.dispatcher.with_db(&self.plan.user).flatten()
    }

    fn cache(&self) -> Option<Cache> {
        self.dispatcher.with_db(|db| self.plan.cache.get(db).clone())
    }

    fn tell_of_refusal(&self, write: Outgoing, is_own: bool) {
        match (self.plan.on_refusal, &write.error) {
            (Some(event), _) => self.dispatcher.run(Effects::dispatch(event(write)).keyed(lane())),
            (None, Some(error)) if is_own => self.fail(format!("a write was refused: {error}")),
            (None, _) => {}
        }
    }

    fn fail(&self, message: String) {
        self.dispatcher.run(Effects::fail(format!("offline: {message}")));
    }
}

impl<A: App> Running<A> {
    fn dispatch(&self, event: Event) -> Effects<A::Event> {
        Effects::dispatch(self.plan.cache.event(event.into())).keyed(lane())
    }

    fn current(&self) -> Option<Rc<Session>> {
        self.session.borrow().clone()
    }

    fn is_of(&self, user: &Option<String>) -> bool {
        self.session.borrow().as_ref().map(|it| &it.user) == user.as_ref()
    }

    /// The session of the db's user, which it starts if need be.
    fn follow(self: &Rc<Self>) -> Option<Rc<Session>> {
        let user = self.dispatcher.with_db(&self.plan.user);
        if let Some(user) = user.filter(|it| !self.is_of(it) && !self.dispatcher.is_paused()) {
            let new = user.map(|user| Rc::new(Session { user, ..Session::default() }));
            if let Some(old) = self.session.replace(new.clone()) {
                old.is_over.set(true);
                old.keeper.ring();
                let leave = self.plan.cache.event(Event::Offline(vec![Update::Leave]).into());
                self.dispatcher.run(Effects::cancel(lane()).and(Effects::dispatch_first(leave)));
            }
            new.inspect(|session| self.start(session));
        }
        self.current()
    }

    fn start(self: &Rc<Self>, session: &Rc<Session>) {
        let (database, cache) = (self.plan.database, self.cache().unwrap_or_default());
        let queries = cache.entries.iter().filter(|(_, entry)| entry.query.is_offline);
        session.lacking.borrow_mut().extend(queries.map(|(key, _)| key.clone()));
        self.all.borrow_mut().retain(|it| it.strong_count() > 0);
        self.all.borrow_mut().push(Rc::downgrade(session));
        self.discarded.borrow().iter().for_each(|id| session.ask(Task(*id, Wish::Discard)));
        let keeper = Keeper::new(database, session.clone(), self.clone());
        let sender = Sender { database, session: session.clone(), store: self.clone() };
        self.dispatcher.run(Worker::new(async |reply| keeper.run(reply).await));
        let sending = Effects::from(Worker::new(async |reply| sender.run(reply).await));
        self.dispatcher.run(sending.keyed(lane()));
    }

    fn enqueue(self: &Rc<Self>, mutation: Mutation, reply: Reply<Result<(), StorageError>>) {
        if let Some(why) = objection(&mutation.request).or_else(|| why_unreadable(&mutation)) {
            return reply.send(Err(StorageError::Unfit(why)));
        }
        let Some(session) = self.follow() else {
            return reply.send(Err(StorageError::Unfit("nobody is signed in".to_owned())));
        };
        let (id, this) = (reply.read(UniqueId), self.clone());
        let show = Update::Show(Outgoing::unstored(id, mutation.clone()));
        session.unstored.borrow_mut().push((id, Unstored { mutation, reply }));
        session.unchecked.borrow_mut().insert(id);
        let (key, show) =
            (Key::from(("domino.enqueue", id)), self.dispatch(Event::Offline(vec![show])));
        let check = Effects::of(Step::Defer(Box::new(move || {
            this.check(&session, id);
            Vec::new()
        })));
        self.dispatcher.run(show.keyed(key.clone()).and(check.when_idle(key)));
    }

    /// `validate` may have refused its patch.
    fn check(&self, session: &Session, id: Uuid) {
        session.unchecked.borrow_mut().remove(&id);
        if !session.is_over.get()
            && self.cache().is_none_or(|cache| !cache.outbox.contains_key(&id))
        {
            let refused = StorageError::Unfit("the app refused the change".to_owned());
            session.give_up(self, &refused, |own| own == id);
        }
        session.keeper.ring();
    }

    fn ask(self: &Rc<Self>, task: Task) {
        let Some(session) = self.follow() else { return };
        if let Task(id, Wish::Discard) = task {
            self.discarded.borrow_mut().push(id);
            session.give_up(&**self, &StorageError::Unfit("it was discarded".to_owned()), |own| {
                own == id
            });
        }
        session.ask(task);
    }

    fn hear(self: &Rc<Self>, hint: Hint) {
        let Some(session) = self.follow() else { return };
        match hint {
            Hint::Lacks(key) => session.lacking.borrow_mut().insert(key),
            Hint::Fetched(key) => session.fetched.borrow_mut().insert(key),
        };
        session.keeper.ring();
    }

    /// For a cache that was put in place. Each write has its own event, which `validate` may refuse.
    fn repair(self: &Rc<Self>, db: &A) -> Effects<A::Event> {
        let updates =
            self.follow().unwrap_or_default().updates_for(&self.plan.cache.get(db).outbox);
        updates.into_iter().map(|update| self.dispatch(Event::Offline(vec![update]))).collect()
    }

    fn later(self: &Rc<Self>) -> Effects<A::Event> {
        let this = self.clone();
        Effects::of(Step::Defer(Box::new(move || {
            this.follow();
            Vec::new()
        })))
    }
}

impl<A: App> Interceptor<A> for Rc<Running<A>> {
    fn after(&mut self, turn: &mut Turn<'_, A>) {
        if !turn.is_simulated && !self.is_of(&(self.plan.user)(turn.db)) {
            turn.effects.push(self.later());
        }
    }
}

impl<A: App> Plugin<A> for Offline<A> {
    fn install(self, builder: Builder<A>) -> Builder<A> {
        let database = self.database;
        let running = Rc::new(Running {
            plan: self,
            dispatcher: builder.dispatcher(),
            session: RefCell::default(),
            all: RefCell::default(),
            discarded: RefCell::default(),
        });
        builder
            .run_in_tests::<Worker>()
            .run_in_tests::<Erase>()
            .reg_fx(share!(running, async move |Enqueue(it), reply| running.enqueue(it, reply)))
            .reg_fx(share!(running, async move |Resend(id), _| running.ask(Task(id, Wish::Resend))))
            .reg_fx(
                share!(running, async move |Discard(id), _| running.ask(Task(id, Wish::Discard)))
            )
            .reg_fx(share!(running, async move |hint, _| running.hear(hint)))
            .before_fx(share!(running, move |_: &mut ClearCache, _| {
                running
                    .current()
                    .inspect(|it| it.is_cleared.set(true))
                    .inspect(|it| it.keeper.ring());
            }))
            .before_fx(share!(running, move |Erase(erased): &mut Erase, _| {
                let all = running.all.borrow().clone();
                for session in all.iter().filter(|_| *erased == database).filter_map(Weak::upgrade)
                {
                    session.is_erasing.set(true);
                    session.is_in_doubt.set(true);
                    session.give_up(&*running, &erasure(), |_| true);
                }
            }))
            .intercept_first(running.clone())
            .on_replace(share!(running, move |it| running.repair(it.db)))
            .on_started(move |_| drop(running.follow()))
    }
}

impl<A: App> Debug for Offline<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Offline").field("database", &self.database).finish_non_exhaustive()
    }
}
