//! Between a field's texts and a control that does not hand out just what was typed.

use super::{FormText, number, unreadable};
use crate::view::bind::{Input, kinds};

/// Whether a field's type accepts a text.
pub(super) type Accepts = fn(&str) -> bool;

pub(super) fn accepts<U: FormText>(text: &str) -> bool {
    U::parse(text).is_ok()
}

/// In a value that no person has written, a dot is a decimal point.
fn from_machine(value: String, accepts: Accepts) -> String {
    let clear = number::unmistakable(value.clone());
    if clear != value && !accepts(&value) && accepts(&clear) { clear } else { value }
}

pub(super) fn read_text(input: &Input, accepts: Accepts) -> Vec<String> {
    match input.type_() {
        kind if input.validity().bad_input() => unreadable::texts(kind),
        kind if kind == "number" || kind == "range" => vec![from_machine(input.value(), accepts)],
        _ => vec![input.value()],
    }
}

pub(super) fn show_text(texts: &[String], input: &Input, accepts: Accepts) {
    if read_text(input, accepts) != texts {
        let is_unreadable = unreadable::message(texts).is_some();
        kinds::show_text(input, &if is_unreadable { String::new() } else { texts.concat() });
    }
}

pub(super) fn read_choice(select: &Input, accepts: Accepts) -> Vec<String> {
    vec![from_machine(select.value(), accepts)]
}

pub(super) fn show_choice(texts: &[String], select: &Input, accepts: Accepts) {
    let text = texts.concat();
    let mut values = kinds::options(select).map(|option| option.value());
    let chosen = values.find(|value| from_machine(value.clone(), accepts) == text);
    select.set_value(&chosen.unwrap_or(text));
}
