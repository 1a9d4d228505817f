//! What is particular to text fields, radio buttons and selects.

use std::rc::Rc;

use gloo::timers::callback::Timeout;
use wasm_bindgen::JsCast;
use web_sys::{Event, HtmlOptionElement, KeyboardEvent};

use super::{
    control::{Control, Input, Kind, Typing},
    surroundings::{REFRESH, select, tell},
};

pub(crate) const TEXT: Kind = Kind {
    event: "input",
    state: |input| input.value() + if input.validity().bad_input() { "?" } else { "." },
    also: &["input", "blur", "compositionstart", "compositionend", "keydown", "keyup"],
    react: react_to_typing,
    settled: Control::refresh,
};
pub(super) const CHECKBOX: Kind = Kind {
    event: "change",
    state: |input| if input.checked() { "on" } else { "" }.to_owned(),
    also: &[],
    react: |_, _| {},
    settled: Control::refresh,
};
pub(super) const RADIO: Kind = Kind { settled: refresh_radios, ..CHECKBOX };
pub(crate) const SELECT: Kind = Kind {
    state: |input| selected(input).map(|option| option.value() + "\n").collect(),
    ..CHECKBOX
};

/// Setting a field's value sends the caret to the end, so it is set only when it differs, and the
/// caret is put back at the same distance from the end: after a refused letter, where it was.
pub(crate) fn show_text(input: &Input, text: &str) {
    let typed = input.value();
    if input.validity().bad_input() {
        // It counts as empty already, so a browser might not clear it.
        let kind = input.type_();
        input.set_type("text");
        input.set_value("");
        input.set_type(&kind);
    } else if typed == text {
        return;
    }
    let units = |text: &str| text.encode_utf16().count() as u32;
    // Types such as `email` and `number` have no selection.
    let caret = input.selection_end().ok().flatten();
    input.set_value(text);
    if let (Some(caret), true) = (caret, input.matches(":focus").unwrap_or(false)) {
        let caret = units(text).saturating_sub(units(&typed).saturating_sub(caret));
        let _ = input.set_selection_range(caret, caret);
    }
}

fn react_to_typing(control: &Rc<Control>, event: &Event) {
    match event.type_().as_str() {
        "compositionstart" => control.typing.set(Typing::Composition),
        "compositionend" | "blur" if control.typing.get() == Typing::Composition => {
            control.typing.set(Typing::Nothing);
            // Browsers differ on whether the last `input` comes before this or after. Until it has
            // been handled, the db's text would wipe out the composition.
            tell(&control.input, "input");
        }
        "blur" => leave_unreadable(control),
        "keydown" => guard_composition(control, event),
        _ => {}
    }
}

fn guard_composition(control: &Control, event: &Event) {
    /// Safari ends the composition before the confirming key goes down, but still gives it this code.
    const HANDLED_BY_IME: u32 = 229;

    // Autofill sends a `keydown` that is no keyboard's.
    let Some(key) = event.dyn_ref::<KeyboardEvent>() else { return };
    let for_ime = control.typing.get() == Typing::Composition
        || key.is_composing()
        || key.key_code() == HANDLED_BY_IME;
    if for_ime && matches!(key.key().as_str(), "Enter" | "Escape") {
        event.stop_immediate_propagation();
        event.prevent_default();
    }
}

/// The browser says what is wrong, which takes the focus back. Who leaves again gives the text up.
fn leave_unreadable(control: &Rc<Control>) {
    let Typing::Unreadable { was_reported } = control.typing.get() else { return };
    let weak = Rc::downgrade(control);
    let when_the_focus_has_moved = move || {
        let Some(control) = weak.upgrade() else { return };
        let root = control.input.get_root_node();
        // Then it is the window that lost the focus.
        let active = root.unchecked_ref::<web_sys::Document>().active_element();
        if active.as_ref() == Some(&control.input) || control.typing.get() == Typing::Nothing {
            return;
        }
        if was_reported {
            return control.overrule();
        }
        control.typing.set(Typing::Unreadable { was_reported: true });
        control.input.report_validity();
    };
    Timeout::new(0, when_the_focus_has_moved).forget();
}

/// Ticking a radio button unticks another without an event. If the handler refuses the change,
/// that other one has to be told to look at the db again.
fn refresh_radios(control: &Control) {
    let radios = select(control.input.get_root_node().unchecked_ref(), "input[type=radio]");
    let is_sibling = |radio: &Input| radio.name() == control.input.name();
    radios.filter(|it| is_sibling(it.unchecked_ref())).for_each(|it| tell(&it, REFRESH));
}

pub(crate) fn options(select_element: &Input) -> impl Iterator<Item = HtmlOptionElement> {
    select(select_element, "option").map(JsCast::unchecked_into)
}

pub(super) fn selected(select_element: &Input) -> impl Iterator<Item = HtmlOptionElement> {
    options(select_element).filter(HtmlOptionElement::selected)
}
