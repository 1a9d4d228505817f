//! Moving an item by keyboard.

use std::rc::Rc;

use wasm_bindgen::JsCast;
use web_sys::{Element, Event, KeyboardEvent};

use super::{
    board::{Board, Role},
    geometry,
    moving::Target,
};
use crate::{browser::element, view::virtual_list::lists};

pub(super) fn on_key(board: &Rc<Board>, event: &Event) {
    let Some(key) = event.dyn_ref::<KeyboardEvent>() else { return };
    let is_plain = !(key.ctrl_key() || key.meta_key() || key.alt_key() || key.default_prevented());
    let item = board.item_around(event).filter(|item| event.target().as_ref() == Some(item));
    let (Some(item), true) = (item, is_plain && board.press.borrow().is_none()) else { return };
    board.follow_the_page();
    match (key.key().as_str(), board.state()) {
        (" ", _) | ("Enter", Some(_)) if key.repeat() => {}
        (" ", None) => board.lift(&item),
        (" " | "Enter", Some((_, target))) => {
            let key = board.key_of(Role::Item, &item);
            board.put_down();
            // It gets the focus back once it is mounted.
            let list = target.and_then(|it| lists::within(&it.list)).zip(key);
            board.once_rendered(move |_| _ = list.map(|(list, key)| list.reveal(&*key)));
        }
        ("Escape", Some(_)) => {
            board.give_up();
            element::reveal(&item);
        }
        (name, Some((_, Some(target))))
            if name.starts_with("Arrow") || matches!(name, "Home" | "End") =>
        {
            // A virtual list must first mount the rows that are there.
            let is_late =
                lists::within(&target.list).is_some_and(|list| match (name, target.unmounted()) {
                    ("Home" | "End", _) => {
                        list.reveal_end(name == "End");
                        true
                    }
                    (_, key) => key.is_some_and(|key| list.reveal(&**key)),
                });
            let name = name.to_owned();
            if is_late {
                board.once_rendered(move |board| go(board, &name))
            } else {
                go(board, &name)
            }
        }
        _ => return,
    }
    // The app's own handlers of Enter or the arrows are not meant.
    event.prevent_default();
    event.stop_propagation();
}

fn go(board: &Board, key: &str) {
    board.follow_the_page();
    if let Some((item, Some(target))) = board.state()
        && let Some(next) = step(board, &item, target, key)
    {
        element::reveal(&next.neighbour(board));
        board.aim(Some(next));
    }
}

/// The arrows along a list move in it, and those across it go to the next line or the next list.
fn step(
    board: &Board,
    item: &Element,
    Target { list, index, .. }: Target,
    key: &str,
) -> Option<Target> {
    let (is_horizontal, by): (_, isize) = match key {
        "ArrowUp" => (false, -1),
        "ArrowDown" => (false, 1),
        "ArrowLeft" => (true, -1),
        "ArrowRight" => (true, 1),
        "Home" => return Some(board.target_at(list, 0, item)),
        "End" => return Some(board.target_at(list, usize::MAX, item)),
        _ => return None,
    };
    let items = board.items_in(&list);
    if is_horizontal == geometry::is_a_row(&list, &items) {
        let by = if geometry::is_reversed(&list, is_horizontal) { -by } else { by };
        return Some(board.target_at(list, index.saturating_add_signed(by), item));
    }
    let by = if is_horizontal && geometry::is_right_to_left(&list) { -by } else { by };
    let across = geometry::across(&items);
    let has_line = |index: &usize| across > 1 && *index < items.len().next_multiple_of(across);
    if let Some(index) = index.checked_add_signed(by * across as isize).filter(has_line) {
        return Some(board.target_at(list, index, item));
    }
    let lists = board.lists_for(item);
    let next = lists.iter().position(|own| *own == list)?.checked_add_signed(by);
    Some(board.target_at(next.and_then(|it| lists.get(it).cloned()).unwrap_or(list), index, item))
}
