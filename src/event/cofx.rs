use std::{
    any::{Any, TypeId},
    fmt::{self, Debug},
    ops::Range,
    rc::Rc,
};

use serde::{Serialize, de::DeserializeOwned};
use uuid::Uuid;

use super::Timestamp;
use crate::platform;

/// A coeffect: something that a handler reads from the outside world.
///
/// ```
/// use leptos_domino::prelude::*;
///
/// #[derive(Debug)]
/// struct Width;
///
/// impl Cofx for Width {
///     type Value = Option<f64>;
///
///     fn read(&self) -> Option<f64> {
///         window().inner_width().ok()?.as_f64()
///     }
/// }
///
/// let cx = Coeffects::new().with(|_: &Width| Some(360.0));
/// assert_eq!(cx.get(Width), Some(360.0));
/// ```
pub trait Cofx: Debug + 'static {
    /// What the handler gets. It is plain data, so that a run can be recorded and replayed.
    type Value: Serialize + DeserializeOwned + 'static;

    /// Reads the real world. It is not called when the coeffect has been replaced.
    fn read(&self) -> Self::Value;
}

type Source<C> = Box<dyn Fn(&C) -> <C as Cofx>::Value>;

/// A handler's only door to time, randomness, ids and stored values.
///
/// Each value is computed when it is asked for. A store replaces sources with
/// [`Builder::reg_cofx`](crate::Builder::reg_cofx).
#[derive(Clone, Default)]
pub struct Coeffects {
    replaced: Vec<(TypeId, Rc<dyn Any>)>,
    #[cfg(any(feature = "recorder", feature = "devtools", feature = "cards"))]
    pub(crate) tapes: Vec<Rc<dyn super::Tape>>,
}

impl Coeffects {
    /// Coeffects that read the real world.
    pub fn new() -> Self {
        Self::default()
    }

    /// Replaces the source of one coeffect.
    #[must_use]
    pub fn with<C: Cofx>(mut self, source: impl Fn(&C) -> C::Value + 'static) -> Self {
        let source: Source<C> = Box::new(source);
        self.replaced.insert(0, (TypeId::of::<C>(), Rc::new(source)));
        self
    }

    /// Reads a coeffect.
    pub fn get<C: Cofx>(&self, cofx: C) -> C::Value {
        #[cfg(any(feature = "recorder", feature = "devtools", feature = "cards"))]
        if super::tape::IN_USE && !self.tapes.is_empty() {
            return super::tape::through(&self.tapes, &cofx, || self.read(&cofx));
        }
        self.read(&cofx)
    }

    fn read<C: Cofx>(&self, cofx: &C) -> C::Value {
        match self.source(TypeId::of::<C>()).and_then(|source| source.downcast_ref::<Source<C>>()) {
            Some(source) => source(cofx),
            None => cofx.read(),
        }
    }

    /// The current time: [`Now`].
    pub fn now(&self) -> Timestamp {
        self.get(Now)
    }

    /// A number from 0 up to, but not including, 1. It is made from [`Random`].
    pub fn random(&self) -> f64 {
        (self.get(Random) >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// A number in `range`, or its start if it is empty. It is made from [`Random`].
    pub fn random_in(&self, range: Range<usize>) -> usize {
        range.start + (self.random() * range.len() as f64) as usize
    }

    /// A fresh id: [`NewUuid`].
    pub fn uuid(&self) -> Uuid {
        self.get(NewUuid)
    }

    /// Takes over the sources of `defaults` that have not been replaced here.
    pub(crate) fn or(mut self, defaults: Self) -> Self {
        self.replaced.extend(defaults.replaced);
        self
    }

    fn source(&self, kind: TypeId) -> Option<&dyn Any> {
        self.replaced.iter().find(|(id, _)| *id == kind).map(|(_, source)| &**source)
    }
}

impl Debug for Coeffects {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Coeffects").finish_non_exhaustive()
    }
}

/// The coeffect for the time on the device's clock.
#[derive(Clone, Copy, Debug)]
pub struct Now;

impl Cofx for Now {
    type Value = Timestamp;

    fn read(&self) -> Timestamp {
        Timestamp::from_millis(platform::unix_millis())
    }
}

/// The coeffect for 64 random bits. They are quick to get, and not fit for secrets.
#[derive(Clone, Copy, Debug)]
pub struct Random;

impl Cofx for Random {
    type Value = u64;

    fn read(&self) -> u64 {
        platform::random_bits()
    }
}

/// The coeffect for a version 4 UUID, from the system's secure random source.
#[derive(Clone, Copy, Debug)]
pub struct NewUuid;

impl Cofx for NewUuid {
    type Value = Uuid;

    fn read(&self) -> Uuid {
        uuid::Builder::from_random_bytes(platform::secure_bytes()).into_uuid()
    }
}
