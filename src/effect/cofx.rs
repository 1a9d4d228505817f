use std::{
    any::{Any, TypeId},
    fmt::{self, Debug},
    ops::Range,
    rc::Rc,
};

use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value;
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

/// Stands between a handler and its coeffects. It is told the name of one, and calls back with its
/// offers. It gets the JSON of what the handler got.
type Tap = Rc<dyn Fn(&str, &mut dyn FnMut(Offers<'_>) -> Option<Value>)>;

/// JSON to use in place of a coeffect's value: the first that fits.
pub(crate) type Offers<'a> = &'a mut dyn Iterator<Item = Value>;

/// Without a tool that taps, a bundle must not hold the code that serialises coeffects.
const MAY_BE_TAPPED: bool = cfg!(any(feature = "recorder", feature = "cards"))
    || cfg!(feature = "devtools") && cfg!(any(debug_assertions, not(target_arch = "wasm32")));

type Source<C> = Box<dyn Fn(&C) -> <C as Cofx>::Value>;

/// A handler's only door to time, randomness, ids and stored values.
///
/// Each value is computed when it is asked for. A store replaces sources with
/// [`Builder::reg_cofx`](crate::Builder::reg_cofx).
#[derive(Clone, Default)]
pub struct Coeffects {
    replaced: Vec<(TypeId, Rc<dyn Any>)>,
    pub(crate) tap: Option<Tap>,
    #[cfg(feature = "ssr")]
    pub(crate) is_of_a_server: bool,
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
        let (true, Some(tap)) = (MAY_BE_TAPPED, &self.tap) else { return self.read(&cofx) };
        let mut value = None;
        tap(&format!("{cofx:?}"), &mut |offers| {
            let given = offers.flat_map(serde_json::from_value).next();
            serde_json::to_value(value.insert(given.unwrap_or_else(|| self.read(&cofx)))).ok()
        });
        value.unwrap_or_else(|| self.read(&cofx))
    }

    /// A fact that is seldom so, as a coeffect that a tap sees only when it is.
    #[cfg(feature = "undo")]
    pub(crate) fn flag(&self, name: &str, mut is_set: bool) -> bool {
        if let (true, Some(tap)) = (MAY_BE_TAPPED, &self.tap) {
            tap(name, &mut |offers| {
                is_set |= offers.next().is_some();
                is_set.then_some(Value::Bool(true))
            });
        }
        is_set
    }

    fn read<C: Cofx>(&self, cofx: &C) -> C::Value {
        match self.source(TypeId::of::<C>()).and_then(|source| source.downcast_ref::<Source<C>>()) {
            Some(source) => source(cofx),
            None => platform::outside_a_page(|| cofx.read(), || no_browser(cofx)),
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

    /// Whether the store runs only to render a page.
    #[cfg(feature = "persist")]
    pub(crate) fn is_of_a_server(&self) -> bool {
        #[cfg(feature = "ssr")]
        return self.is_of_a_server;
        #[cfg(not(feature = "ssr"))]
        return false;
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

fn no_browser<C: Cofx>(cofx: &C) -> String {
    let name = std::any::type_name::<C>().split('<').next().unwrap_or_default();
    let name = name.rsplit("::").next().unwrap_or_default();
    format!(
        "the coeffect `{cofx:?}` needs a browser: replace it, with `.reg_cofx(|_: &{name}| …)` on \
         the store's builder or `.with(|_: &{name}| …)` on `Coeffects`"
    )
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
