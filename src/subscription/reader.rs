use std::{
    fmt::{self, Debug},
    marker::PhantomData,
    rc::Rc,
    sync::Arc,
};

use super::{Node, Root, Subscription, keyed, roster::Member};
use crate::{
    Value,
    effect::{Key, home::Field},
    table::{Table, TableKey},
};

impl Root {
    pub(crate) fn subscribe<A, Form, S: Subscription<A, Form>>(&self, it: S) -> Reader<S::Output> {
        Reader::new(it.source(self).0)
    }

    pub(crate) fn entry<A, Form, S, K, V>(&self, table: S, key: K) -> Reader<V>
    where
        S: Subscription<A, Form, Output = Table<K, V>>,
        K: TableKey,
        V: Value + Default,
    {
        let entry = Reader::new(keyed::last_entry::<K, V>(&table.source(self).0, key));
        // Now, so that there is a last value if the entry goes before anything has read it.
        entry.hold.refresh();
        entry
    }

    /// Whichever subscription `choose` makes of the present value of `argument`.
    pub(crate) fn follow<
        A,
        Form,
        T: 'static,
        S: Subscription<A, Form>,
        F: Fn(&T) -> S + 'static,
    >(
        &self,
        argument: &Reader<T>,
        choose: F,
    ) -> Reader<S::Output> {
        let root = self.clone();
        Reader::new(argument.hold.0.anonymous::<F>(move |run| {
            let value = run.read(&run.with_parent(&choose).source(&root).0);
            value
                .and_then(|value| value.downcast::<S::Output>().ok())
                .is_some_and(|value| run.offer_shared(&value))
        }))
    }

    /// A part of the db that keeps its last value when it is gone. It must be there now. Those
    /// with the same `field` are one.
    pub(crate) fn part<A: 'static, T: Value + Clone>(
        &self,
        field: Field,
        get: impl Fn(&A) -> Option<&T> + 'static,
    ) -> Reader<T> {
        last_part(&self.node, Some(field), get)
    }
}

/// A live subscription outside any view, from [`Store::subscribe`](crate::Store::subscribe).
///
/// The subscription runs first when it is read, and is freed with its last reader.
pub struct Reader<T> {
    hold: Hold,
    value: PhantomData<fn() -> T>,
}

impl<T: 'static> Reader<T> {
    fn new(node: Rc<Node>) -> Self {
        Self { hold: Hold::new(node), value: PhantomData }
    }

    /// The value for the db as it is now.
    ///
    /// # Panics
    ///
    /// If it is read for the first time from inside a handler, which has the db to itself.
    #[track_caller]
    pub fn get(&self) -> Arc<T>
    where
        T: Value,
    {
        self.hold.refresh();
        self.hold
            .0
            .typed_value()
            .expect("a handler cannot subscribe: use `self.eval(subscription)`")
    }

    /// Calls `listener` when the value has changed, once for each run of the queue, until the
    /// result is dropped.
    pub fn on_change(&self, listener: impl Fn() + 'static) -> Listener {
        self.hold.listen(Member::new(listener))
    }

    /// A subscription of its own that is computed from this one.
    pub fn map<U: Value, F: Fn(&T) -> U + 'static>(&self, pick: F) -> Reader<U> {
        Reader::new(self.hold.0.anonymous::<F>(move |run| run.offer(run.with_parent(&pick))))
    }

    /// A part that must be there now, and keeps its last value when it is gone.
    pub(crate) fn last<
        U: ToOwned<Owned: Value> + PartialEq + ?Sized,
        F: Fn(&T) -> Option<&U> + 'static,
    >(
        &self,
        pick: F,
    ) -> Reader<U::Owned> {
        let part = Reader::new(self.hold.0.anonymous::<F>(move |run| {
            run.with_parent(|whole| pick(whole).is_some_and(|part| run.offer_copy(part)))
        }));
        part.hold.refresh();
        part
    }

    /// So that what does not read the value is compiled once for all types. [`get`](Self::get) panics
    /// unless the type is the first one again.
    pub(crate) fn retyped<U>(self) -> Reader<U> {
        Reader { hold: self.hold, value: PhantomData }
    }

    /// Counts the changes so far, in a way that only says whether there has been another.
    pub(crate) fn version(&self) -> u64 {
        self.hold.refresh();
        self.hold.0.changed_at()
    }

    /// Treats this value as the db of the feature whose effects are scoped by `key`.
    pub(crate) fn as_root(&self, parent: &Root, key: Key) -> Root {
        let key = parent.key().into_iter().cloned().fold(key, Key::within);
        let node = self.hold.0.shared::<Root, Key>(key, |_, run| {
            run.mirror_parent();
            true
        });
        Root { node }
    }
}

impl<T: Value + Clone> Reader<Option<T>> {
    /// The content, if there is any now. It keeps its last value when the option becomes `None`.
    pub(crate) fn content(&self) -> Option<Reader<T>> {
        self.get().is_some().then(|| last_part(&self.hold.0, None, Option::as_ref))
    }
}

fn last_part<W: 'static, T: Value + Clone>(
    whole: &Rc<Node>,
    field: Option<Field>,
    get: impl Fn(&W) -> Option<&T> + 'static,
) -> Reader<T> {
    let part = Reader::new(whole.shared::<T, _>(field, move |_, run| {
        run.with_parent(|whole| get(whole).is_some_and(|part| run.offer_copy(part)))
    }));
    part.hold.refresh();
    part
}

impl<T> Clone for Reader<T> {
    fn clone(&self) -> Self {
        Self { hold: Hold::new(self.hold.0.clone()), value: PhantomData }
    }
}

impl<T> Debug for Reader<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Reader({})", self.hold.0.label())
    }
}

/// Marks a node as wanted for its own sake.
struct Hold(Rc<Node>);

impl Hold {
    fn new(node: Rc<Node>) -> Self {
        node.readers.update(|readers| readers + 1);
        Self(node)
    }

    fn refresh(&self) {
        if let (false, Some(inputs)) = (self.0.is_current(), &self.0.graph.inputs) {
            inputs.with_db(&mut |db| _ = self.0.refresh(db));
        }
    }

    fn listen(&self, member: Rc<Member<dyn Fn()>>) -> Listener {
        self.refresh();
        self.0.listeners.join(&member);
        Listener { hold: Self::new(self.0.clone()), member }
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        self.0.readers.update(|readers| readers - 1);
    }
}

/// Keeps a callback listening to a subscription.
#[must_use = "the callback stops when this is dropped: keep it for as long as it should run"]
pub struct Listener {
    hold: Hold,
    member: Rc<Member<dyn Fn()>>,
}

impl Drop for Listener {
    fn drop(&mut self) {
        self.hold.0.listeners.leave(&self.member);
    }
}

impl Debug for Listener {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Listener({})", self.hold.0.label())
    }
}
