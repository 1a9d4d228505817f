//! Reordering by drag and drop, and by keyboard.
//!
//! The db does not change during a move. One event comes at its end, so it is one step of undo.
//!
//! ```
//! use leptos_domino::{prelude::*, sortable::Reorder};
//!
//! struct Db {
//!     songs: Table<u32, String>,
//! }
//!
//! impl App for Db {
//!     type Event = Reorder<u32>;
//!
//!     fn handle(&mut self, moved: Reorder<u32>, _: &Coeffects) -> Effects<Reorder<u32>> {
//!         self.songs.move_before(&moved.item, moved.before.as_ref());
//!         Effects::none()
//!     }
//! }
//!
//! #[component]
//! fn Playlist(songs: Sub<Table<u32, String>>) -> impl IntoView {
//!     let sortable = use_store::<Db>().sortable(|moved| moved);
//!     view! {
//!         <ol aria-label="Playlist" {..sortable.list(())}>
//!             <Each keys=songs let:id><li {..sortable.item(id)}>"Song " {id}</li></Each>
//!         </ol>
//!     }
//! }
//! ```
//!
//! | to style | is |
//! |---|---|
//! | `[data-dragged]` | the item that is being moved, which stays in its place meanwhile |
//! | `[data-ghost]` | its copy, which follows the pointer |
//! | `[data-drop=before]` | the item before which it would land |
//! | `[data-drop=end]` | the list at whose end it would land |

mod board;
mod geometry;
mod ghost;
mod keyboard;
mod moving;
mod pointer;
mod voice;

use std::{
    any::Any,
    fmt::{self, Debug},
    marker::PhantomData,
    rc::Rc,
};

use leptos::prelude::{GetValue, LocalStorage, StoredValue};
use serde::{Deserialize, Serialize};

use self::board::{Board, Role};
pub use self::voice::{Announcement, Stage};
use super::{Binding, StoreHandle, bind::binding};
use crate::App;

/// The user has moved an item. `K` is the key of an item, and `L` that of a list.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Reorder<K, L = ()> {
    /// What was moved.
    pub item: K,
    /// The list that it was dropped in.
    pub to: L,
    /// The item that is to follow it, or `None` for the end.
    pub before: Option<K>,
}

/// Lists between which items can be moved, from [`StoreHandle::sortable`]. It is `Copy`.
///
/// A mouse drags an item, a finger first holds it, and what they come to the edge of scrolls. On a
/// focused item Space picks it up, the arrows choose a place, and Space or Enter drops it. Escape
/// gives up. A screen reader is told of each step.
pub struct Sortable<K, L = ()> {
    board: StoredValue<Rc<Board>, LocalStorage>,
    keys: PhantomData<fn(K, L)>,
}

impl<A: App> StoreHandle<A> {
    /// Makes a group of [sortable](self) lists, which dispatches `event` for each move.
    pub fn sortable<K: Clone + PartialEq + 'static, L: Clone + 'static>(
        self,
        event: impl Fn(Reorder<K, L>) -> A::Event + 'static,
    ) -> Sortable<K, L> {
        let send = move |item: &dyn Any, to: &dyn Any, before: Option<&dyn Any>| {
            let before = before.and_then(|key| key.downcast_ref()).cloned();
            if let Some((item, to)) = item.downcast_ref().cloned().zip(to.downcast_ref().cloned()) {
                self.dispatch(event(Reorder { item, to, before }));
            }
        };
        let board = Board::new(|a, b| a.downcast_ref::<K>() == b.downcast_ref(), Box::new(send));
        Sortable { board: StoredValue::new_local(board), keys: PhantomData }
    }
}

impl<K: 'static, L: 'static> Sortable<K, L> {
    /// To be spread onto the element that holds a list's items. Give that an `aria-label`, and room
    /// for a drop while it is empty.
    pub fn list(self, list: L) -> Binding {
        self.member(Role::List, Rc::new(list))
    }

    /// To be spread onto an item, whose key no other in the group has. It becomes focusable, and is
    /// called by its `aria-label` or else its text.
    pub fn item(self, key: K) -> Binding {
        self.member(Role::Item, Rc::new(key))
    }

    /// Sets what a screen reader is told, in place of the English that an announcement prints.
    #[must_use]
    pub fn announcing(self, text: impl Fn(&Announcement) -> String + 'static) -> Self {
        self.board.try_get_value().map(|board| board.voice.words.replace(Box::new(text)));
        self
    }

    fn member(self, role: Role, key: Rc<dyn Any>) -> Binding {
        binding(move |element| {
            self.board.try_get_value().map(|it| it.enlist(role, element, key.clone()))
        })
    }
}

impl<K, L> Clone for Sortable<K, L> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<K, L> Copy for Sortable<K, L> {}

impl<K, L> Debug for Sortable<K, L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Sortable")
    }
}
