use std::{iter, rc::Rc};

use serde_json::Value;

use crate::{App, Builder, effect::Offers};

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
            let mut got = None;
            let mut read = |offers: Offers<'_>| {
                got = read(&mut offers.chain(iter::once_with(|| tape.play(name)).flatten()));
                got.clone()
            };
            match &earlier {
                Some(earlier) => earlier(name, &mut read),
                None => drop(read(&mut iter::empty())),
            }
            got.inspect(|value| tape.record(name, value));
        }));
        self
    }
}
