//! One release of an app, and its store in a page, with the app's types erased.

use std::{any::Any, rc::Rc};

use serde::Serialize;

use super::{Dice, backend::Server, claims, outside::Page};
use crate::{
    App, Builder, Store,
    interceptor::{Flow, Interceptor, Turn},
    plugin::share,
    testing::test_store::TestHost,
};

pub(super) type Actions<A> = Box<dyn Fn(&A, &mut Dice) -> Vec<<A as App>::Event>>;
/// It sees the db and the server's state.
pub(super) type Rule<A> = (&'static str, Box<dyn Fn(&A, &dyn Any) -> bool>);
/// Adds to the builder for the tab with this index.
pub(super) type Addition<'a> = &'a dyn Fn(usize, Box<dyn Any>) -> Box<dyn Any>;

pub(super) struct Release<A: App> {
    pub(super) store: Box<dyn Fn() -> Builder<A>>,
    pub(super) actions: Actions<A>,
    pub(super) always: Vec<Rule<A>>,
    pub(super) at_rest: Vec<Rule<A>>,
}

pub(super) trait AnyRelease {
    fn open<'a>(
        &'a self,
        page: &Rc<Page>,
        add: Addition<'_>,
        server: &mut dyn Server,
    ) -> Box<dyn Running + 'a>;
}

pub(super) trait Running {
    /// Dispatches what a user does next, and names it.
    fn act(&self, dice: &mut Dice) -> Vec<String>;
    fn broken_rule(&self, is_at_rest: bool, server: &dyn Any) -> Option<&'static str>;
    fn claims(&self) -> Result<Vec<String>, String>;
    fn is_held(&self) -> bool;
    fn store(&self) -> &dyn Any;
    /// The name of a shared part that the store of another tab of this release has otherwise.
    fn disagreement(&self, _other: &dyn Any) -> Option<(String, [String; 2])> {
        None
    }
}

pub(super) struct Counter(pub(super) Rc<Page>);

impl<A: App> Interceptor<A> for Counter {
    fn before(&mut self, event: &A::Event, _: &mut Turn<'_, A>) -> Flow {
        self.0.count_event(event);
        Flow::Continue
    }
}

struct Observer(Rc<Page>);

impl<A: App + Serialize> Interceptor<A> for Observer {
    fn after(&mut self, turn: &mut Turn<'_, A>) {
        let mut standing = self.0.standing_claims.borrow_mut();
        if !standing.is_empty()
            && let Ok(now) = claims::of(turn.db)
        {
            standing.retain(|claim| now.contains(claim));
        }
    }
}

impl<A: App + Serialize> AnyRelease for Release<A> {
    #[cfg_attr(not(all(feature = "ssr", not(target_arch = "wasm32"))), expect(unused_variables))]
    fn open<'a>(
        &'a self,
        page: &Rc<Page>,
        add: Addition<'_>,
        server: &mut dyn Server,
    ) -> Box<dyn Running + 'a> {
        let builder = add(page.tab, Box::new((self.store)())).downcast::<Builder<A>>();
        let builder = builder
            .expect("an addition keeps the builder's type")
            .host(TestHost(page.host.clone()))
            .with(page.history.clone())
            .intercept_first(Observer(page.clone()))
            .intercept_first(Counter(page.clone()))
            .without_console()
            .observe_errors(share!(page, move |error| {
                page.outside.errors.borrow_mut().push((page.tab, error.clone()));
            }))
            .or_else(page.coeffects(), share!(page, move |fx, sink| page.perform(fx, sink)));
        #[cfg(all(feature = "ssr", not(target_arch = "wasm32")))]
        if let Some(json) = super::served::snapshot(&self.store, page, server) {
            let store = crate::ssr::takeover::start_without_a_view(builder, &json);
            return Box::new(Opened { release: self, store });
        }
        Box::new(Opened { release: self, store: builder.start() })
    }
}

struct Opened<'a, A: App> {
    release: &'a Release<A>,
    store: Store<A>,
}

/// Not by dropping the store, whose error sink is gone by the time that it stops.
impl<A: App> Drop for Opened<'_, A> {
    fn drop(&mut self) {
        self.store.stop();
    }
}

impl<A: App + Serialize> Running for Opened<'_, A> {
    fn act(&self, dice: &mut Dice) -> Vec<String> {
        let events = (self.release.actions)(&self.store.db(), dice);
        let names = events.iter().map(|event| format!("{event:?}")).collect();
        events.into_iter().for_each(|event| self.store.dispatch(event));
        names
    }

    fn broken_rule(&self, is_at_rest: bool, server: &dyn Any) -> Option<&'static str> {
        let rules = if is_at_rest { &self.release.at_rest } else { &self.release.always };
        rules.iter().find(|(_, holds)| !holds(&self.store.db(), server)).map(|(name, _)| *name)
    }

    fn claims(&self) -> Result<Vec<String>, String> {
        claims::of(&*self.store.db()).map_err(|error| error.to_string())
    }

    fn is_held(&self) -> bool {
        self.store.is_held()
    }

    fn store(&self) -> &dyn Any {
        &self.store
    }

    #[cfg(feature = "persist")]
    fn disagreement(&self, other: &dyn Any) -> Option<(String, [String; 2])> {
        use crate::persist::shared_part::SharedPart;

        let other: &Store<A> = other.downcast_ref()?;
        let pairs =
            self.store.extensions::<SharedPart<A>>().zip(other.extensions::<SharedPart<A>>());
        pairs.filter(|(own, theirs)| (own.is_in_step)() && (theirs.is_in_step)()).find_map(
            |(own, _)| Some((own.name.clone(), (own.difference)(&self.store.db(), &other.db())?)),
        )
    }
}
