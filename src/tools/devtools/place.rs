//! Where the user was on the page: focus, caret, scroll, and text that is not in the db.

use leptos::prelude::{document, request_animation_frame};
use serde::{Deserialize, Serialize};
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlInputElement};

use crate::view::bind::surroundings;

const FIELDS: &str =
    "textarea, input:not([type=password], [type=file], [type=checkbox], [type=radio])";
const CONTROLS: &str = "input, textarea, select, button, a[href], [tabindex]";

/// An element is known by its tag and its place among its kind, which most edits leave alone.
type Mark = (String, usize);

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Place {
    focus: Option<Mark>,
    selection: Option<(u32, u32)>,
    /// The text of every field.
    texts: Vec<String>,
    scrolls: Vec<(Mark, i32, i32)>,
}

fn all(selector: &str) -> Vec<Element> {
    let found = document().query_selector_all(selector).ok();
    (0..).map_while(|index| found.as_ref()?.item(index)).map(JsCast::unchecked_into).collect()
}

fn mark(element: &Element) -> Option<Mark> {
    let tag = element.local_name();
    all(&tag).iter().position(|other| other == element).map(|index| (tag, index))
}

fn find((tag, index): &Mark) -> Option<HtmlInputElement> {
    all(tag).into_iter().nth(*index).map(JsCast::unchecked_into)
}

impl Place {
    pub(super) fn now() -> Self {
        let focused =
            document().active_element().filter(|it| it.matches(CONTROLS).unwrap_or(false));
        let field = focused.as_ref().map(JsCast::unchecked_ref::<HtmlInputElement>);
        let scrolled =
            all("*").into_iter().filter(|it| (it.scroll_left(), it.scroll_top()) != (0, 0));
        Self {
            focus: focused.as_ref().and_then(mark),
            selection: field
                .and_then(|field| field.selection_start().ok()?.zip(field.selection_end().ok()?)),
            texts: all(FIELDS)
                .iter()
                .map(|field| field.unchecked_ref::<HtmlInputElement>().value())
                .collect(),
            scrolls: scrolled
                .filter_map(|it| Some((mark(&it)?, it.scroll_left(), it.scroll_top())))
                .collect(),
        }
    }

    /// Once the view is there, and has focused what it wants to.
    pub(super) fn restore(self) {
        request_animation_frame(move || {
            let fields = all(FIELDS);
            for (field, text) in
                fields.iter().zip(&self.texts).filter(|_| fields.len() == self.texts.len())
            {
                let field: &HtmlInputElement = field.unchecked_ref();
                if field.value().is_empty() {
                    field.set_value(text);
                    // A bound one goes back to the db.
                    surroundings::tell(field, surroundings::REFRESH);
                }
            }
            if let Some(control) = self.focus.as_ref().and_then(find) {
                let _ = control.focus();
                self.selection.map(|(start, end)| control.set_selection_range(start, end));
            }
            for (mark, left, top) in &self.scrolls {
                find(mark).inspect(|element| {
                    element.scroll_to_with_x_and_y(f64::from(*left), f64::from(*top))
                });
            }
        });
    }
}
