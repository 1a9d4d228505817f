//! Between a field's texts and a control that does not hand out just what was typed.

use super::{FormText, number, unreadable};
use crate::view::bind::{Input, Shown, kinds};

/// A text as the field's type prints it, if that accepts it.
pub(super) type Reprint = fn(&str) -> Option<String>;

pub(super) fn reprint<U: FormText>(text: &str) -> Option<String> {
    U::parse(text).ok().map(|value| value.print())
}

/// In a value that no person has written, a dot is a decimal point.
fn from_machine(value: String, reprint: Reprint) -> String {
    let clear = number::unmistakable(value.clone());
    let is_better = clear != value && reprint(&value).is_none() && reprint(&clear).is_some();
    if is_better { clear } else { value }
}

pub(super) fn read_text(input: &Input, reprint: Reprint) -> Vec<String> {
    match input.type_() {
        kind if input.validity().bad_input() => unreadable::texts(kind),
        kind if kind == "number" || kind == "range" => vec![from_machine(input.value(), reprint)],
        _ => vec![input.value()],
    }
}

pub(super) fn as_typed(texts: &[String]) -> String {
    if unreadable::message(texts).is_some() { String::new() } else { texts.concat() }
}

pub(super) fn show_text(texts: &[String], input: &Input, reprint: Reprint) -> Shown {
    if read_text(input, reprint) == texts {
        return Shown::AsItIs;
    } else if unreadable::message(texts).is_some() {
        // The text that this stands for is gone with the control that it was typed into.
        kinds::show_text(input, "");
        return Shown::Lost;
    }
    let text = texts.concat();
    let shown = kinds::show_text(input, &text);
    if text.trim().is_empty() || !input.value().is_empty() {
        return shown;
    }
    // A date or number input takes only one spelling, and a draft may have another.
    let Some(printed) = reprint(&text) else { return Shown::Lost };
    kinds::show_text(input, &printed);
    if input.value().is_empty() { Shown::Adjusted } else { Shown::AsItIs }
}

pub(super) fn read_choice(select: &Input, reprint: Reprint) -> Vec<String> {
    vec![from_machine(select.value(), reprint)]
}

pub(super) fn show_choice(texts: &[String], select: &Input, reprint: Reprint) -> Shown {
    let text = texts.concat();
    let mut values = kinds::options(select).map(|option| option.value());
    let chosen = values.find(|value| from_machine(value.clone(), reprint) == text);
    select.set_value(&chosen.unwrap_or(text));
    Shown::AsItIs
}

pub(super) fn read_choices(select: &Input, reprint: Reprint) -> Vec<String> {
    kinds::selected(select).map(|option| from_machine(option.value(), reprint)).collect()
}

pub(super) fn show_choices(texts: &[String], select: &Input, reprint: Reprint) -> Shown {
    for option in kinds::options(select) {
        option.set_selected(texts.contains(&from_machine(option.value(), reprint)));
    }
    Shown::AsItIs
}
