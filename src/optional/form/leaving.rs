//! A press on a button takes the focus from a field. If the field's message appeared then, it would
//! move the button from under the pointer, and the click would be lost. So it waits for the release.
//!
//! A field from which the form was submitted is not left at all: either the form shows all its
//! messages by then, or it has been cleared for the next entry, and should show none.

use std::{
    cell::{Cell, RefCell},
    rc::Rc,
};

use gloo::events::{EventListener, EventListenerOptions};
use leptos::prelude::window;

type Held = Option<Vec<Rc<dyn Fn()>>>;

thread_local! {
    /// There is a list while a button of the mouse is down. A tap is a mouse to the page.
    static HELD: RefCell<Held> = listen();
    /// Whether a form was submitted since the last input or move of the focus.
    static HAS_SUBMITTED: Cell<bool> = const { Cell::new(false) };
}

fn listen() -> RefCell<Held> {
    // A menu or a drag takes the release for itself.
    for name in ["mousedown", "mouseup", "dragend", "contextmenu", "keydown"] {
        let hear = move |_: &web_sys::Event| {
            let held = HELD.replace((name == "mousedown").then(Vec::new));
            held.into_iter().flatten().for_each(|leave| leave());
        };
        let first = EventListenerOptions::run_in_capture_phase();
        EventListener::new_with_options(&window(), name, first, hear).forget();
    }
    for name in ["submit", "input", "focusin"] {
        let hear = move |_: &web_sys::Event| HAS_SUBMITTED.set(name == "submit");
        let first = EventListenerOptions::run_in_capture_phase();
        EventListener::new_with_options(&window(), name, first, hear).forget();
    }
    RefCell::default()
}

/// Must be called before the first press.
pub(super) fn follow_the_mouse() {
    HELD.with(|_| {});
}

pub(super) fn after_the_press(leave: &Rc<dyn Fn()>) {
    if !HAS_SUBMITTED.get()
        && HELD.with_borrow_mut(|held| held.as_mut().map(|it| it.push(leave.clone()))).is_none()
    {
        leave();
    }
}
