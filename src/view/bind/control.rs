//! What all bound controls have in common.

use std::{
    cell::{Cell, OnceCell, RefCell},
    rc::Rc,
};

use leptos::prelude::document;
use wasm_bindgen::{JsCast, closure::Closure};
use web_sys::{Element, Event, HtmlFormElement, HtmlInputElement};

use super::surroundings::{self, COLLECT, REFRESH, RESETTING};
use crate::view::served::{self, Stage, early};

/// The bindings of `web-sys` are structural, so this type also serves for the properties that a
/// `<textarea>` or a `<select>` has in common with an `<input>`.
pub(crate) type Input = HtmlInputElement;

pub(super) type Show = Rc<dyn Fn(&Input) -> Shown>;
/// Says whether it could make an event of the control. If so, it calls back when that is handled.
pub(super) type Send = Rc<dyn Fn(&Input, Box<dyn FnOnce()>) -> bool>;

/// What a control has made of the db's value.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shown {
    AsItIs,
    /// Something else, as a slider does for a value out of its range. That is sent on submitting,
    /// and not before: the range may yet change.
    Adjusted,
    /// Nothing, for a value that its form has a message about. One submission shows that message,
    /// and the next sends the blank.
    Lost,
}

impl From<()> for Shown {
    fn from((): ()) -> Self {
        Self::AsItIs
    }
}

/// What differs between kinds of control.
pub(crate) struct Kind {
    /// The DOM event that tells of the user's change.
    pub(super) event: &'static str,
    /// All that the user can change, to notice a change that came without that event.
    pub(super) state: fn(&Input) -> String,
    /// Whether it is this control's to tell of such a change.
    pub(super) may_speak: fn(&Input) -> bool,
    /// The events to listen to, besides `change`.
    pub(super) also: &'static [&'static str],
    pub(super) react: fn(&Rc<Control>, &Event),
    /// Runs when the user's change has been handled.
    pub(super) settled: fn(&Control),
}

/// What the control holds, if it is not the db's value.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Typing {
    Nothing,
    Composition,
    /// Text that the browser cannot parse, and so does not hand out.
    Unreadable {
        was_reported: bool,
    },
}

pub(super) struct Control {
    pub(super) input: Input,
    pub(super) typing: Cell<Typing>,
    kind: &'static Kind,
    /// Events that are still in the queue. The db is behind the control until they are handled.
    in_flight: Cell<u32>,
    /// The state that was last shown or sent, unless a reset is under way.
    known: RefCell<Option<String>>,
    shown: Cell<Shown>,
    show: Show,
    send: Send,
    /// Has the store handle the events that are waiting, if they are few.
    pub(super) catch_up: Box<dyn Fn()>,
    listener: OnceCell<Closure<dyn Fn(Event)>>,
}

impl Control {
    pub(super) fn attach(
        element: Element,
        kind: &'static Kind,
        show: Show,
        send: Send,
        catch_up: Box<dyn Fn()>,
    ) -> Rc<Self> {
        let control = Rc::new(Self {
            input: element.unchecked_into(),
            typing: Cell::new(Typing::Nothing),
            kind,
            in_flight: Cell::new(0),
            known: RefCell::default(),
            shown: Cell::new(Shown::AsItIs),
            show,
            send,
            catch_up,
            listener: OnceCell::new(),
        });
        let weak = Rc::downgrade(&control);
        let hear = move |event: Event| drop(weak.upgrade().inspect(|it| it.hear(&event)));
        let listener = control.listener.get_or_init(|| Closure::new(hear)).as_ref().unchecked_ref();
        for name in control.events() {
            // In the capture phase, ahead of the app's own listeners on the element.
            let _ = control.input.add_event_listener_with_callback_and_bool(name, listener, true);
        }
        surroundings::enlist(&control.input);
        let is_early = served::is_at(Stage::Hydrating) && early::may_have_edited(&control.input);
        match is_early.then(|| control.as_written()).flatten() {
            Some(written) if written != (kind.state)(&control.input) => {
                control.known.replace(Some(written));
                control.collect();
            }
            _ => control.refresh(),
        }
        control
    }

    /// The state in which a server's HTML has put it, before the user came. A browser may have adjusted
    /// what the attributes say, so this asks the browser.
    fn as_written(&self) -> Option<String> {
        let form: HtmlFormElement = document().create_element("form").ok()?.unchecked_into();
        let copy: Input = self.input.clone_node_with_deep(true).ok()?.unchecked_into();
        copy.remove_attribute("form").ok()?;
        form.append_child(&copy).ok()?;
        form.reset();
        Some((self.kind.state)(&copy))
    }

    fn events(&self) -> impl Iterator<Item = &'static str> {
        ["change", REFRESH, COLLECT, RESETTING].iter().chain(self.kind.also).copied()
    }

    fn hear(self: &Rc<Self>, event: &Event) {
        match event.type_().as_str() {
            REFRESH => self.refresh(),
            RESETTING => drop(self.known.take()),
            COLLECT if self.shown.get() == Shown::Adjusted => self.send(),
            COLLECT if self.shown.get() == Shown::Lost => {
                self.shown.set(Shown::Adjusted);
                self.collect();
            }
            name if name == self.kind.event => self.send(),
            // Autofill may fire another event or none, and half a date fires none.
            "change" | "blur" | "keyup" | COLLECT => self.collect(),
            _ => {}
        }
        (self.kind.react)(self, event);
    }

    fn collect(self: &Rc<Self>) {
        let is_news = |known: &String| *known != (self.kind.state)(&self.input);
        if (self.kind.may_speak)(&self.input) && self.known.borrow().as_ref().is_some_and(is_news) {
            self.send();
        }
    }

    fn send(self: &Rc<Self>) {
        self.known.replace(Some((self.kind.state)(&self.input)));
        self.shown.set(Shown::AsItIs);
        self.in_flight.update(|events| events + 1);
        let weak = Rc::downgrade(self);
        let done = move || drop(weak.upgrade().inspect(|control| control.settle()));
        let is_sent = (self.send)(&self.input, Box::new(done));
        if self.typing.get() != Typing::Composition {
            let is_unreadable = !is_sent && self.input.validity().bad_input();
            let unreadable = Typing::Unreadable { was_reported: false };
            self.typing.set(if is_unreadable { unreadable } else { Typing::Nothing });
        }
        if !is_sent {
            self.settle();
        }
    }

    fn settle(&self) {
        self.in_flight.update(|events| events - 1);
        (self.kind.settled)(self);
    }

    /// Shows the db, unless the user is ahead of it.
    pub(super) fn refresh(&self) {
        let is_gone = matches!(self.typing.get(), Typing::Unreadable { .. })
            && !self.input.validity().bad_input();
        if is_gone {
            self.typing.set(Typing::Nothing);
        }
        if self.in_flight.get() == 0 && self.typing.get() == Typing::Nothing {
            self.shown.set((self.show)(&self.input));
            self.known.replace(Some((self.kind.state)(&self.input)));
        }
    }

    /// The same, and the db also takes the place of text that cannot be read.
    pub(super) fn overrule(&self) {
        if self.in_flight.get() == 0 && self.typing.get() != Typing::Composition {
            self.typing.set(Typing::Nothing);
        }
        self.refresh();
    }
}

impl Drop for Control {
    fn drop(&mut self) {
        let Some(listener) = self.listener.get() else { return };
        for name in self.events() {
            let listener = listener.as_ref().unchecked_ref();
            let _ = self.input.remove_event_listener_with_callback_and_bool(name, listener, true);
        }
    }
}
