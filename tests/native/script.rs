//! An app whose events bring their own effects, so that each test can spell out its case.

use std::{cell::RefCell, fmt, rc::Rc};

use leptos_domino::{Builder, StoreError, prelude::*, testing::TestStore};

/// The names of the events that were handled.
#[derive(Clone, Default)]
pub struct Script(pub Vec<&'static str>);

pub struct Cue(&'static str, Box<dyn FnOnce() -> Effects<Cue>>);

impl fmt::Debug for Cue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

impl App for Script {
    type Event = Cue;

    fn handle(&mut self, Cue(name, effects): Cue, _: &Coeffects) -> Effects<Cue> {
        self.0.push(name);
        effects()
    }
}

pub fn cue(name: &'static str) -> Cue {
    cue_with(name, Effects::none())
}

pub fn cue_with(name: &'static str, effects: Effects<Cue>) -> Cue {
    cue_by(name, || effects)
}

pub fn cue_by(name: &'static str, handler: impl FnOnce() -> Effects<Cue> + 'static) -> Cue {
    Cue(name, Box::new(handler))
}

pub fn say(name: &'static str) -> Effects<Cue> {
    Effects::dispatch(cue(name))
}

pub fn builder() -> Builder<Script> {
    Store::builder(Script::default())
}

/// Has `effects` returned by an event that is left out of `heard`.
pub fn run(test: &mut TestStore<Script>, effects: Effects<Cue>) {
    test.send(cue_with("", effects));
}

pub fn heard(store: &Store<Script>) -> String {
    store.db().0.iter().filter(|name| !name.is_empty()).copied().collect::<Vec<_>>().join(" ")
}

pub fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

pub type Shared<T> = Rc<RefCell<T>>;

pub fn with_errors<A: App>(builder: Builder<A>) -> (Builder<A>, Shared<Vec<StoreError>>) {
    let errors = Shared::<Vec<_>>::default();
    let sink = errors.clone();
    (builder.on_error(move |error| sink.borrow_mut().push(error.clone())), errors)
}

/// An effect that answers with its own name when it is run.
#[derive(Clone, Debug, PartialEq)]
pub struct Ask(pub &'static str);

impl Fx for Ask {
    type Output = &'static str;

    async fn run(self, reply: Reply<&'static str>) {
        reply.send(self.0);
    }
}

pub fn ask(question: &'static str) -> Effects<Cue> {
    Ask(question).then(cue)
}
