//! What is particular to text fields, radio buttons and selects.

use std::rc::Rc;

use gloo::timers::callback::Timeout;
use wasm_bindgen::JsCast;
use web_sys::{Event, HtmlOptionElement, KeyboardEvent};

use super::{
    control::{Control, Input, Kind, Shown, Typing},
    surroundings::{REFRESH, select, tell},
};

pub(crate) const TEXT: Kind = Kind {
    event: "input",
    state: |input| input.value() + if input.validity().bad_input() { "?" } else { "." },
    may_speak: |_| true,
    also: &["input", "blur", "compositionstart", "compositionend", "keydown", "keyup"],
    react: react_to_typing,
    settled: Control::refresh,
};
pub(super) const CHECKBOX: Kind = Kind {
    event: "change",
    state: |input| if input.checked() { "on" } else { "" }.to_owned(),
    may_speak: |_| true,
    also: &[],
    react: |_, _| {},
    settled: Control::refresh,
};
/// One that is off leaves it to the one that is on, which its refresh would undo.
pub(super) const RADIO: Kind =
    Kind { may_speak: Input::checked, settled: refresh_radios, ..CHECKBOX };
pub(crate) const SELECT: Kind = Kind {
    state: |input| selected(input).map(|option| option.value() + "\n").collect(),
    ..CHECKBOX
};

/// Setting a field's value sends the caret to the end, so it is set only when it differs, and the
/// selection is put back.
pub(crate) fn show_text(input: &Input, text: &str) -> Shown {
    let (typed, kind) = (input.value(), input.type_());
    let is_focused = input.matches(":focus").unwrap_or(false);
    if input.validity().bad_input() {
        // It counts as empty already, so a browser might not clear it.
        input.set_type("text");
        input.set_value("");
        input.set_type(&kind);
    } else if typed == text {
        return Shown::AsItIs;
    } else if kind == "number" && is_focused && input.value_as_number() == number(text) {
        // `1.0` is on its way to `1.05`.
        return Shown::AsItIs;
    }
    // Types such as `email` and `number` have no selection.
    let ends = input.selection_start().ok().flatten().zip(input.selection_end().ok().flatten());
    let direction = input.selection_direction().ok().flatten().unwrap_or_default();
    input.set_value(text);
    if let (Some(ends), true) = (ends, is_focused) {
        let [start, end] = <[u32; 2]>::from(ends).map(|end| moved(end, &typed, text));
        let _ = input.set_selection_range_with_direction(start, end, &direction);
    }
    let is_adjusted = kind == "range" && input.value_as_number() != number(text);
    if is_adjusted { Shown::Adjusted } else { Shown::AsItIs }
}

/// Not with Rust's parser, which would add to every bundle.
fn number(text: &str) -> f64 {
    js_sys::parse_float(text)
}

/// A caret stays if the change is behind it. Otherwise it keeps its distance from the end: after a
/// refused letter, it is where it was.
fn moved(caret: u32, old: &str, new: &str) -> u32 {
    let [old, new] = [old, new].map(|text| text.encode_utf16().collect::<Vec<_>>());
    let (before, after) = old.split_at(old.len().min(caret as usize));
    let stays = new.starts_with(before) && !new.ends_with(after);
    if stays { caret } else { new.len().saturating_sub(after.len()) as u32 }
}

fn react_to_typing(control: &Rc<Control>, event: &Event) {
    let name = event.type_();
    // Or the edit would bring back a text that a waiting event clears, as after Enter. Safari starts
    // a composition before its key goes down. Not on `beforeinput`: WebKit drops the input if the
    // value is set there.
    if matches!(name.as_str(), "keydown" | "compositionstart") {
        (control.catch_up)();
    }
    match name.as_str() {
        "compositionstart" => control.typing.set(Typing::Composition),
        "compositionend" | "blur" if control.typing.get() == Typing::Composition => {
            control.typing.set(Typing::Nothing);
            // Browsers differ on whether the last `input` comes before this or after. Until it has
            // been handled, the db's text would wipe out the composition.
            tell(&control.input, "input");
        }
        "blur" => leave_unreadable(control),
        "keydown" => guard_keys(control, event),
        _ => {}
    }
}

/// Keeps from the app an Enter or Escape that is the IME's, and an Enter that would close an editor
/// whose text cannot be read.
fn guard_keys(control: &Control, event: &Event) {
    /// Safari ends the composition before the confirming key goes down, but still gives it this code.
    const HANDLED_BY_IME: u32 = 229;

    // Autofill sends a `keydown` that is no keyboard's.
    let Some(key) = event.dyn_ref::<KeyboardEvent>() else { return };
    let for_ime = control.typing.get() == Typing::Composition
        || key.is_composing()
        || key.key_code() == HANDLED_BY_IME;
    let is_unreadable = matches!(control.typing.get(), Typing::Unreadable { .. });
    let is_refused = is_unreadable && key.key() == "Enter" && !control.input.report_validity();
    if is_refused || for_ime && matches!(key.key().as_str(), "Enter" | "Escape") {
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

pub(crate) fn selected(select_element: &Input) -> impl Iterator<Item = HtmlOptionElement> {
    options(select_element).filter(HtmlOptionElement::selected)
}
