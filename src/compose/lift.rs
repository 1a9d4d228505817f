//! How a child's effects become its parent's.

use std::{any::Any, rc::Rc};

use crate::{App, Effects, Key, effect::step::Alive};

/// Makes a child's effects the parent's: under `key`, and only while `get` finds the child.
pub(super) fn lift<P: App, C: App>(
    effects: Option<Effects<C::Event>>,
    key: impl FnOnce() -> Key,
    get: impl Fn(&P) -> Option<&C> + Clone + 'static,
    wrap: impl Fn(C::Event) -> P::Event + 'static,
) -> Effects<P::Event> {
    let Some(effects) = effects.filter(|effects| !effects.steps.is_empty()) else {
        return Effects::none();
    };
    let widen = move |of_child: Alive| -> Alive {
        let get = get.clone();
        Rc::new(move |db: &dyn Any| {
            db.downcast_ref().and_then(&get).is_some_and(|child| of_child(child))
        })
    };
    effects.map(wrap).scoped_while(key(), Some(widen(Rc::new(|_| true))), widen)
}
