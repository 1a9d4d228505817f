//! What `switch_view!` is made of.

use leptos::{
    either::Either,
    prelude::{AnyView, IntoView, Track, untrack},
};

use super::Sub;
use crate::Value;

impl<T: Value> Sub<T> {
    /// Builds `view` anew whenever `arm` gives another number.
    #[doc(hidden)]
    pub fn by_arm(
        self,
        arm: impl Fn(&T) -> usize + 'static,
        view: impl Fn(usize) -> AnyView + Send + 'static,
    ) -> impl IntoView {
        let (arm, mut is_left) = (self.map(arm), false);
        move || {
            arm.track();
            let view = untrack(|| view(*arm.reader().get()));
            // Or Leptos would give this arm the elements of the last, if they are alike.
            is_left ^= true;
            if is_left { Either::Left(view) } else { Either::Right(view) }
        }
    }

    /// A part that is there now, and keeps its last value when it is gone.
    #[doc(hidden)]
    #[track_caller]
    pub fn bound<U: ToOwned<Owned: Value> + PartialEq + ?Sized + 'static>(
        self,
        pick: impl Fn(&T) -> Option<&U> + 'static,
    ) -> Sub<U::Owned> {
        Sub::new(self.reader().last(pick))
    }
}
