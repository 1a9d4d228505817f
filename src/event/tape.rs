use std::rc::Rc;

use serde_json::Value;

use super::Cofx;
#[cfg(feature = "undo")]
use super::repair::Occasion;

/// With only the devtools, a release bundle must not hold the code that serialises coeffects.
pub(super) const IN_USE: bool = cfg!(any(
    feature = "recorder",
    feature = "cards",
    debug_assertions,
    not(target_arch = "wasm32")
));

/// What records coeffects and plays them back. Each is named by its `Debug` output.
pub trait Tape {
    /// A value to use in place of reading the coeffect.
    fn play(&self, cofx: &str) -> Option<Value>;

    /// The value that the coeffect gave.
    fn record(&self, cofx: &str, value: &Value);
}

pub(super) fn through<C: Cofx>(
    tapes: &[Rc<dyn Tape>],
    cofx: &C,
    read: impl FnOnce() -> C::Value,
) -> C::Value {
    let name = format!("{cofx:?}");
    let played = tapes.iter().find_map(|tape| serde_json::from_value(tape.play(&name)?).ok());
    let value = played.unwrap_or_else(read);
    if let Ok(json) = serde_json::to_value(&value) {
        tapes.iter().for_each(|tape| tape.record(&name, &json));
    }
    value
}

/// Only an occasion that is not the ordinary one is recorded, as a coeffect that is true.
#[cfg(feature = "undo")]
pub(super) fn occasion(tapes: &[Rc<dyn Tape>], actual: Occasion) -> Occasion {
    for (name, occasion) in [("IsLoad", Occasion::Load), ("IsRepair", Occasion::Repair)] {
        if actual == occasion || tapes.iter().any(|tape| tape.play(name).is_some()) {
            tapes.iter().for_each(|tape| tape.record(name, &true.into()));
            return occasion;
        }
    }
    Occasion::Ordinary
}
