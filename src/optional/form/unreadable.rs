//! Input that a browser cannot parse, such as 31 April. It hands out no text for that, so the form
//! holds a stand-in, which no field accepts.

use super::number::NOT_A_NUMBER;

/// A text control sends one text, so this and the input's type cannot be typed.
const MARK: &str = "\0";

pub(super) fn texts(input_type: String) -> Vec<String> {
    vec![MARK.to_owned(), input_type]
}

/// What to tell the user, if `texts` is the stand-in.
pub(super) fn message(texts: &[String]) -> Option<&'static str> {
    let [mark, input_type] = texts else { return None };
    (mark == MARK).then_some(match input_type.as_str() {
        "number" => NOT_A_NUMBER,
        "date" => "This date is not complete, or there is no such day.",
        _ => "This is not complete, or not valid.",
    })
}
