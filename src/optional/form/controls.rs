//! Between a field's texts and a control that does not hand out just what was typed.

use super::{FormText, number, unreadable};
use crate::view::bind::{Input, Shown, kinds};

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

pub(super) fn show_text(texts: &[String], input: &Input, accepts: Accepts) -> Shown {
    if read_text(input, accepts) == texts {
        Shown::AsItIs
    } else if unreadable::message(texts).is_some() {
        // The text that this stands for is gone with the control that it was typed into.
        kinds::show_text(input, "");
        Shown::Adjusted
    } else {
        kinds::show_text(input, &texts.concat())
    }
}

pub(super) fn read_choice(select: &Input, accepts: Accepts) -> Vec<String> {
    vec![from_machine(select.value(), accepts)]
}

pub(super) fn show_choice(texts: &[String], select: &Input, accepts: Accepts) -> Shown {
    let text = texts.concat();
    let mut values = kinds::options(select).map(|option| option.value());
    let chosen = values.find(|value| from_machine(value.clone(), accepts) == text);
    select.set_value(&chosen.unwrap_or(text));
    Shown::AsItIs
}

pub(super) fn read_choices(select: &Input, accepts: Accepts) -> Vec<String> {
    kinds::selected(select).map(|option| from_machine(option.value(), accepts)).collect()
}

pub(super) fn show_choices(texts: &[String], select: &Input, accepts: Accepts) -> Shown {
    for option in kinds::options(select) {
        option.set_selected(texts.contains(&from_machine(option.value(), accepts)));
    }
    Shown::AsItIs
}
