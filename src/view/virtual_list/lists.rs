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
    /// Says whether the key is of the list's type.
    fn reveal(&self, key: &dyn Any) -> bool;

    /// Its scrolling element, and its place.
    fn spot(&self) -> (web_sys::Element, Spot);

    /// Says whether it has that many rows.
    fn go_to(&self, spot: Spot) -> bool;
}

/// With the element's id.
type Listed = (Option<String>, Weak<dyn List>);

thread_local!(static LISTS: RefCell<Vec<Listed>> = const { RefCell::new(Vec::new()) });

pub(super) fn add(id: Option<String>, list: Weak<dyn List>) {
    LISTS.with_borrow_mut(|lists| {
        lists.retain(|(_, list)| list.strong_count() > 0);
        lists.push((id, list));
    });
}

pub(super) fn with_id(id: &str) -> Option<Rc<dyn List>> {
    LISTS.with_borrow(|lists| {
        let named = lists.iter().filter(|(own, _)| own.as_deref() == Some(id));
        named.rev().find_map(|(_, list)| list.upgrade())
    })
}

pub(crate) fn all() -> Vec<Rc<dyn List>> {
    LISTS.with_borrow(|lists| lists.iter().filter_map(|(_, list)| list.upgrade()).collect())
}

/// Where a list with an id was, for one that is mounted in its place.
#[derive(Clone)]
pub(crate) struct Bookmark {
    id: String,
    list: Weak<dyn List>,
    spot: Spot,
}

impl Bookmark {
    pub(crate) fn all() -> Vec<Self> {
        let of = |(id, list): &Listed| {
            Some(Self { id: id.clone()?, list: list.clone(), spot: list.upgrade()?.spot().1 })
        };
        LISTS.with_borrow(|lists| lists.iter().filter_map(of).collect())
    }

    /// Says whether it is done with. A list that has stayed mounted stays where it is.
    pub(crate) fn restore(&self) -> bool {
        self.list.strong_count() > 0
            || self.spot == (0, 0.0)
            || with_id(&self.id).is_some_and(|list| list.go_to(self.spot))
    }
}
