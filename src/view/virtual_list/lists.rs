//! The lists on the page, whichever store each belongs to.
#![cfg_attr(
    not(all(feature = "devtools", feature = "router")),
    allow(dead_code, reason = "they put lists back in their places")
)]

use std::{
    any::Any,
    cell::RefCell,
    rc::{Rc, Weak},
};

pub(crate) use super::layout::Spot;

pub(crate) trait List {
    fn id(&self) -> Option<&str>;

    /// Says whether the key is of the list's type.
    fn reveal(&self, key: &dyn Any) -> bool;

    /// Its scrolling element, and its place.
    fn spot(&self) -> (web_sys::Element, Spot);

    fn go_to(&self, spot: Spot);

    /// If it has an id, and is scrolled.
    fn bookmark(self: Rc<Self>) -> Option<Bookmark>;

    fn redraw(&self);
}

/// Where a list was, for the next one with its id.
#[derive(Clone)]
pub(crate) struct Bookmark {
    pub(super) id: String,
    pub(super) list: Weak<dyn List>,
    /// Of the row at the top.
    pub(super) key: Rc<dyn Any>,
    pub(super) spot: Spot,
}

thread_local! {
    static LISTS: RefCell<Vec<Weak<dyn List>>> = const { RefCell::new(Vec::new()) };
    static WAITING: RefCell<Vec<Bookmark>> = const { RefCell::new(Vec::new()) };
}

pub(super) fn add(list: Weak<dyn List>) {
    LISTS.with_borrow_mut(|lists| {
        lists.retain(|list| list.strong_count() > 0);
        lists.push(list);
    });
}

pub(crate) fn all() -> Vec<Rc<dyn List>> {
    LISTS.with_borrow(|lists| lists.iter().filter_map(Weak::upgrade).collect())
}

pub(super) fn with_id(id: &str) -> Option<Rc<dyn List>> {
    all().into_iter().rfind(|list| list.id() == Some(id))
}

/// Leaves these, and no others, for lists to claim when they have their rows. A list that has stayed
/// mounted stays where it is.
pub(crate) fn leave(bookmarks: impl Iterator<Item = Bookmark>) {
    let due = bookmarks.filter(|it| it.list.strong_count() == 0);
    WAITING.set(due.inspect(|it| drop(with_id(&it.id).inspect(|list| list.redraw()))).collect());
}

/// `take` says whether the bookmark for `id` is done with.
pub(super) fn claim(id: &str, take: &mut dyn FnMut(&Bookmark) -> bool) {
    WAITING.with_borrow_mut(|all| all.retain(|it| it.id != id || !take(it)));
}
