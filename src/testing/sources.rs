//! The browser's sources and coeffects, for a test or a simulation.

use std::{
    any::Any,
    cell::{Cell, RefCell},
    rc::{Rc, Weak},
};

use crate::{
    Coeffects, Fx, Timestamp,
    browser::{
        Date, InView, Language, MediaQuery, Modal, Shortcut, TimeZone, Today, WindowSize,
        chord::Chord,
    },
    effect::{AnyFx, ReplySink},
};

pub(super) type Source = Rc<(Box<dyn AnyFx>, Rc<dyn ReplySink>)>;

#[derive(Default)]
pub(super) struct Sources {
    all: RefCell<Vec<Source>>,
    /// Of each [`Modal`] so far.
    modals: RefCell<Vec<Weak<dyn ReplySink>>>,
    window: Cell<Option<(u32, u32)>>,
    matching: RefCell<Vec<MediaQuery>>,
}

impl Sources {
    /// Takes `fx` if it is a source, and otherwise gives it back.
    pub(super) fn take(
        &self,
        fx: Box<dyn AnyFx>,
        sink: &Rc<dyn ReplySink>,
    ) -> Option<Box<dyn AnyFx>> {
        let any: &dyn Any = &*fx;
        if let Some(shortcut) = any.downcast_ref::<Shortcut>() {
            if let Err(why) = Chord::parse(&shortcut.keys) {
                sink.fail(why);
                return None;
            }
        } else if any.is::<WindowSize>() {
            sink.send(Box::new(self.window.get().unwrap_or((1280, 800))));
        } else if let Some(query) = any.downcast_ref::<MediaQuery>() {
            let matches = self.matching.borrow().contains(query);
            sink.send(Box::new(matches));
        } else if any.is::<Modal>() {
            self.modals.borrow_mut().push(Rc::downgrade(sink));
            return Some(fx);
        } else if !any.is::<InView>() {
            return Some(fx);
        }
        self.add(fx, sink);
        None
    }

    pub(super) fn add(&self, fx: Box<dyn AnyFx>, sink: &Rc<dyn ReplySink>) {
        self.all.borrow_mut().push(Rc::new((fx, sink.clone())));
    }

    #[cfg(feature = "simulator")]
    pub(super) fn end(&self, source: &Source) {
        let kept = self.all.take().into_iter().filter(|other| !Rc::ptr_eq(other, source));
        self.all.replace(kept.collect());
    }

    /// Oldest first.
    pub(super) fn running(&self) -> Vec<Source> {
        let mut all = self.all.borrow_mut();
        all.retain(|source| !source.1.is_cancelled());
        all.clone()
    }

    pub(super) fn emit<F: Fx<Output: Clone> + PartialEq>(&self, fx: &F, output: F::Output) -> bool {
        self.remember(fx, &output);
        let mut equal = self.running();
        equal.retain(|source| of(source) == Some(fx));
        equal.iter().for_each(|source| source.1.send(Box::new(output.clone())));
        !equal.is_empty()
    }

    /// For the sources that start later.
    pub(super) fn remember(&self, fx: &dyn Any, output: &dyn Any) {
        if fx.is::<WindowSize>() {
            self.window.set(output.downcast_ref().copied());
        } else if let Some(query) = fx.downcast_ref::<MediaQuery>() {
            let mut matching = self.matching.borrow_mut();
            matching.retain(|other| other != query);
            matching.extend((output.downcast_ref() == Some(&true)).then(|| query.clone()));
        }
    }

    /// As in a page, only one gets it: the oldest for a part of the page, or else the oldest.
    pub(super) fn press(&self, chord: &Chord) -> bool {
        let is_open =
            |modal: &Weak<dyn ReplySink>| modal.upgrade().is_some_and(|it| !it.is_cancelled());
        let has_modal = self.modals.borrow().iter().any(is_open);
        let ranked = self.running().into_iter().filter_map(|source| {
            let shortcut: &Shortcut = of(&source)?;
            (Chord::parse(&shortcut.keys).as_ref() == Ok(chord)).then_some(())?;
            (shortcut.within.is_some() || !has_modal).then_some((shortcut.within.is_none(), source))
        });
        ranked.min_by_key(|(rank, _)| *rank).map(|(_, it)| it.1.send(Box::new(()))).is_some()
    }
}

pub(super) fn of<F: Fx>(source: &Source) -> Option<&F> {
    (&*source.0 as &dyn Any).downcast_ref()
}

/// A user in Greenwich, who has no summer time.
pub(super) fn locale(now: impl Fn() -> Timestamp + 'static) -> Coeffects {
    Coeffects::new()
        .with(move |_: &Today| Date::in_utc(now()))
        .with(|_: &TimeZone| "UTC".to_owned())
        .with(|_: &Language| "en-US".to_owned())
}
