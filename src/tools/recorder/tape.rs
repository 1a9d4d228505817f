use std::rc::Rc;

use serde_json::Value;

use crate::{App, Builder};

/// What records coeffects and plays them back. Each is named by its `Debug` output.
pub trait Tape {
    /// A value to use in place of reading the coeffect.
    fn play(&self, cofx: &str) -> Option<Value>;

    /// The value that the coeffect gave.
    fn record(&self, cofx: &str, value: &Value);
}

impl<A: App> Builder<A> {
    /// Lets `tape` see and supply the values of all coeffects.
    #[doc(hidden)]
    pub fn tape_cofx(mut self, tape: Rc<dyn Tape>) -> Self {
        let earlier = self.blueprint.cx.tap.take();
        self.blueprint.cx.tap = Some(Rc::new(move |name, read| {
            let mut read = |played: Option<Value>| {
                read(played.or_else(|| tape.play(name))).inspect(|value| tape.record(name, value))
            };
            match &earlier {
                Some(earlier) => earlier(name, &mut read),
                None => drop(read(None)),
            }
        }));
        self
    }
}
