//! A move from its start to its end, by pointer or by keyboard.

use web_sys::Element;

use super::{
    board::{Board, Key, Role},
    voice::{Announcement, Stage, name_of},
};
use crate::view::virtual_list::lists;

pub(super) struct Moving {
    key: Key,
    pub(super) item: Element,
    /// `None` while the pointer is far from all lists.
    pub(super) target: Option<Target>,
    _marks: Vec<Mark>,
}

#[derive(Clone)]
pub(super) struct Target {
    pub(super) list: Element,
    /// Among the list's other items.
    pub(super) index: usize,
    before: Option<(Element, Key)>,
}

impl PartialEq for Target {
    fn eq(&self, other: &Self) -> bool {
        let before = |it: &Self| it.before.as_ref().map(|(element, _)| element.clone());
        (&self.list, self.index, before(self)) == (&other.list, other.index, before(other))
    }
}

/// An attribute, for as long as this lives.
struct Mark(Element, &'static str);

impl Mark {
    fn new(element: &Element, name: &'static str, value: &str) -> Self {
        let _ = element.set_attribute(name, value);
        Self(element.clone(), name)
    }
}

impl Drop for Mark {
    fn drop(&mut self) {
        let _ = self.0.remove_attribute(self.1);
    }
}

impl Board {
    pub(super) fn others_in(&self, list: &Element, item: &Element) -> Vec<Element> {
        let mut all = self.items_in(list);
        all.retain(|other| other != item);
        all
    }

    pub(super) fn target_at(&self, list: Element, index: usize, item: &Element) -> Target {
        let others = self.others_in(&list, item);
        self.target_among(list, index, &others)
    }

    pub(super) fn target_among(&self, list: Element, index: usize, others: &[Element]) -> Target {
        let before =
            others.get(index).and_then(|it| Some((it.clone(), self.key_of(Role::Item, it)?)));
        Target { list, index: index.min(others.len()), before }
    }

    fn place_of(&self, item: &Element) -> Option<Target> {
        let list = self.list_of(item)?;
        let index = self.items_in(&list).iter().position(|own| own == item)?;
        Some(self.target_at(list, index, item))
    }

    pub(super) fn state(&self) -> Option<(Element, Option<Target>)> {
        self.moving.borrow().as_ref().map(|moving| (moving.item.clone(), moving.target.clone()))
    }

    pub(super) fn lift(&self, item: &Element) {
        if let Some(key) = self.key_of(Role::Item, item) {
            self.set(key, item.clone(), self.place_of(item));
            self.announce(Stage::Lifted);
        }
    }

    pub(super) fn aim(&self, target: Option<Target>) {
        let moving = self.moving.borrow_mut().take_if(|moving| moving.target != target);
        if let Some(Moving { key, item, _marks, .. }) = moving {
            drop(_marks);
            self.set(key, item, target);
            self.announce(Stage::Moved);
        }
    }

    /// Rows have come or gone meanwhile. The item may be another element now, or no more.
    pub(super) fn follow_the_page(&self) {
        let Some(Moving { key, target, _marks, .. }) = self.moving.take() else { return };
        drop(_marks);
        let Some(item) = self.item_with(&key) else { return };
        let target = target.filter(|it| it.list.is_connected()).map(|target| {
            let (others, list) = (self.others_in(&target.list, &item), target.list.clone());
            let Some((_, key)) = &target.before else {
                return self.target_among(list, usize::MAX, &others);
            };
            let element = self.item_with(key);
            match others.iter().position(|other| Some(other) == element.as_ref()) {
                None if lists::within(&list).is_some_and(|it| it.has(&**key)) => target,
                index => self.target_among(list, index.unwrap_or(target.index), &others),
            }
        });
        self.set(key, item, target);
    }

    pub(super) fn put_down(&self) {
        self.follow_the_page();
        let Some((item, Some(target))) = self.state() else { return self.give_up() };
        self.announce(Stage::Dropped);
        let (moving, to) = (self.moving.take(), self.key_of(Role::List, &target.list));
        if let Some((moving, to)) = moving.zip(to)
            && self.place_of(&item).as_ref() != Some(&target)
        {
            (self.send)(&*moving.key, &*to, target.before.as_ref().map(|(_, key)| &**key));
        }
    }

    pub(super) fn give_up(&self) {
        self.aim(self.state().and_then(|(item, _)| self.place_of(&item)));
        self.announce(Stage::Cancelled);
        self.moving.take();
    }

    fn set(&self, key: Key, item: Element, target: Option<Target>) {
        self.moving.take();
        let landing = target.as_ref().map(|Target { list, before, .. }| match before {
            Some((before, _)) => Mark::new(before, "data-drop", "before"),
            None => Mark::new(list, "data-drop", "end"),
        });
        let _marks = landing.into_iter().chain([Mark::new(&item, "data-dragged", "")]).collect();
        self.moving.replace(Some(Moving { key, item, target, _marks }));
    }

    fn announce(&self, stage: Stage) {
        let Some((item, Some(Target { list, index, .. }))) = self.state() else { return };
        let others = self.others_in(&list, &item);
        // A virtual list mounts only some of its rows, and says which.
        let number = |name| {
            let row = others.get(index).or(others.last())?.closest("[aria-posinset]").ok()??;
            row.get_attribute(name)?.parse::<usize>().ok().filter(|_| list.contains(Some(&row)))
        };
        let is_own = list.contains(Some(&item));
        let is_after_own = is_own
            && self
                .place_of(&item)
                .is_some_and(|own| own.index <= index.min(others.len().saturating_sub(1)));
        let position = number("aria-posinset").map(|it| {
            (it + usize::from(index == others.len())).saturating_sub(is_after_own.into())
        });
        let count = number("aria-setsize").map(|count| count + usize::from(!is_own));
        self.voice.be_near(&item);
        self.voice.say(&Announcement {
            stage,
            item: name_of(&item),
            list: list.get_attribute("aria-label").unwrap_or_default(),
            position: position.unwrap_or(index + 1),
            count: count.unwrap_or(others.len() + 1),
        });
    }
}

impl Target {
    /// The key of the row that it is before, if a virtual list has unmounted that.
    pub(super) fn unmounted(&self) -> Option<&Key> {
        self.before.as_ref().filter(|(element, _)| !element.is_connected()).map(|(_, key)| key)
    }

    /// The item beside which it is.
    pub(super) fn neighbour(&self, board: &Board) -> Element {
        self.before
            .clone()
            .map(|(element, _)| element)
            .or_else(|| board.items_in(&self.list).pop())
            .unwrap_or_else(|| self.list.clone())
    }
}
