//! Keyed lists.

mod keys;
pub(super) mod list;
mod order;
mod owners;

use std::{fmt::Debug, hash::Hash, rc::Rc};

use leptos::{
    prelude::*,
    tachys::{
        html::attribute::{Attribute, any_attribute::AnyAttribute},
        hydration::Cursor,
        view::{Position, PositionState},
    },
    web_sys::{Element, Node},
};
use send_wrapper::SendWrapper;

use self::{
    keys::{KeySource, Keys},
    list::List,
};

/// Shows a row for each key, in order.
///
/// A row is built once, and keeps its DOM nodes for as long as its key stays. A change of order
/// moves as few rows as possible. A key that occurs twice is shown once, and
/// [reported](crate::StoreError::DuplicateKey).
///
/// Given a [`Table`](crate::Table), such as a [live collection](crate::live), it shows a row for each
/// of its keys, and looks only at those that came, went or moved.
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
    /// The keys: a [`Sub`](crate::Sub) of a table or a list, or a closure that reads any signals.
    keys: Keys,
    /// The view of one row.
    children: F,
) -> impl IntoView
where
    Keys: KeySource<Key = K>,
    K: Clone + Eq + Hash + Debug + Send + 'static,
    F: Fn(K) -> V + 'static,
    V: IntoView + 'static,
{
    let mut keys = keys;
    let row: SendWrapper<Rc<dyn Fn(K) -> V>> = SendWrapper::new(Rc::new(children));
    // Rows must outlive each run of the closure, so they belong to the owner outside it.
    let owner = Owner::current().unwrap_or_default();
    move || Rows { keys: keys.read(), row: row.clone(), owner: owner.clone() }
}

struct Rows<K, L, V> {
    keys: L,
    row: SendWrapper<Rc<dyn Fn(K) -> V>>,
    owner: Owner,
}

struct RowsState<L> {
    keys: L,
    list: List,
}

impl<K, L: Keys<K>, V: Render<State: 'static>> Render for Rows<K, L, V> {
    type State = RowsState<L>;

    fn build(self) -> RowsState<L> {
        let mut state = RowsState { keys: L::default(), list: List::new(self.owner.clone()) };
        self.rebuild(&mut state);
        state
    }

    fn rebuild(self, state: &mut RowsState<L>) {
        let mut keys = self.keys;
        state.list.arrange(&keys.splice_from(&state.keys), &|index| {
            Box::new((self.row)(keys.key(index).expect("a splice stays within its keys")).build())
        });
        state.keys = keys;
    }
}

impl<L> Mountable for RowsState<L> {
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

impl<K: 'static, L: Keys<K>, V: RenderHtml + 'static> RenderHtml for Rows<K, L, V> {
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
        let mut keys = self.keys;
        for key in (0..keys.settle()).map_while(|index| keys.key(index)) {
            let attrs = attrs.clone();
            let write =
                || (self.row)(key).to_html_with_buf(buf, position, escape, mark_branches, attrs);
            self.owner.child().with(write);
        }
        if escape {
            List::write_end(buf, position);
        }
    }

    fn hydrate<const FROM_SERVER: bool>(
        self,
        cursor: &Cursor,
        position: &PositionState,
    ) -> RowsState<L> {
        let mut keys = self.keys;
        let list = List::hydrate(self.owner, keys.settle(), cursor, position, &|index| {
            let row = (self.row)(keys.key(index).expect("there are that many keys"));
            Box::new(row.hydrate::<FROM_SERVER>(cursor, position))
        });
        RowsState { keys, list }
    }

    fn into_owned(self) -> Self {
        self
    }
}

/// An attribute on the list goes to each row.
impl<K: 'static, L: Keys<K>, V: RenderHtml + 'static> AddAnyAttr for Rows<K, L, V> {
    type Output<NewAttr: Attribute> = Rows<K, L, V::Output<NewAttr::CloneableOwned>>;

    fn add_any_attr<NewAttr: Attribute>(self, attr: NewAttr) -> Self::Output<NewAttr> {
        let (attr, row) = (attr.into_cloneable_owned(), self.row.take());
        let row = Rc::new(move |key| row(key).add_any_attr(attr.clone()));
        Rows { keys: self.keys, row: SendWrapper::new(row), owner: self.owner }
    }
}
