use std::{
    any::Any,
    fmt::{self, Debug},
    marker::PhantomData,
    rc::Rc,
};

use crate::{
    Subscription, Table, Value,
    platform::ForTools,
    subscription::{
        Node, Root, Source,
        sight::{Clue, spot_of},
    },
};

/// Each takes some of the stack, which in a browser cannot grow.
const MOST_OPERATORS: usize = 256;

/// What an operator makes: a subscription to the db `A` whose value is a `T`.
///
/// It only describes one. Chains of the same functions and equal arguments share their work,
/// wherever they were written. An operator panics if the chain has 256 already.
#[must_use = "this only describes a subscription: pass it to `store.subscribe` or `q.get`"]
pub struct Live<A, T> {
    node: Rc<Define>,
    operators: usize,
    types: PhantomData<fn(&A) -> T>,
}

type Define = dyn Fn(&Root) -> Rc<Node>;

impl<A, T> Live<A, T> {
    /// The node that `derive` defines on that of `source`.
    pub(super) fn on<Form>(
        source: impl Subscription<A, Form> + Clone,
        derive: impl Fn(&Rc<Node>, &Root) -> Rc<Node> + 'static,
    ) -> Self {
        let operators = source.operator_count() + 1;
        assert!(
            operators <= MOST_OPERATORS,
            "a chain has more than 256 operators: give one of them a list as its argument"
        );
        let node = Rc::new(move |root: &Root| derive(&source.clone().source(root).0, root));
        Self { node, operators, types: PhantomData }
    }
}

impl<A, K: 'static, V: 'static> Live<A, Table<K, V>> {
    /// Lets the debugger see its first rows.
    pub(super) fn with_rows(self) -> Self {
        const SHOWN: usize = 20;
        if ForTools::<()>::default().get().is_none() {
            return self;
        }
        let rows = |value: &dyn Any| {
            let table = value.downcast_ref::<Table<K, V>>()?;
            Some((table.len(), table.values().take(SHOWN).map(spot_of).collect()))
        };
        let define = self.node;
        let node = Rc::new(move |root: &Root| {
            let node = define(root);
            node.note(|clue| Clue { rows: Some(rows), ..clue });
            node
        });
        Self { node, ..self }
    }
}

pub struct LiveForm;

impl<A: 'static, T: Value> Subscription<A, LiveForm> for Live<A, T> {
    type Output = T;

    fn source(self, root: &Root) -> Source {
        Source((self.node)(root))
    }

    fn operator_count(&self) -> usize {
        self.operators
    }
}

impl<A, T> Clone for Live<A, T> {
    fn clone(&self) -> Self {
        Self { node: self.node.clone(), operators: self.operators, types: PhantomData }
    }
}

impl<A, T> Debug for Live<A, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Live").finish_non_exhaustive()
    }
}
