//! A brake that leaves each decision to the test.

use std::{cell::RefCell, rc::Rc};

use leptos_domino::{
    App, Builder,
    brake::{Brake, Halt},
    testing::TestStore,
};

pub struct Kept<A: App>(pub Rc<RefCell<Option<Halt<A>>>>);

impl<A: App> Kept<A> {
    pub fn take(&self) -> Halt<A> {
        self.0.take().expect("the store is not held")
    }
}

pub fn held<A: App<Event: Clone>>(builder: Builder<A>) -> (TestStore<A>, Kept<A>) {
    let kept = Rc::new(RefCell::new(None));
    let own = kept.clone();
    let brake = Brake::new(move |halt, _| drop(own.replace(Some(halt))));
    (builder.with(brake.even_if_handled()).test(), Kept(kept))
}
