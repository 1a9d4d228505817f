//! Two-way bindings: a control dispatches what the user did, and then shows what the db says.

mod control;
pub(crate) mod kinds;
pub(crate) mod surroundings;
pub(super) mod written;

use std::{fmt::Display, rc::Rc, str::FromStr};

#[cfg(not(feature = "ssr"))]
use leptos::tachys::html::directive::{Directive, IntoDirective, directive};
use leptos::web_sys::Element;

use self::{
    control::Control,
    kinds::{CHECKBOX, RADIO, SELECT, TEXT},
};
pub(crate) use self::{
    control::{Input, Kind, Shown},
    written::Written,
};
use super::{IntoSub, StoreHandle, Sub, link::Link};
use crate::{App, Listener, Reader, Value};

/// A two-way binding, to be spread onto a control: `<input {..store.bind_text(name, Event::Name)} />`.
/// Put it before any attribute whose value is a bare name: Rust reads `id=name {..}` as a struct.
///
/// When the event has been handled the control shows the db, also if the handler refused or
/// changed the input. Until then it is left alone, so no keystroke is lost behind a long queue.
/// Autofill counts as the user's change. A form's reset does not: handle `on:reset` to change the db.
#[cfg(not(feature = "ssr"))]
pub type Binding = Directive<(Element,), std::sync::Arc<dyn Fn(Element)>, ()>;

/// A two-way binding, to be spread onto a control: `<input {..store.bind_text(name, Event::Name)} />`.
/// Put it before any attribute whose value is a bare name: Rust reads `id=name {..}` as a struct.
///
/// On a server it writes the db's value into the HTML.
#[cfg(feature = "ssr")]
pub type Binding = written::Attribute;

/// An [`IntoSub`] of a `String`. It is a trait of its own for the sake of this message.
#[diagnostic::on_unimplemented(
    message = "`bind_text` needs a subscription to a `String` of `{A}`, and `{Self}` is none",
    note = "for an `Option<String>`, bind a function such as `fn note(db: &Db) -> &str {{ db.note.as_deref().unwrap_or_default() }}`, and let the handler turn an empty text into `None`",
    note = "for a number or a date, keep the text as it was typed in the db, or use a `Form`"
)]
pub trait TextSource<A: App, Form> {
    fn into_text(self, store: StoreHandle<A>) -> Sub<String>;
}

#[diagnostic::do_not_recommend]
impl<A: App, Form, S: IntoSub<A, Form>> TextSource<A, Form> for S
where
    String: Is<S::Output>,
{
    fn into_text(self, store: StoreHandle<A>) -> Sub<String> {
        String::of(self.into_sub(store))
    }
}

pub trait Is<T>: Sized {
    fn of(sub: Sub<T>) -> Sub<Self>;
}

impl Is<String> for String {
    fn of(sub: Sub<String>) -> Sub<String> {
        sub
    }
}

/// A binding that gives `attach` its element. The current owner keeps what that returns, and lets go
/// when the view is removed or rebuilt.
pub(super) fn binding<T: 'static>(attach: impl Fn(Element) -> T + 'static) -> Binding {
    written_or(|| Written::Nothing, attach)
}

#[cfg(not(feature = "ssr"))]
fn written_or<T: 'static>(
    _: impl FnOnce() -> Written,
    attach: impl Fn(Element) -> T + 'static,
) -> Binding {
    let attach =
        move |element: Element| _ = leptos::prelude::StoredValue::new_local(attach(element));
    directive(IntoDirective::<(Element,), ()>::into_cloneable(attach), ())
}

#[cfg(feature = "ssr")]
fn written_or<T>(write: impl FnOnce() -> Written, _: impl Fn(Element) -> T) -> Binding {
    write().into_attribute()
}

/// Input bindings.
impl<A: App> StoreHandle<A> {
    /// Binds a text `<input>` or a `<textarea>`.
    ///
    /// The caret stays where it is. Text that is being composed with an IME is not disturbed, and
    /// the Enter or Escape that ends a composition does not reach the app or submit a form.
    ///
    /// Input that the browser cannot parse, such as 31 April in a date field, leaves the db alone.
    /// When the user leaves it, the browser says what is wrong, and the next time it shows the db.
    pub fn bind_text<Form>(
        self,
        text: impl TextSource<A, Form>,
        event: impl Fn(String) -> A::Event + 'static,
    ) -> Binding {
        let show = |text: &String, input: &Input| kinds::show_text(input, text);
        let write = |text: &String| Written::Text(text.clone());
        self.bind(&TEXT, text.into_text(self), write, show, move |input| {
            (!input.validity().bad_input()).then(|| event(input.value()))
        })
    }

    /// Binds a checkbox.
    pub fn bind_checked<Form>(
        self,
        checked: impl IntoSub<A, Form, Output = bool>,
        event: impl Fn(bool) -> A::Event + 'static,
    ) -> Binding {
        let show = |checked: &bool, input: &Input| input.set_checked(*checked);
        let write = |checked: &bool| Written::Checked(*checked);
        self.bind(&CHECKBOX, checked.into_sub(self), write, show, move |input| {
            Some(event(input.checked()))
        })
    }

    /// Binds the radio button that stands for `choice`.
    pub fn bind_radio<Form, T: Value + Clone>(
        self,
        chosen: impl IntoSub<A, Form, Output = T>,
        choice: T,
        event: impl Fn(T) -> A::Event + 'static,
    ) -> Binding {
        let (own, sent) = (choice.clone(), choice.clone());
        let write = |chosen: &T| Written::Checked(*chosen == choice);
        let show = move |chosen: &T, input: &Input| input.set_checked(*chosen == own);
        self.bind(&RADIO, chosen.into_sub(self), write, show, move |input| {
            input.checked().then(|| event(sent.clone()))
        })
    }

    /// Binds a `<select>` whose options have the values that `T` prints and parses. The options
    /// may arrive later. Choosing one that does not parse is undone.
    pub fn bind_select<Form, T: Value + Display + FromStr>(
        self,
        chosen: impl IntoSub<A, Form, Output = T>,
        event: impl Fn(T) -> A::Event + 'static,
    ) -> Binding {
        let show = |chosen: &T, input: &Input| input.set_value(&chosen.to_string());
        let write = |chosen: &T| Written::Chosen(vec![chosen.to_string()]);
        self.bind(&SELECT, chosen.into_sub(self), write, show, move |input| {
            input.value().parse().ok().map(&event)
        })
    }

    /// Binds a `<select multiple>`, as [`bind_select`](Self::bind_select) does a single one.
    pub fn bind_select_many<Form, T: Value + Display + FromStr>(
        self,
        chosen: impl IntoSub<A, Form, Output = Vec<T>>,
        event: impl Fn(Vec<T>) -> A::Event + 'static,
    ) -> Binding {
        let show = |chosen: &Vec<T>, input: &Input| {
            let values: Vec<String> = chosen.iter().map(T::to_string).collect();
            kinds::options(input).for_each(|it| it.set_selected(values.contains(&it.value())));
        };
        let write = |chosen: &Vec<T>| Written::Chosen(chosen.iter().map(T::to_string).collect());
        self.bind(&SELECT, chosen.into_sub(self), write, show, move |input| {
            let chosen = kinds::selected(input).filter_map(|option| option.value().parse().ok());
            Some(event(chosen.collect()))
        })
    }

    pub(crate) fn bind<T: Value, S: Into<Shown>>(
        self,
        kind: &'static Kind,
        value: Sub<T>,
        write: impl FnOnce(&T) -> Written,
        show: impl Fn(&T, &Input) -> S + 'static,
        read: impl Fn(&Input) -> Option<A::Event> + 'static,
    ) -> Binding {
        let reader = value.reader();
        let shown = reader.clone();
        let show = Rc::new(move |input: &Input| show(&shown.get(), input).into());
        let send = Rc::new(move |input: &Input, done: Box<dyn FnOnce()>| {
            read(input).map(|event| self.dispatch_then(event, done)).is_some()
        });
        let attach = controlling(kind, reader.retyped(), show, send, self.link());
        written_or(|| write(&value.reader().get()), attach)
    }
}

/// All of a binding that does not depend on its types.
fn controlling(
    kind: &'static Kind,
    value: Reader<()>,
    show: control::Show,
    send: control::Send,
    store: Link,
) -> impl Fn(Element) -> (Rc<Control>, Listener) {
    move |element| {
        let catch_up = Box::new(move || store.catch_up());
        let control = Control::attach(element, kind, show.clone(), send.clone(), catch_up);
        let weak = Rc::downgrade(&control);
        let listener = value.on_change(move || drop(weak.upgrade().inspect(|it| it.overrule())));
        (control, listener)
    }
}
