//! Where the user was on the page: focus, caret, scroll, and text that is not in the db.

use leptos::prelude::{document, request_animation_frame};
use serde::{Deserialize, Serialize};
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlInputElement, NodeList};

use crate::view::{
    bind::surroundings,
    virtual_list::lists::{self, Spot},
};

const FIELDS: &str =
    "textarea, input:not([type=password], [type=file], [type=checkbox], [type=radio])";
const CONTROLS: &str = "input, textarea, select, button, a[href], [tabindex]";

/// A row of a virtual list. Which are mounted depends on how far that is scrolled.
const ROW: &str = "[role=none] > :is([aria-posinset], [aria-rowindex])";

/// An element is known by its tag and its place among its kind, which most edits leave alone. In a
/// virtual list, the way leads through the list and the row.
type Mark = Vec<(String, usize)>;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Place {
    focus: Option<Mark>,
    selection: Option<(u32, u32)>,
    /// The text of every field.
    texts: Vec<String>,
    scrolls: Vec<(Mark, i32, i32)>,
    lists: Vec<(Mark, Spot)>,
}

fn elements(list: Option<NodeList>) -> Vec<Element> {
    (0..).map_while(|index| list.as_ref()?.item(index)).map(JsCast::unchecked_into).collect()
}

fn all(selector: &str) -> Vec<Element> {
    elements(document().query_selector_all(selector).ok())
}

/// Those in `scope` that are in no row of a list in it.
fn own(scope: &Element, selector: &str) -> Vec<Element> {
    elements(scope.query_selector_all(&format!("{selector}:not(:scope {ROW} *)")).ok())
}

fn mark(element: &Element) -> Option<Mark> {
    let (page, parent) = (document().document_element()?, element.parent_element());
    let Some(parent) = parent else { return Some(Vec::new()) };
    let (scope, selector) = if element.matches(ROW).ok()? {
        let label = |name| Some(format!("[{name}='{}']", element.get_attribute(name)?));
        (parent.closest("[tabindex]").ok()??, label("aria-posinset").or(label("aria-rowindex"))?)
    } else {
        (parent.closest(ROW).ok()?.unwrap_or(page), element.local_name())
    };
    let index = own(&scope, &selector).iter().position(|other| other == element)?;
    Some([mark(&scope)?, vec![(selector, index)]].concat())
}

fn find(mark: &Mark) -> Option<HtmlInputElement> {
    let step =
        |scope, (selector, index): &(String, usize)| own(&scope, selector).into_iter().nth(*index);
    mark.iter().try_fold(document().document_element()?, step).map(JsCast::unchecked_into)
}

fn restore_lists(spots: &[(Mark, Spot)]) {
    for list in lists::all() {
        let own = mark(&list.spot().0);
        spots
            .iter()
            .find(|(mark, _)| Some(mark) == own.as_ref())
            .inspect(|(_, spot)| list.go_to(*spot));
    }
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
            lists: lists::all()
                .iter()
                .map(|list| list.spot())
                .filter_map(|(it, spot)| Some((mark(&it)?, spot)))
                .collect(),
        }
    }

    /// Once the view is there, and has focused what it wants to.
    pub(super) fn restore(self) {
        // Lists mount their rows between these two.
        let spots = self.lists.clone();
        request_animation_frame(move || restore_lists(&spots));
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
            restore_lists(&self.lists);
        });
    }
}
