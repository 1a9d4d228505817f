use std::{
    any::Any,
    cell::RefCell,
    collections::HashMap,
    fmt::{self, Debug},
    marker::PhantomData,
};

use serde::Serialize;

use super::{
    Backend, Dice, Failure,
    backend::Server,
    failure::Fault,
    panics,
    release::{Addition, AnyRelease, Release},
    shrink::shrink,
    step::{self, Step},
    story::Story,
    world::{Setting, World},
};
use crate::{
    App, Builder,
    recorder::{Recordable, Recorder},
};

/// So many events in a row, or timers or requests at once, are taken for "without end".
const ENDLESS: usize = 20_000;

/// The same while such a failure is shrunk, which meets it dozens of times.
const ENDLESS_AGAIN: usize = 1000;

/// An app `A` in an invented world, with a server whose state is an `S`: see the [module](super).
///
/// Time, randomness, storage, cookies, history, HTTP, the link and the
/// [browser](crate::browser) are the world's. Any other effect runs
/// its own interpreter, so register a fake on the builder for one that needs a browser.
#[must_use = "a simulation does nothing until it is `.run(seeds)`"]
pub struct Simulation<A: App, S = ()> {
    release: Release<A>,
    stage: Stage,
    state: PhantomData<S>,
}

struct Stage {
    earlier: Option<Box<dyn AnyRelease>>,
    server: Box<dyn Fn() -> Box<dyn Server>>,
    links: Vec<String>,
    tabs: usize,
    steps: usize,
}

/// How one run went.
struct Run {
    fault: Option<Fault>,
    story: Story,
    /// How many steps did anything.
    taken: usize,
}

impl<A: App + Serialize> Simulation<A> {
    /// `store` builds the app as `main` does. `actions` rolls what a user does next, given what the
    /// db shows: any number of events, as an array, an `Option` or a `Vec`.
    pub fn new<Events: IntoIterator<Item = A::Event>>(
        store: impl Fn() -> Builder<A> + 'static,
        actions: impl Fn(&A, &mut Dice) -> Events + 'static,
    ) -> Self {
        let release = Release {
            store: Box::new(store),
            actions: Box::new(move |db, dice| actions(db, dice).into_iter().collect()),
            always: Vec::new(),
            at_rest: Vec::new(),
        };
        let server = Backend::new(|| ()).starter();
        let stage = Stage { earlier: None, server, links: Vec::new(), tabs: 2, steps: 200 };
        Self { release, stage, state: PhantomData }
    }

    /// Sets the server that all tabs talk to.
    pub fn server<S: 'static>(self, backend: Backend<S>) -> Simulation<A, S> {
        let stage = Stage { server: backend.starter(), ..self.stage };
        Simulation { release: self.release, stage, state: PhantomData }
    }
}

impl<A: App + Serialize, S: 'static> Simulation<A, S> {
    /// Adds a rule for the db of each tab after each step.
    pub fn always(mut self, rule: &'static str, holds: impl Fn(&A) -> bool + 'static) -> Self {
        self.release.always.push((rule, Box::new(move |db, _| holds(db))));
        self
    }

    /// Adds a rule for the db of each tab and the server's state at the end of a run, when the
    /// faults have stopped, everything has been delivered, and the user has looked at each tab.
    pub fn at_rest(mut self, rule: &'static str, holds: impl Fn(&A, &S) -> bool + 'static) -> Self {
        let holds = move |db: &A, state: &dyn Any| {
            // A rule from before there was a server gets `()`.
            let state = state.downcast_ref().or((&() as &dyn Any).downcast_ref());
            holds(db, state.expect("the state is that of this simulation's server"))
        };
        self.release.at_rest.push((rule, Box::new(holds)));
        self
    }

    /// Sets the addresses that a user goes to. Each tab opens at the first, by default `/`.
    pub fn links(mut self, urls: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.stage.links = urls.into_iter().map(Into::into).collect();
        self
    }

    /// Sets how many tabs share the storage and the server: 2 by default, and at least 1.
    pub fn tabs(mut self, tabs: usize) -> Self {
        self.stage.tabs = tabs.max(1);
        self
    }

    /// Sets how many steps are planned for each run: 200 by default.
    pub fn steps(mut self, steps: usize) -> Self {
        self.stage.steps = steps;
        self
    }

    /// Opens every second tab with an earlier release of the app, until a reload brings it this
    /// one. A single tab does so for odd seeds. Of `earlier`, the store, the actions and the rules
    /// are used.
    pub fn beside<B: App + Serialize>(mut self, earlier: Simulation<B>) -> Self {
        self.stage.earlier = Some(Box::new(earlier.release));
        self
    }

    /// Makes one run for each seed, and returns how many steps did anything in all, or the first
    /// failure.
    ///
    /// # Panics
    ///
    /// If there is no seed, since a test that ran nothing must not pass.
    #[track_caller]
    pub fn run(&self, seeds: impl IntoIterator<Item = u64>) -> Result<usize, Failure> {
        let mut seeds = seeds.into_iter().peekable();
        assert!(seeds.peek().is_some(), "a simulation needs a seed, as in `.run(0..20)`");
        seeds.try_fold(0, |taken, seed| {
            let steps = step::plan(seed, self.stage.tabs, self.stage.steps);
            let run = self.play(seed, &steps, ENDLESS, &|_, builder| builder);
            match run.fault {
                Some(fault) => Err(self.shrunk(seed, steps, fault, run.story)),
                None => Ok(taken + run.taken),
            }
        })
    }

    fn shrunk(&self, seed: u64, steps: Vec<Step>, fault: Fault, story: Story) -> Failure {
        let again = |steps: &[Step], endless| {
            let run = self.play(seed, steps, endless, &|_, builder| builder);
            run.fault.filter(|own| own.kind == fault.kind).map(|own| (own, run.story))
        };
        // The quicker way may end at steps that are only long, and not endless.
        let bounds = fault.is_endless.then_some(ENDLESS_AGAIN).into_iter().chain([ENDLESS]);
        let shrunk = { bounds }.find_map(|endless| {
            let fewer = shrink(steps.clone(), |steps| again(steps, endless).is_some());
            again(&fewer, ENDLESS).map(|(fault, story)| Failure {
                seed,
                fault,
                steps: fewer,
                story,
            })
        });
        shrunk.unwrap_or_else(|| {
            let hint = " (it does not happen each time: is a handler impure, or does it iterate \
                        over a `HashMap`?)";
            let fault = Fault { message: fault.message + hint, ..fault };
            Failure { seed, fault, steps, story }
        })
    }

    fn play(&self, seed: u64, steps: &[Step], endless: usize, addition: Addition<'_>) -> Run {
        let Stage { earlier, server, links, tabs, .. } = &self.stage;
        let (current, earlier, tabs) = (&self.release, earlier.as_deref(), *tabs);
        let setting = Setting { current, earlier, server, addition, links, tabs, endless };
        let mut world = World::new(setting);
        let mut taken = 0;
        let outcome = panics::catch(|| {
            world.open_tabs(seed)?;
            steps.iter().try_for_each(|step| world.take(*step))?;
            taken = world.story.len();
            world.come_to_rest()
        });
        let (story, tab) = (std::mem::take(&mut world.story), world.outside.active_tab.get());
        let has_given_up = world.outside.has_given_up.get();
        // After a panic, the stores' `on_stop` hooks may panic as well.
        let outcome = outcome.and_then(|it| panics::catch(|| world.tabs.clear()).map(|()| it));
        drop(panics::catch(|| drop(world)));
        let fault = match outcome {
            Ok(outcome) => outcome.err(),
            Err(it) if has_given_up => Some(Fault::new(tab, "", it.message).endless()),
            Err(it) => Some(Fault::new(tab, format!("a panic at {}: ", it.place), it.message)),
        };
        Run { fault, story, taken }
    }
}

impl<A: Recordable, S: 'static> Simulation<A, S> {
    /// What the tab that failed has handled since it was loaded, as a [recording](crate::recorder)
    /// for the debugger to import. There is none of a tab that ran only the earlier release.
    pub fn recording(&self, failure: &Failure) -> Option<String> {
        let recorders = RefCell::new(HashMap::new());
        self.play(
            failure.seed,
            &failure.steps,
            ENDLESS,
            &|tab, builder| match builder.downcast() {
                Ok(builder) => {
                    let recorder = Recorder::<A>::new();
                    recorders.borrow_mut().insert(tab, recorder.clone());
                    Box::new(Builder::with(*builder, recorder))
                }
                Err(earlier) => earlier,
            },
        );
        recorders.into_inner().get(&failure.fault.tab).map(Recorder::export)
    }
}

impl<A: App, S> Debug for Simulation<A, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulation").finish_non_exhaustive()
    }
}
