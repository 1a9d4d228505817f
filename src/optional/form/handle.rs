//! A form in a view: bindings for the app's own markup.

use std::{
    collections::BTreeSet,
    fmt::{self, Debug},
    rc::Rc,
};

use leptos::{
    ev,
    prelude::*,
    tachys::html::{
        attribute::{self as attr, Attribute},
        directive::directive,
        event::on,
    },
};
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlElement};

use super::{
    Form, FormEvent, FormRules, FormText, Path,
    controls::{self, Reprint},
    leaving,
};
use crate::{
    App, Binding, Child, StoreHandle, Sub,
    view::{
        bind::{Input, Kind, Shown, Written, kinds},
        served,
    },
};

/// The form that `child` mounts, for a component under the parent's store.
#[track_caller]
pub fn use_form<P: App, T: FormRules>(child: Child<P, Form<T>>) -> FormHandle<T> {
    // An owner's id is unique for as long as it lives, which is what element ids need.
    let owner = Owner::new();
    let id = served::next_id().unwrap_or_else(|| owner.debug_id());
    StoredValue::new(owner);
    FormHandle { store: child.store(), id }
}

/// A view's way to a [`Form`]. It is `Copy`.
///
/// Each binding is spread onto a control: `<input {..form.text(Order::ITEM)} />`. Besides the
/// value it sets `name`, `id`, `aria-invalid` and `aria-describedby`, and notes when the user
/// leaves the control.
pub struct FormHandle<T: FormRules> {
    store: StoreHandle<Form<T>>,
    id: usize,
}

impl<T: FormRules> FormHandle<T> {
    /// The form's store, for anything else: `form.store().subscribe(Form::is_submitting)`.
    pub fn store(self) -> StoreHandle<Form<T>> {
        self.store
    }

    /// Binds the `<form>` element: submitting, resetting, and focusing the first error.
    pub fn bind(self) -> impl Attribute {
        let forward = move |event: &web_sys::Event, to_form| {
            event.prevent_default();
            self.store.dispatch(to_form);
        };
        let requests = self.store.select(Form::focus_requests);
        let focus = move |form: Element| {
            Effect::new(move |has_run: Option<()>| {
                if requests.read().1.take() && has_run.is_some() {
                    let form = form.clone();
                    request_animation_frame(move || focus_first_error(&form));
                }
            });
        };
        (
            attr::novalidate(true),
            on(ev::submit, move |event| forward(&event, FormEvent::Submit)),
            on(ev::reset, move |event| forward(&event, FormEvent::Reset)),
            directive(focus, ()),
        )
    }

    /// Binds an `<input>` or a `<textarea>`, for text, a number or a date.
    pub fn text<U: FormText>(self, path: Path<T, U>) -> impl Attribute {
        let write = |texts: Vec<String>| Written::Text(controls::as_typed(&texts));
        self.written(path, &kinds::TEXT, write, controls::show_text, controls::read_text)
    }

    /// Binds a checkbox.
    pub fn checkbox(self, path: Path<T, bool>) -> impl Attribute {
        let checked = self.store.select(move |form| bool::parse(&form.text(path)) == Ok(true));
        self.control(
            path,
            self.id_of(path),
            self.store.bind_checked(checked, move |on| path.input(on.print())),
        )
    }

    /// Binds the radio button that stands for `choice`.
    pub fn radio<U: FormText>(self, path: Path<T, U>, choice: U) -> impl Attribute {
        let id = format!("{}-{}", self.id_of(path), choice.print());
        self.control(
            path,
            id,
            self.store.bind_radio(self.text_of(path), choice.print(), move |text| path.input(text)),
        )
    }

    /// Binds a `<select>`, whose options have the values that `U` [prints](FormText::print).
    pub fn select<U: FormText>(self, path: Path<T, U>) -> impl Attribute {
        self.written(
            path,
            &kinds::SELECT,
            Written::Chosen,
            controls::show_choice,
            controls::read_choice,
        )
    }

    /// Binds a `<select multiple>`.
    pub fn select_many<U: FormText>(self, path: Path<T, BTreeSet<U>>) -> impl Attribute {
        self.written::<U>(
            path.cast(),
            &kinds::SELECT,
            Written::Chosen,
            controls::show_choices,
            controls::read_choices,
        )
    }

    /// The messages to show for a field.
    pub fn messages<U: 'static>(self, path: Path<T, U>) -> Sub<Vec<String>> {
        self.store.select(move |form| form.messages(path))
    }

    /// The rows of a list, as keys for [`Each`](crate::Each).
    pub fn rows<U: 'static>(self, list: Path<T, Vec<U>>) -> Sub<Vec<Path<T, U>>> {
        self.store.select(move |form| form.rows(list))
    }

    /// Adds a blank row to a list.
    pub fn add_row<U>(self, list: Path<T, Vec<U>>) {
        self.store.dispatch(FormEvent::AddRow(list.to_string()));
    }

    /// Removes a row from its list.
    pub fn remove_row<U>(self, row: Path<T, U>) {
        self.store.dispatch(FormEvent::RemoveRow(row.to_string()));
    }

    /// The `id` of a field's control, for a label's `for`.
    pub fn id_of<U>(self, path: Path<T, U>) -> String {
        format!("form{}-{path}", self.id)
    }

    /// The `id` that a field's control expects its messages to have.
    pub fn messages_id<U>(self, path: Path<T, U>) -> String {
        self.id_of(path) + "-messages"
    }

    fn text_of<U: 'static>(self, path: Path<T, U>) -> Sub<String> {
        self.store.select(move |form| form.text(path))
    }

    fn texts_of<U: 'static>(self, path: Path<T, U>) -> Sub<Vec<String>> {
        self.store.select(move |form| form.texts(&path.to_string()).to_vec())
    }

    fn written<U: FormText>(
        self,
        path: Path<T, U>,
        kind: &'static Kind,
        write: fn(Vec<String>) -> Written,
        show: fn(&[String], &Input, Reprint) -> Shown,
        read: fn(&Input, Reprint) -> Vec<String>,
    ) -> impl Attribute {
        let reprint: Reprint = controls::reprint::<U>;
        let binding = self.store.bind(
            kind,
            self.texts_of(path),
            |texts| write(texts.clone()),
            move |texts, input| show(texts, input, reprint),
            move |input| Some(FormEvent::Input(path.to_string(), read(input, reprint))),
        );
        self.control(path, self.id_of(path), binding)
    }

    fn control<U: 'static>(self, path: Path<T, U>, id: String, binding: Binding) -> impl Attribute {
        let is_invalid = self.store.select(move |form| !form.messages(path).is_empty());
        described(
            path.to_string(),
            id,
            self.messages_id(path),
            is_invalid,
            binding,
            Rc::new(move || self.store.dispatch(path.blur())),
        )
    }
}

/// Not generic, so that a bundle holds it once.
fn described(
    name: String,
    id: String,
    messages: String,
    is_invalid: Sub<bool>,
    binding: Binding,
    blur: Rc<dyn Fn()>,
) -> impl Attribute {
    (
        attr::name(name),
        attr::id(id),
        attr::aria_invalid(move || is_invalid.get().then_some("true")),
        attr::aria_describedby(move || is_invalid.get().then(|| messages.clone())),
        on(ev::focus, |_| leaving::follow_the_mouse()),
        on(ev::blur, move |_| leaving::after_the_press(&blur)),
        binding,
    )
}

fn focus_first_error(form: &Element) {
    if let Ok(Some(control)) = form.query_selector("[aria-invalid=true]") {
        let _ = control.unchecked_ref::<HtmlElement>().focus();
    }
}

impl<T: FormRules> Clone for FormHandle<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: FormRules> Copy for FormHandle<T> {}

impl<T: FormRules> Debug for FormHandle<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("FormHandle")
    }
}
