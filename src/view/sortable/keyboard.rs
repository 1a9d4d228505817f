//! Moving an item by keyboard.

use std::rc::Rc;

use wasm_bindgen::JsCast;
use web_sys::{Element, Event, KeyboardEvent};

use super::{board::Board, geometry, moving::Target};
use crate::browser::element;

pub(super) fn on_key(board: &Rc<Board>, event: &Event) {
    let Some(key) = event.dyn_ref::<KeyboardEvent>() else { return };
    let is_plain = !(key.ctrl_key() || key.meta_key() || key.alt_key() || key.default_prevented());
    let item = board.item_around(event).filter(|item| event.target().as_ref() == Some(item));
    let (Some(item), true) = (item, is_plain && board.press.borrow().is_none()) else { return };
    board.follow_the_page();
    match (key.key().as_str(), board.state()) {
        (" ", _) | ("Enter", Some(_)) if key.repeat() => {}
        (" ", None) => board.lift(&item),
        (" " | "Enter", Some(_)) => board.put_down(),
        ("Escape", Some(_)) => {
            board.give_up();
            element::reveal(&item);
        }
        (name, Some((item, Some(target)))) => {
            let Some(next) = step(board, &item, target, name) else { return };
            element::reveal(&next.neighbour(board));
            board.aim(Some(next));
        }
        _ => return,
    }
    // The app's own handlers of Enter or the arrows are not meant.
    event.prevent_default();
    event.stop_propagation();
}

/// The arrows along a list move in it, and those across it go to the next line or the next list.
fn step(
    board: &Board,
    item: &Element,
    Target { list, index, .. }: Target,
    key: &str,
) -> Option<Target> {
    let sideways = if geometry::is_right_to_left(&list) { -1 } else { 1 };
    let (is_horizontal, by): (_, isize) = match key {
        "ArrowUp" => (false, -1),
        "ArrowDown" => (false, 1),
        "ArrowLeft" => (true, -sideways),
        "ArrowRight" => (true, sideways),
        "Home" => return Some(board.target_at(list, 0, item)),
        "End" => return Some(board.target_at(list, usize::MAX, item)),
        _ => return None,
    };
    let items = board.items_in(&list);
    if is_horizontal == geometry::is_a_row(&list, &items) {
        return Some(board.target_at(list, index.saturating_add_signed(by), item));
    }
    let across = geometry::across(&items);
    let next_line = index.checked_add_signed(by * across as isize).filter(|it| *it < items.len());
    if let Some(index) = next_line.filter(|_| across > 1) {
        return Some(board.target_at(list, index, item));
    }
    let lists = board.lists_for(item);
    let next = lists.iter().position(|own| *own == list)?.checked_add_signed(by);
    Some(board.target_at(next.and_then(|it| lists.get(it).cloned()).unwrap_or(list), index, item))
}
