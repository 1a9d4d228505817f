//! Moving an item by mouse, pen or finger. It takes pointer events, since HTML's own drag and drop is
//! uneven on phones and cannot be styled.

use std::rc::Rc;

use gloo::{
    events::EventListener,
    render::{AnimationFrame, request_animation_frame},
    timers::callback::Timeout,
};
use leptos::prelude::window;
use wasm_bindgen::JsCast;
use web_sys::{Element, Event, FocusOptions, HtmlElement, KeyboardEvent, PointerEvent};

use super::{
    board::{Board, FIRST, Hear},
    geometry::{self, Point},
    ghost::Ghost,
};
use crate::browser::element;

/// A pointer that goes further drags. A finger that does so before it has held the item scrolls.
const SLACK: f64 = 6.0;
const HOLD_MILLIS: u32 = 300;

pub(super) struct Press {
    pointer: i32,
    item: Element,
    start: Point,
    at: Point,
    /// A finger's wait.
    hold: Option<Timeout>,
    has_lifted: bool,
    ghost: Option<Ghost>,
    frame: Option<AnimationFrame>,
    _listeners: [EventListener; 8],
}

fn point_of(event: &PointerEvent) -> Point {
    (event.client_x().into(), event.client_y().into())
}

pub(super) fn on_down(board: &Rc<Board>, event: &Event) {
    let Some((down, item)) = event.dyn_ref::<PointerEvent>().zip(board.item_around(event)) else {
        return;
    };
    let is_in_field =
        event.target().and_then(|it| it.dyn_into().ok()).is_some_and(|it: Element| {
            element::takes_typing(&it) || element::is(&it, "[type=range], option")
        });
    if down.button() != 0 || !down.is_primary() || down.ctrl_key() || is_in_field {
        return;
    }
    end(board, Board::give_up);
    let heard: [(_, Hear); 8] = [
        ("pointermove", on_move),
        ("pointerup", on_up),
        ("pointercancel", |board, event| {
            _ = own(board, event).inspect(|_| end(board, Board::give_up))
        }),
        ("blur", |board, event| {
            (event.target() == event.current_target()).then(|| end(board, Board::give_up));
        }),
        ("keydown", on_key),
        ("dragstart", |_, event| event.prevent_default()),
        ("selectstart", on_touch_move),
        ("contextmenu", on_touch_move),
    ];
    let (at, weak) = (point_of(down), Rc::downgrade(board));
    let hold = || Timeout::new(HOLD_MILLIS, move || drop(weak.upgrade().inspect(lift)));
    board.press.replace(Some(Press {
        pointer: down.pointer_id(),
        item,
        start: at,
        at,
        hold: (down.pointer_type() == "touch").then(hold),
        has_lifted: false,
        ghost: None,
        frame: None,
        _listeners: heard.map(|(name, hear)| board.listen(&window(), name, hear)),
    }));
}

/// Keeps the browser from scrolling or selecting during a drag.
pub(super) fn on_touch_move(board: &Rc<Board>, event: &Event) {
    if board.press.borrow().as_ref().is_some_and(|press| press.has_lifted) && event.cancelable() {
        event.prevent_default();
    }
}

/// Notes where the pointer that pressed is, if the event is that one's.
fn own<'a>(board: &Board, event: &'a Event) -> Option<&'a PointerEvent> {
    let (event, mut press) = (event.dyn_ref::<PointerEvent>()?, board.press.borrow_mut());
    press.as_mut().filter(|press| press.pointer == event.pointer_id())?.at = point_of(event);
    Some(event)
}

fn on_move(board: &Rc<Board>, event: &Event) {
    let Some(event) = own(board, event) else { return };
    let Some((has_left, has_lifted, is_finger)) = board.press.borrow().as_ref().map(|it| {
        let distance = (it.at.0 - it.start.0).abs().max((it.at.1 - it.start.1).abs());
        (distance > SLACK, it.has_lifted, it.hold.is_some())
    }) else {
        return;
    };
    if event.buttons() == 0 || has_left && !has_lifted && is_finger {
        // The button was let go where the page could not see it, or the finger scrolls.
        end(board, Board::give_up);
    } else if has_left && !has_lifted {
        lift(board);
    }
}

fn on_up(board: &Rc<Board>, event: &Event) {
    if own(board, event).is_none() {
        return;
    }
    if board.press.borrow().as_ref().is_some_and(|press| press.has_lifted) {
        follow(board);
        // The click that comes of it is not meant.
        let swallow = EventListener::new_with_options(&window(), "click", FIRST, |click| {
            click.prevent_default();
            click.stop_propagation();
        });
        Timeout::new(0, move || drop(swallow)).forget();
    }
    end(board, Board::put_down);
}

fn on_key(board: &Rc<Board>, event: &Event) {
    if event.dyn_ref::<KeyboardEvent>().is_some_and(|it| it.key() == "Escape")
        && board.state().is_some()
    {
        event.prevent_default();
        event.stop_propagation();
        board.give_up();
        follow(board);
    }
}

fn end(board: &Board, how: fn(&Board)) {
    drop(board.press.take());
    how(board);
}

fn lift(board: &Rc<Board>) {
    let item = board.press.borrow_mut().as_mut().map(|press| {
        (press.has_lifted, press.ghost) = (true, Ghost::of(&press.item, press.start));
        press.item.clone()
    });
    let Some(item) = item else { return };
    // A virtual list keeps the focused row, however far it scrolls.
    let options = FocusOptions::new();
    options.set_prevent_scroll(true);
    let _ = item.unchecked_ref::<HtmlElement>().focus_with_options(&options);
    board.lift(&item);
    each_frame(board);
}

fn each_frame(board: &Rc<Board>) {
    follow(board);
    let (weak, state) = (Rc::downgrade(board), board.state());
    if let (Some(press), Some((item, target))) = (&mut *board.press.borrow_mut(), state) {
        geometry::scroll_towards(&target.map_or(item, |it| it.list), press.at);
        press.frame =
            Some(request_animation_frame(move |_| drop(weak.upgrade().inspect(each_frame))));
    }
}

/// Takes the ghost and the target to where the pointer is.
fn follow(board: &Board) {
    let mut press = board.press.borrow_mut();
    let Some(Press { at, ghost, .. }) = press.as_mut() else { return };
    let Some((item, _)) = board.state() else { return *ghost = None };
    ghost.as_ref().inspect(|ghost| ghost.go_to(*at));
    // A drag that starts on text would go on selecting it.
    window().get_selection().ok().flatten().map(|selection| selection.remove_all_ranges());
    board.aim(geometry::nearest(board.lists_for(&item), *at).map(|list| {
        let mut items = board.items_in(&list);
        let is_a_row = geometry::is_a_row(&list, &items);
        items.retain(|other| *other != item);
        let index = geometry::index_at(&list, &items, is_a_row, *at);
        board.target_among(list, index, &items)
    }));
}
