//! The browser's sources and coeffects, for a test or a simulation.

use std::{any::Any, cell::RefCell, rc::Rc};

use crate::{
    Coeffects, Fx, Timestamp,
    browser::{
        Date, InView, Language, MediaQuery, Shortcut, TimeZone, Today, WindowSize, chord::Chord,
    },
    effect::{AnyFx, ReplySink},
};

pub(super) type Source = Rc<(Box<dyn AnyFx>, Rc<dyn ReplySink>)>;

#[derive(Default)]
pub(super) struct Sources(RefCell<Vec<Source>>);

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
            sink.send(Box::new((1280_u32, 800_u32)));
        } else if any.is::<MediaQuery>() {
            sink.send(Box::new(false));
        } else if !any.is::<InView>() {
            return Some(fx);
        }
        self.add(fx, sink);
        None
    }

    pub(super) fn add(&self, fx: Box<dyn AnyFx>, sink: &Rc<dyn ReplySink>) {
        self.0.borrow_mut().push(Rc::new((fx, sink.clone())));
    }

    #[cfg(feature = "simulator")]
    pub(super) fn end(&self, source: &Source) {
        let kept = self.0.take().into_iter().filter(|other| !Rc::ptr_eq(other, source));
        self.0.replace(kept.collect());
    }

    /// Oldest first.
    pub(super) fn running(&self) -> Vec<Source> {
        let mut all = self.0.borrow_mut();
        all.retain(|source| !source.1.is_cancelled());
        all.clone()
    }

    pub(super) fn emit<F: Fx<Output: Clone> + PartialEq>(&self, fx: &F, output: F::Output) -> bool {
        let mut equal = self.running();
        equal.retain(|source| of(source) == Some(fx));
        equal.iter().for_each(|source| source.1.send(Box::new(output.clone())));
        !equal.is_empty()
    }

    /// As in a page, only one gets it: the oldest for a part of the page, or else the oldest.
    pub(super) fn press(&self, chord: &Chord) -> bool {
        let ranked = self.running().into_iter().filter_map(|source| {
            let shortcut: &Shortcut = of(&source)?;
            (Chord::parse(&shortcut.keys).as_ref() == Ok(chord)).then_some(())?;
            Some((shortcut.within.is_none(), source))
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
