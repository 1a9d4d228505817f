//! What a builder collects, and an engine is made of.

use std::{any::Any, rc::Rc};

use super::{Replacement, StoreError, dispatcher::Outlet, runner::Interpreters};
use crate::{
    effect::{Coeffects, Effects},
    event::{App, interceptor::Interceptor},
    platform::Host,
    subscription::Root,
};

type StartHook<A> = Box<dyn FnOnce(&mut A, &Coeffects) -> Effects<<A as App>::Event>>;
pub(super) type StopHook<A> = Box<dyn FnOnce(&A) -> Effects<<A as App>::Event>>;
pub(super) type ReplaceHook<A> = Box<dyn Fn(&Replacement<'_, A>) -> Effects<<A as App>::Event>>;
pub(super) type ErrorSink<E> = Box<dyn Fn(&StoreError) -> Effects<E>>;
pub(super) type ChangeHook<E> = Box<dyn FnMut(Change) -> Effects<E>>;
type NewChangeHook<E> = Box<dyn FnOnce(&Root) -> ChangeHook<E>>;

/// What changed a subscription, as [`Builder::on_change`](crate::Builder::on_change) is told.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Change {
    /// The app's own doing.
    Event,
    /// [`Store::replace_db`](crate::Store::replace_db), which should save and send nothing.
    Replacement,
}

pub(crate) struct Blueprint<A: App> {
    pub(super) db: A,
    pub(super) host: Option<Rc<dyn Host>>,
    pub(super) queue_limit: usize,
    pub(crate) cx: Coeffects,
    pub(super) interpreters: Interpreters,
    pub(super) interceptors: Vec<Box<dyn Interceptor<A>>>,
    pub(super) ignition: Ignition<A>,
    pub(super) on_stop: Vec<StopHook<A>>,
    pub(super) on_replace: Vec<ReplaceHook<A>>,
    pub(super) on_error: ErrorSink<A::Event>,
    /// What the layers above keep with the store.
    pub(crate) extensions: Vec<Box<dyn Any>>,
}

/// What is used up as the store starts.
pub(super) struct Ignition<A: App> {
    pub(super) outlet: Rc<Outlet>,
    pub(super) on_start: Vec<StartHook<A>>,
    pub(super) on_change: Vec<NewChangeHook<A::Event>>,
}

impl<A: App> Blueprint<A> {
    pub(super) fn new(db: A) -> Self {
        Self {
            db,
            host: None,
            queue_limit: 2_000_000,
            cx: Coeffects::new(),
            interpreters: Interpreters::default(),
            interceptors: Vec::new(),
            ignition: Ignition {
                outlet: Rc::default(),
                on_start: Vec::new(),
                on_change: Vec::new(),
            },
            on_stop: Vec::new(),
            on_replace: Vec::new(),
            extensions: Vec::new(),
            on_error: Box::new(|error| {
                error.log();
                Effects::none()
            }),
        }
    }
}
