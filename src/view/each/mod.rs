//! Keyed lists.

mod list;
mod order;
mod owners;

use std::{fmt::Debug, hash::Hash, rc::Rc};

use leptos::{
    prelude::*,
    tachys::{
        html::attribute::{Attribute, any_attribute::AnyAttribute},
        hydration::Cursor,
        reactive_graph::ReactiveFunction,
        view::{Position, PositionState},
    },
    web_sys::{Element, Node},
};
use send_wrapper::SendWrapper;

use self::list::List;
use super::context::report;
use crate::StoreError;

/// Shows a row for each key, in order.
///
/// A row is built once, and keeps its DOM nodes for as long as its key stays. A change of order
/// moves as few rows as possible. A key that occurs twice is shown once, and
/// [reported](StoreError::DuplicateKey).
///
/// ```
/// use leptos_domino::prelude::*;
///
/// #[component]
/// fn Tags(tags: Sub<Vec<String>>) -> impl IntoView {
///     view! {
///         <ul>
///             <Each keys=tags let:tag>
///                 <li>{tag}</li>
///             </Each>
///         </ul>
///     }
/// }
/// ```
#[component]
pub fn Each<Keys, K, F, V>(
    /// The keys: a [`Sub`](crate::Sub), or a closure that reads any signals.
    keys: Keys,
    /// The view of one row.
    children: F,
) -> impl IntoView
where
    Keys: ReactiveFunction<Output: IntoIterator<Item = K>>,
    K: Clone + Eq + Hash + Debug + Send + 'static,
    F: Fn(K) -> V + 'static,
    V: IntoView + 'static,
{
    let mut keys = keys;
    let row: SendWrapper<Rc<dyn Fn(K) -> V>> = SendWrapper::new(Rc::new(children));
    // Rows must outlive each run of the closure, so they belong to the owner outside it.
    let owner = Owner::current().unwrap_or_default();
    move || Rows {
        keys: keys.invoke().into_iter().collect(),
        row: row.clone(),
        owner: owner.clone(),
    }
}

struct Rows<K, V> {
    keys: Vec<K>,
    row: SendWrapper<Rc<dyn Fn(K) -> V>>,
    owner: Owner,
}

struct RowsState<K> {
    keys: Vec<K>,
    list: List,
}

impl<K: Clone + Eq + Hash + Debug, V: Render<State: 'static>> Render for Rows<K, V> {
    type State = RowsState<K>;

    fn build(self) -> RowsState<K> {
        let mut state = RowsState { keys: Vec::new(), list: List::new(self.owner.clone()) };
        self.rebuild(&mut state);
        state
    }

    fn rebuild(self, state: &mut RowsState<K>) {
        let mut keys = self.keys;
        let places = order::new_places(&state.keys, &mut keys, &mut |key| {
            report(StoreError::DuplicateKey { key: format!("{key:?}") });
        });
        state.list.arrange(&places, keys.len(), &|index| {
            Box::new((self.row)(keys[index].clone()).build())
        });
        state.keys = keys;
    }
}

impl<K> Mountable for RowsState<K> {
    fn unmount(&mut self) {
        self.list.unmount();
    }

    fn mount(&mut self, parent: &Element, marker: Option<&Node>) {
        self.list.mount(parent, marker);
    }

    fn insert_before_this(&self, child: &mut dyn Mountable) -> bool {
        self.list.insert_before_this(child)
    }

    fn elements(&self) -> Vec<Element> {
        self.list.elements()
    }
}

impl<K, V> RenderHtml for Rows<K, V>
where
    K: Clone + Eq + Hash + Debug + Send + 'static,
    V: RenderHtml + 'static,
{
    type AsyncOutput = Self;
    type Owned = Self;

    const MIN_LENGTH: usize = 0;

    fn dry_resolve(&mut self) {}

    async fn resolve(self) -> Self {
        self
    }

    fn to_html_with_buf(
        self,
        buf: &mut String,
        position: &mut Position,
        escape: bool,
        mark_branches: bool,
        attrs: Vec<AnyAttribute>,
    ) {
        for key in self.keys {
            let attrs = attrs.clone();
            let write =
                || (self.row)(key).to_html_with_buf(buf, position, escape, mark_branches, attrs);
            self.owner.child().with(write);
        }
    }

    fn hydrate<const FROM_SERVER: bool>(self, _: &Cursor, _: &PositionState) -> RowsState<K> {
        panic!("<Each> cannot be hydrated: Domino renders on the client")
    }

    fn into_owned(self) -> Self {
        self
    }
}

/// An attribute on the list goes to each row.
impl<K, V> AddAnyAttr for Rows<K, V>
where
    K: Clone + Eq + Hash + Debug + Send + 'static,
    V: RenderHtml + 'static,
{
    type Output<NewAttr: Attribute> = Rows<K, V::Output<NewAttr::CloneableOwned>>;

    fn add_any_attr<NewAttr: Attribute>(self, attr: NewAttr) -> Self::Output<NewAttr> {
        let (attr, row) = (attr.into_cloneable_owned(), self.row.take());
        let row = Rc::new(move |key| row(key).add_any_attr(attr.clone()));
        Rows { keys: self.keys, row: SendWrapper::new(row), owner: self.owner }
    }
}
