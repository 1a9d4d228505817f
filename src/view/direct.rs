//! Text and classes that a subscription writes straight to the DOM.
//!
//! A closure in a view costs an effect, an owner, a channel and a task. These cost one listener,
//! which is what makes a row of a long list cheaper than with signals.

use std::{cell::Cell, rc::Rc};

use leptos::{
    tachys::{
        html::{
            attribute::{Attribute, any_attribute::AnyAttribute},
            class::IntoClass,
        },
        hydration::Cursor,
        renderer::Rndr,
        view::{
            Mountable, Position, PositionState, Render, RenderHtml, ToTemplate,
            add_attr::AddAnyAttr,
        },
    },
    web_sys::{Element, Node},
};
use wasm_bindgen::JsCast;

use super::Sub;
use crate::{Listener, Value};

impl<T: Value> Sub<T> {
    /// A text node that shows a part of this value: `{todo.text(|todo| &todo.title)}`.
    pub fn text(self, pick: fn(&T) -> &str) -> Text<T> {
        Text { sub: self, pick }
    }
}

impl Sub<bool> {
    /// A class that is there while this is true: `class=selected.class("active")`. It leaves the
    /// element's other classes alone, and is lighter than `class:active=selected`.
    pub fn class(self, name: &'static str) -> Class {
        Class { sub: self, name }
    }
}

/// The view that [`Sub::text`] makes.
pub struct Text<T: 'static> {
    sub: Sub<T>,
    pick: fn(&T) -> &str,
}

pub struct TextState {
    node: web_sys::Text,
    _listener: Listener,
}

impl<T: Value> Text<T> {
    /// Keeps `node`, which already shows the value, in step with it.
    fn follow(self, node: web_sys::Text) -> TextState {
        let (reader, target) = (self.sub.reader(), node.clone());
        let _listener = reader.clone().on_change(move || {
            let value = reader.get();
            let text = (self.pick)(&value);
            // Writing the same text again would still clear a selection in it.
            if target.node_value().as_deref() != Some(text) {
                target.set_node_value(Some(text));
            }
        });
        TextState { node, _listener }
    }

    fn with_text<R>(&self, look: impl FnOnce(&str) -> R) -> R {
        look((self.pick)(&self.sub.reader().get()))
    }
}

impl<T: Value> Render for Text<T> {
    type State = TextState;

    fn build(self) -> TextState {
        let node = self.with_text(Rndr::create_text_node);
        self.follow(node)
    }

    fn rebuild(self, state: &mut TextState) {
        self.with_text(|text| state.node.set_node_value(Some(text)));
        *state = self.follow(state.node.clone());
    }
}

impl<T: Value> RenderHtml for Text<T> {
    type AsyncOutput = Self;
    type Owned = Self;

    const MIN_LENGTH: usize = 0;

    fn dry_resolve(&mut self) {}

    async fn resolve(self) -> Self {
        self
    }

    fn to_html_with_buf(
        self,
        buf: &mut String,
        position: &mut Position,
        escape: bool,
        mark_branches: bool,
        attrs: Vec<AnyAttribute>,
    ) {
        self.with_text(|text| {
            // Leptos would not escape it in a `<textarea>` or a `<noscript>`.
            let escape = escape || !text.is_empty();
            text.to_html_with_buf(buf, position, escape, mark_branches, attrs);
        });
    }

    fn hydrate<const FROM_SERVER: bool>(
        self,
        cursor: &Cursor,
        position: &PositionState,
    ) -> TextState {
        self.with_text(|text| drop(RenderHtml::hydrate::<FROM_SERVER>(text, cursor, position)));
        let node: web_sys::Text = cursor.current().unchecked_into();
        // A server writes a space for it.
        if FROM_SERVER && self.with_text(str::is_empty) {
            node.set_data("");
        }
        self.follow(node)
    }

    fn into_owned(self) -> Self {
        self
    }
}

impl<T: Value> AddAnyAttr for Text<T> {
    type Output<NewAttr: Attribute> = Self;

    fn add_any_attr<NewAttr: Attribute>(self, _: NewAttr) -> Self::Output<NewAttr> {
        self
    }
}

impl<T> ToTemplate for Text<T> {
    const TEMPLATE: &'static str = <&str as ToTemplate>::TEMPLATE;

    fn to_template(
        buf: &mut String,
        class: &mut String,
        style: &mut String,
        inner_html: &mut String,
        position: &mut Position,
    ) {
        <&str as ToTemplate>::to_template(buf, class, style, inner_html, position);
    }
}

impl Mountable for TextState {
    fn unmount(&mut self) {
        self.node.unmount();
    }

    fn mount(&mut self, parent: &Element, marker: Option<&Node>) {
        self.node.mount(parent, marker);
    }

    fn insert_before_this(&self, child: &mut dyn Mountable) -> bool {
        self.node.insert_before_this(child)
    }

    fn elements(&self) -> Vec<Element> {
        Vec::new()
    }
}

/// The class that [`Sub::class`] makes.
#[derive(Clone, Copy)]
pub struct Class {
    sub: Sub<bool>,
    name: &'static str,
}

pub struct ClassState {
    toggle: Rc<Toggle>,
    listener: Option<Listener>,
}

struct Toggle {
    element: Element,
    name: &'static str,
    on: Cell<bool>,
}

impl Toggle {
    /// An element that never has the class is not touched at all.
    fn set(&self, on: bool) {
        if self.on.replace(on) != on {
            // This fails only for a name with a space in it.
            let _ = self.element.class_list().toggle_with_force(self.name, on);
        }
    }
}

impl Class {
    fn follow(self, element: &Element, has_it: bool) -> ClassState {
        let toggle =
            Rc::new(Toggle { element: element.clone(), name: self.name, on: Cell::new(has_it) });
        let (reader, target) = (self.sub.reader(), toggle.clone());
        toggle.set(*reader.get());
        let listener = reader.clone().on_change(move || target.set(*reader.get()));
        ClassState { toggle, listener: Some(listener) }
    }
}

impl IntoClass for Class {
    type AsyncOutput = Self;
    type State = ClassState;
    type Cloneable = Self;
    type CloneableOwned = Self;

    fn html_len(&self) -> usize {
        self.name.len()
    }

    fn to_html(self, class: &mut String) {
        IntoClass::to_html((self.name, *self.sub.reader().get()), class);
    }

    fn hydrate<const FROM_SERVER: bool>(self, element: &Element) -> ClassState {
        self.follow(element, FROM_SERVER && *self.sub.reader().get())
    }

    fn build(self, element: &Element) -> ClassState {
        self.follow(element, false)
    }

    fn rebuild(self, state: &mut ClassState) {
        Self::reset(state);
        *state = self.build(&state.toggle.element);
    }

    fn into_cloneable(self) -> Self {
        self
    }

    fn into_cloneable_owned(self) -> Self {
        self
    }

    fn dry_resolve(&mut self) {}

    async fn resolve(self) -> Self {
        self
    }

    fn reset(state: &mut ClassState) {
        state.listener = None;
        state.toggle.set(false);
    }
}
