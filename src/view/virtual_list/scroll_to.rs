use std::{
    any::{Any, type_name},
    cell::RefCell,
    fmt::Debug,
    rc::Weak,
};

use crate::{Fx, Reply, event::without_paths, page, time};

/// The effect that brings a row of a [`VirtualList`](super::VirtualList) into view, by the shortest
/// way. It does so in the next frame, so the same event may add the row, or show the list.
///
/// If the list has no such row, nothing happens. If there is no such list, that is an error.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "this only describes scrolling: return it from the handler, with `.into()`"]
pub struct ScrollTo<K> {
    list: String,
    key: K,
}

impl<K> ScrollTo<K> {
    /// To the row with `key`, in the list whose `id` is `list`.
    pub fn new(list: impl Into<String>, key: K) -> Self {
        Self { list: list.into(), key }
    }
}

pub(super) trait Revealer {
    /// Says whether the key is of the list's type.
    fn reveal(&self, key: &dyn Any) -> bool;
}

thread_local! {
    /// An id names one element of the page, whichever store that belongs to.
    static LISTS: RefCell<Vec<(String, Weak<dyn Revealer>)>> = const { RefCell::new(Vec::new()) };
}

pub(super) fn enlist(id: String, list: Weak<dyn Revealer>) {
    LISTS.with_borrow_mut(|lists| {
        lists.retain(|(_, list)| list.strong_count() > 0);
        lists.push((id, list));
    });
}

impl<K: Debug + 'static> Fx for ScrollTo<K> {
    type Output = ();

    /// Without a page, as in a simulation, there is nothing to do.
    async fn run(self, reply: Reply<()>) {
        if page::window().is_some() {
            time::frame().await;
            let Self { list: id, key } = self;
            let list = LISTS.with_borrow(|lists| {
                lists
                    .iter()
                    .rev()
                    .filter(|(own, _)| *own == id)
                    .find_map(|(_, list)| list.upgrade())
            });
            match list.map(|list| list.reveal(&key)) {
                Some(true) => {}
                Some(false) => {
                    let given = without_paths(type_name::<K>());
                    return reply
                        .fail(format!("the keys of the list `{id}` are not of type `{given}`"));
                }
                None => return reply.fail(format!("no <VirtualList> has the id `{id}`")),
            }
        }
        reply.send(());
    }
}
