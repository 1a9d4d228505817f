use std::{
    cell::{OnceCell, RefCell},
    fmt::{self, Debug},
    marker::PhantomData,
    rc::Rc,
    time::Duration,
};

use serde::{Serialize, de::DeserializeOwned};

use super::{
    PersistError,
    format::Format,
    saver::{Data, Outcome, Save, Saver},
};
use crate::{
    App, Builder, Change, Coeffects, Effects, Eval, Fx, Plugin, Subscription,
    json::{self, DecodeError},
    page::{PageEvent, PageEvents},
    storage::Stored,
};

/// The first change is saved at once, and those that follow at most this often.
const WRITE_PERIOD: Duration = Duration::from_millis(100);

type Status<E> = fn(Option<PersistError>) -> E;

/// The plugin that saves the value of a subscription whenever it changes: see the [module](super).
///
/// Tabs keep in step. When two change the data within the same 100 ms, the one that writes last
/// wins with its whole value, and both then show that.
#[must_use = "add it to the store with `.with(persist)`"]
pub struct Persist<A: App, S, Form, T> {
    target: Stored,
    part: S,
    loaded: fn(T) -> A::Event,
    status: Option<Status<A::Event>>,
    format: Format,
    form: PhantomData<Form>,
}

impl<A: App, S, Form, T> Persist<A, S, Form, T>
where
    S: Subscription<A, Form, Output = T> + Clone,
    T: Clone + Serialize + DeserializeOwned,
{
    /// Saves `part` under `target`. The handler of `loaded` puts a value back into the db: when the
    /// store starts, before [`App::start`], and whenever another tab has saved.
    ///
    /// A field that the stored data lacks gets its value from the db that the store was built with.
    /// That db has nothing to offer to an item of a collection or to the input of a migration: give
    /// those `#[serde(default)]`.
    pub fn new(target: Stored, part: S, loaded: fn(T) -> A::Event) -> Self {
        Self { target, part, loaded, status: None, format: Format::default(), form: PhantomData }
    }

    /// Adds a version. The data starts at version 1; the first migration takes it to 2, the second
    /// to 3, and so on. Never remove one: some user still has the data that it reads.
    pub fn migrate<Old: DeserializeOwned + 'static, New: Serialize + 'static>(
        mut self,
        step: fn(Old) -> New,
    ) -> Self {
        self.format.migrations.push(Box::new(move |old| {
            let new = step(json::decode(old.as_bytes())?);
            serde_json::to_string(&new).map_err(|error| DecodeError::new("", error))
        }));
        self
    }

    /// Dispatches an event with each new trouble, and with `None` when saving works again. Without
    /// this, trouble goes to the store's error sink.
    pub fn on_trouble(mut self, event: fn(Option<PersistError>) -> A::Event) -> Self {
        self.status = Some(event);
        self
    }
}

struct Running<A: App, T> {
    saver: Rc<Saver<T>>,
    loaded: fn(T) -> A::Event,
    status: Option<Status<A::Event>>,
    trouble: RefCell<Option<PersistError>>,
}

impl<A: App, T: Data> Running<A, T> {
    fn start(self: &Rc<Self>, cx: &Coeffects) -> Effects<A::Event> {
        let text = self.saver.target.read(cx).map_err(PersistError::Storage);
        let loading = match text.and_then(|text| self.saver.read(text, true)) {
            Ok(value) => value.map(self.loaded).map(Effects::dispatch_first).into(),
            Err(error) => self.on_unreadable(error),
        };
        let (tabs, page) = (self.clone(), self.clone());
        let other_tabs =
            self.saver.target.changes().and_then(move |text| match tabs.saver.read(text, false) {
                Ok(value) => Effects::dispatch_all(value.map(tabs.loaded)),
                Err(error) => tabs.on_unreadable(error),
            });
        let hiding = PageEvents
            .and_then(move |event| (event == PageEvent::Hidden).then(|| page.save()).into());
        loading.and(other_tabs).and(hiding)
    }

    fn on_unreadable(self: &Rc<Self>, error: PersistError) -> Effects<A::Event> {
        self.report(Err(error)).and(self.save())
    }

    fn save(self: &Rc<Self>) -> Effects<A::Event> {
        let persist = self.clone();
        Save(self.saver.clone()).and_then(move |outcome| persist.report(outcome))
    }

    fn report(&self, outcome: Outcome) -> Effects<A::Event> {
        let trouble = outcome.err();
        match (self.trouble.replace(trouble.clone()) != trouble, self.status) {
            (true, Some(event)) => Effects::dispatch(event(trouble)),
            (true, None) => trouble.map(Effects::fail).into(),
            (false, _) => Effects::none(),
        }
    }
}

impl<A: App, S, Form, T> Plugin<A> for Persist<A, S, Form, T>
where
    S: Subscription<A, Form, Output = T> + Clone,
    T: crate::Value + Clone + Serialize + DeserializeOwned,
{
    fn install(self, builder: Builder<A>) -> Builder<A> {
        let Self { target, part, loaded, status, format, .. } = self;
        let running = Rc::new(OnceCell::<Rc<Running<A, T>>>::new());
        let [starting, checking, stopping] = [(); 3].map(|()| running.clone());
        let (first, loaded_part) = (part.clone(), part.clone());
        let key = format!("domino.persist.{}", target.key());
        #[cfg(feature = "simulator")]
        let builder = {
            let (mut builder, running, part) = (builder, running.clone(), part.clone());
            let shared = crate::testing::simulator::SharedPart::<A> {
                name: target.key().to_owned(),
                is_in_step: Box::new(move || {
                    running.get().is_some_and(|it| it.trouble.borrow().is_none())
                }),
                difference: Box::new(move |a, b| {
                    let parts = [a.eval(part.clone()), b.eval(part.clone())];
                    let json = |part: T| serde_json::to_string(&part).unwrap_or_default();
                    (parts[0] != parts[1]).then(|| parts.map(json))
                }),
            };
            builder.extensions.extend(target.is_shared().then(|| Box::new(shared) as _));
            builder
        };
        builder
            .run_in_tests::<Save<T>>()
            .on_start(move |db, cx| {
                let saver = Rc::new(Saver::new(target, format, db.eval(first)));
                starting
                    .get_or_init(|| {
                        Rc::new(Running { saver, loaded, status, trouble: RefCell::default() })
                    })
                    .start(cx)
            })
            .on_start(move |db, _| {
                let persist =
                    checking.get().filter(|it| it.saver.was_refused(&db.eval(loaded_part)))?;
                Some(persist.on_unreadable(PersistError::Unreadable(DecodeError::new(
                    "",
                    "the app refused it",
                ))))
            })
            .on_change(part, move |value, change| {
                let persist =
                    running.get().filter(|it| change == Change::Event && it.saver.change(value))?;
                Some(persist.save().throttle(key.clone(), WRITE_PERIOD))
            })
            .on_stop(move |_| stopping.get().map(Running::save))
    }
}

impl<A: App, S, Form, T> Debug for Persist<A, S, Form, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Persist").field("target", &self.target).finish_non_exhaustive()
    }
}
