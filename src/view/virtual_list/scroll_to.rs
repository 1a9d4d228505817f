use std::{any::type_name, fmt::Debug};

use super::lists;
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

impl<K: Debug + 'static> Fx for ScrollTo<K> {
    type Output = ();

    /// Without a page, as in a simulation, there is nothing to do.
    async fn run(self, reply: Reply<()>) {
        if page::window().is_some() {
            time::frame().await;
            let Self { list: id, key } = self;
            match lists::with_id(&id).map(|list| list.reveal(&key)) {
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

crate::fx::as_effects!(ScrollTo<K> [K]);
