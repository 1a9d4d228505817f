//! The lists on the page, whichever store each belongs to.
#![cfg_attr(
    not(all(feature = "devtools", feature = "router")),
    allow(dead_code, reason = "they put lists back in their places")
)]

use std::{
    any::Any,
    cell::{Cell, RefCell},
    rc::{Rc, Weak},
};

use leptos::prelude::request_animation_frame;

pub(crate) use super::layout::Spot;

pub(crate) trait List {
    fn id(&self) -> Option<&str>;

    /// Says whether the key is of the list's type.
    fn reveal(&self, key: &dyn Any) -> bool;

    fn reveal_end(&self, is_last: bool);

    /// Whether it has a row with this key, mounted or not.
    fn has(&self, key: &dyn Any) -> bool;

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
    /// Of the rows from the top on.
    pub(super) keys: Rc<dyn Any>,
    pub(super) spot: Spot,
}

thread_local! {
    static LISTS: RefCell<Vec<Weak<dyn List>>> = const { RefCell::new(Vec::new()) };
    static IS_BARRED: Cell<bool> = const { Cell::new(false) };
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

/// The one that is `element`, or right inside it.
pub(crate) fn within(element: &web_sys::Element) -> Option<Rc<dyn List>> {
    let is_it =
        |own: web_sys::Element| own == *element || own.parent_element().as_ref() == Some(element);
    all().into_iter().find(|list| is_it(list.spot().0))
}

pub(super) fn with_id(id: &str) -> Option<Rc<dyn List>> {
    all().into_iter().rfind(|list| list.id() == Some(id))
}

/// Where the lists are, and where those that have no rows yet will be.
pub(crate) fn bookmarks() -> Vec<Bookmark> {
    let mut marks: Vec<_> = all().into_iter().filter_map(List::bookmark).collect();
    WAITING.with_borrow(|waiting| marks.extend_from_slice(waiting));
    marks
}

/// Leaves these, and no others, for lists to claim when they have their rows. A list that has stayed
/// mounted stays where it is.
pub(crate) fn leave(bookmarks: impl Iterator<Item = Bookmark>) {
    // A list that is there now may be of the page that is going, so it has to wait for a frame.
    let bar = |mark: Bookmark| match with_id(&mark.id) {
        Some(present) => Bookmark { list: Rc::downgrade(&present), ..mark },
        None => mark,
    };
    WAITING.set(bookmarks.filter(|it| it.list.strong_count() == 0).map(bar).collect());
    request_animation_frame(|| {
        for mark in WAITING.with_borrow(Vec::clone) {
            mark.list.upgrade().inspect(|list| list.redraw());
        }
        IS_BARRED.set(false);
    });
    IS_BARRED.set(true);
}

/// `take` says whether the bookmark for `list` is done with.
pub(super) fn claim(list: &dyn List, take: &mut dyn FnMut(&Bookmark) -> bool) {
    let is_barred =
        |mark: &Bookmark| IS_BARRED.get() && std::ptr::addr_eq(mark.list.as_ptr(), list);
    let is_due = |mark: &Bookmark| list.id() == Some(&mark.id) && !is_barred(mark);
    WAITING.with_borrow_mut(|all| all.retain(|it| !is_due(it) || !take(it)));
}
