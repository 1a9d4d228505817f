//! The lists and items of one group. Their order is read from the page. It is not generic, so a
//! bundle holds it once.

use std::{
    any::Any,
    cell::{Cell, RefCell},
    rc::{Rc, Weak},
};

use gloo::events::{EventListener, EventListenerOptions, EventListenerPhase};
use leptos::prelude::document;
use rustc_hash::FxHashMap;
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::spawn_local;
use web_sys::{Element, Event, EventTarget};

use super::{keyboard, moving::Moving, pointer, voice::Voice};
use crate::{browser::element, view::bind::surroundings::select};

/// Ahead of the app's own handlers.
pub(super) const FIRST: EventListenerOptions =
    EventListenerOptions { phase: EventListenerPhase::Capture, passive: false };

pub(super) type Key = Rc<dyn Any>;
type Send = Box<dyn Fn(&dyn Any, &dyn Any, Option<&dyn Any>)>;
pub(super) type Hear = fn(&Rc<Board>, &Event);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    List,
    Item,
}

impl Role {
    /// It holds the member's number.
    pub(super) fn attribute(self) -> &'static str {
        if self == Self::List { "data-sortable-list" } else { "data-sortable-item" }
    }

    fn selector(self) -> &'static str {
        if self == Self::List { "[data-sortable-list]" } else { "[data-sortable-item]" }
    }
}

pub(super) struct Board {
    members: [RefCell<FxHashMap<u32, (Element, Key)>>; 2],
    is_same: fn(&dyn Any, &dyn Any) -> bool,
    pub(super) send: Send,
    pub(super) voice: Voice,
    pub(super) moving: RefCell<Option<Moving>>,
    pub(super) press: RefCell<Option<pointer::Press>>,
    /// The item that has the focus, or had it until its element was removed.
    focused: RefCell<Option<Key>>,
}

/// Lives for as long as a list or an item is in a view.
pub(super) struct Member {
    board: Weak<Board>,
    role: Role,
    number: u32,
    _listeners: Vec<EventListener>,
}

impl Drop for Member {
    fn drop(&mut self) {
        let Some(board) = self.board.upgrade() else { return };
        board.members[self.role as usize].borrow_mut().remove(&self.number);
        if board.moving.borrow().is_some() {
            board.once_rendered(Board::follow_the_page);
        }
    }
}

thread_local! {
    static LAST_NUMBER: Cell<u32> = const { Cell::new(0) };
}

impl Board {
    pub(super) fn new(is_same: fn(&dyn Any, &dyn Any) -> bool, send: Send) -> Rc<Self> {
        let (members, voice, moving, press, focused) = Default::default();
        Rc::new(Self { members, is_same, send, voice, moving, press, focused })
    }

    pub(super) fn enlist(self: &Rc<Self>, role: Role, element: Element, key: Key) -> Member {
        let number = LAST_NUMBER.replace(LAST_NUMBER.get().wrapping_add(1));
        let _ = element.set_attribute(role.attribute(), &number.to_string());
        let heard: &[(_, Hear)] = match role {
            Role::Item => &[],
            Role::List => &[
                ("pointerdown", pointer::on_down),
                ("touchmove", pointer::on_touch_move),
                ("keydown", keyboard::on_key),
                ("focusin", Self::on_focus),
                ("focusout", Self::on_blur),
            ],
        };
        let _listeners = heard.iter().map(|(name, hear)| self.listen(&element, name, *hear));
        let member =
            Member { board: Rc::downgrade(self), role, number, _listeners: _listeners.collect() };
        if role == Role::Item {
            self.welcome(&element, &key);
        }
        self.members[role as usize].borrow_mut().insert(number, (element, key));
        member
    }

    /// An item that has gone to another list is a new element, and gets its focus back.
    fn welcome(self: &Rc<Self>, item: &Element, key: &Key) {
        if !item.has_attribute("tabindex") {
            let _ = item.set_attribute("tabindex", "0");
        }
        let _ = item.set_attribute("aria-description", self.voice.hint());
        if self.focused.borrow().as_ref().is_some_and(|own| self.is_same(own, key)) {
            let item = item.clone();
            self.once_rendered(move |_| {
                let is_lost = document().active_element().is_none_or(|it| element::is(&it, "body"));
                is_lost.then(|| element::focus(&item));
            });
        }
    }

    fn on_focus(self: &Rc<Self>, event: &Event) {
        let item = self.item_around(event);
        item.as_ref().inspect(|item| self.voice.be_near(item));
        self.focused.replace(item.and_then(|item| self.key_of(Role::Item, &item)));
    }

    fn on_blur(self: &Rc<Self>, event: &Event) {
        let Some(item) = self.item_around(event) else { return };
        // Only then can it be told from an element's removal.
        self.once_rendered(move |board| {
            if item.is_connected() && !element::is(&item, ":focus") {
                board.press.borrow().is_none().then(|| board.give_up());
            }
            if item.is_connected() && !element::is(&item, ":focus-within") {
                let own = board.key_of(Role::Item, &item);
                board
                    .focused
                    .borrow_mut()
                    .take_if(|it| own.is_some_and(|own| board.is_same(it, &own)));
            }
        });
    }

    pub(super) fn listen(
        self: &Rc<Self>,
        target: &EventTarget,
        name: &'static str,
        hear: Hear,
    ) -> EventListener {
        let board = Rc::downgrade(self);
        EventListener::new_with_options(target, name, FIRST, move |event| {
            board.upgrade().inspect(|board| hear(board, event));
        })
    }

    pub(super) fn once_rendered(self: &Rc<Self>, job: impl FnOnce(&Self) + 'static) {
        let board = Rc::downgrade(self);
        spawn_local(async move {
            element::rendered().await;
            board.upgrade().inspect(|board| job(board));
        });
    }

    pub(super) fn is_same(&self, a: &Key, b: &Key) -> bool {
        (self.is_same)(&**a, &**b)
    }

    pub(super) fn key_of(&self, role: Role, element: &Element) -> Option<Key> {
        let number = element.get_attribute(role.attribute())?.parse().ok()?;
        Some(self.members[role as usize].borrow().get(&number)?.1.clone())
    }

    pub(super) fn item_with(&self, key: &Key) -> Option<Element> {
        let items = self.members[Role::Item as usize].borrow();
        let is_it = |(item, own): &&(Element, Key)| self.is_same(own, key) && item.is_connected();
        items.values().find(is_it).map(|(item, _)| item.clone())
    }

    /// The innermost item that the event is in, if that is this group's.
    pub(super) fn item_around(&self, event: &Event) -> Option<Element> {
        let item = event.target()?.dyn_ref::<Element>()?.closest(Role::Item.selector()).ok()??;
        self.key_of(Role::Item, &item).map(|_| item)
    }

    pub(super) fn list_of(&self, item: &Element) -> Option<Element> {
        item.parent_element()?.closest(Role::List.selector()).ok()?
    }

    /// Those that are shown and that `item` can go to, in the page's order.
    pub(super) fn lists_for(&self, item: &Element) -> Vec<Element> {
        let is_open = |list: &Element| {
            self.key_of(Role::List, list).is_some()
                && !item.contains(Some(list))
                && list.get_bounding_client_rect().width() > 0.0
        };
        select(item.get_root_node().unchecked_ref(), Role::List.selector())
            .filter(is_open)
            .collect()
    }

    /// Those that are shown.
    pub(super) fn items_in(&self, list: &Element) -> Vec<Element> {
        let has_lists = list.query_selector(Role::List.selector()).is_ok_and(|it| it.is_some());
        let is_own = |item: &Element| !has_lists || self.list_of(item).as_ref() == Some(list);
        let is_shown = |item: &Element| {
            item.client_width() > 0 || item.get_bounding_client_rect().width() > 0.0
        };
        select(list, Role::Item.selector()).filter(is_own).filter(is_shown).collect()
    }
}
