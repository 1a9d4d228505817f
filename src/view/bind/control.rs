//! What all bound controls have in common.

use std::{
    any::Any,
    cell::{Cell, OnceCell},
    rc::Rc,
};

use gloo::events::{EventListener, EventListenerOptions};
use wasm_bindgen::JsCast;
use web_sys::{Element, Event, HtmlInputElement};

/// The bindings of `web-sys` are structural, so this type also serves for the properties that a
/// `<textarea>` or a `<select>` has in common with an `<input>`.
pub(super) type Input = HtmlInputElement;

type Show = Rc<dyn Fn(&Input)>;
type Send = Rc<dyn Fn(&Input, Box<dyn FnOnce()>)>;

/// What differs between kinds of control.
pub(super) struct Kind {
    /// The DOM event that tells of the user's change.
    pub(super) event: &'static str,
    /// Attaches whatever else the kind needs, and returns what keeps that attached.
    pub(super) attach: fn(&Rc<Control>) -> Box<dyn Any>,
    /// Runs when the user's change has been handled.
    pub(super) settled: fn(&Control),
}

pub(super) struct Control {
    pub(super) input: Input,
    /// Events that are still in the queue. The db is behind the control until they are handled.
    in_flight: Cell<u32>,
    pub(super) composing: Cell<bool>,
    show: Show,
    attachments: OnceCell<(EventListener, Box<dyn Any>)>,
}

impl Control {
    pub(super) fn attach(
        element: Element,
        kind: &'static Kind,
        show: Show,
        send: Send,
    ) -> Rc<Self> {
        let control = Rc::new(Self {
            input: element.unchecked_into(),
            in_flight: Cell::new(0),
            composing: Cell::new(false),
            show,
            attachments: OnceCell::new(),
        });
        let listener = control.on(kind.event, move |control, _| {
            control.in_flight.update(|events| events + 1);
            let weak = Rc::downgrade(control);
            let done = move || {
                if let Some(control) = weak.upgrade() {
                    control.in_flight.update(|events| events - 1);
                    (kind.settled)(&control);
                }
            };
            send(&control.input, Box::new(done));
        });
        control.attachments.get_or_init(|| (listener, (kind.attach)(&control)));
        control.refresh();
        control
    }

    /// Shows the db, unless the user is ahead of it.
    pub(super) fn refresh(&self) {
        if self.in_flight.get() == 0 && !self.composing.get() {
            (self.show)(&self.input);
        }
    }

    pub(super) fn refresher(self: &Rc<Self>) -> impl Fn() + 'static {
        let weak = Rc::downgrade(self);
        move || drop(weak.upgrade().inspect(|control| control.refresh()))
    }

    /// Listens in the capture phase, ahead of the app's own listeners on the element.
    pub(super) fn on(
        self: &Rc<Self>,
        name: &'static str,
        react: impl Fn(&Rc<Self>, &Event) + 'static,
    ) -> EventListener {
        let weak = Rc::downgrade(self);
        let options =
            EventListenerOptions { passive: false, ..EventListenerOptions::run_in_capture_phase() };
        EventListener::new_with_options(&self.input, name, options, move |event| {
            weak.upgrade().inspect(|control| react(control, event));
        })
    }
}
