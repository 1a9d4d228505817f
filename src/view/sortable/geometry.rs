//! Where on the screen a place in a list is.

use leptos::prelude::{document, window};
use web_sys::{DomRect, Element};

use crate::browser::element;

pub(super) type Point = (f64, f64);

/// A drop this far from a list still counts.
const REACH: f64 = 80.0;

/// This near to its edge, what is under the pointer scrolls, by up to so much in a frame.
const EDGE: f64 = 40.0;
const FASTEST: f64 = 16.0;

pub(super) fn style_of(element: &Element, name: &str) -> String {
    let computed = window().get_computed_style(element).ok().flatten();
    computed.and_then(|it| it.get_property_value(name).ok()).unwrap_or_default()
}

/// Whether its order runs leftwards in a row, or upwards in a column.
pub(super) fn is_reversed(list: &Element, is_a_row: bool) -> bool {
    (is_a_row && is_right_to_left(list)) != flow_of(list).ends_with("reverse")
}

fn flow_of(list: &Element) -> String {
    match style_of(list, "display") {
        display if display.contains("flex") => style_of(list, "flex-direction"),
        display if display.contains("grid") => {
            let has_columns = style_of(list, "grid-template-columns").contains("px ")
                || style_of(list, "grid-auto-flow").contains("column");
            if has_columns { "row" } else { "column" }.to_owned()
        }
        _ => String::new(),
    }
}

pub(super) fn is_right_to_left(list: &Element) -> bool {
    style_of(list, "direction") == "rtl"
}

/// How many items the first line of a list has. It is 0 if there are no two to tell by.
pub(super) fn across(items: &[Element]) -> usize {
    let [first, _, ..] = items else { return 0 };
    let first = first.get_bounding_client_rect();
    let is_beside = |item: &&Element| {
        let rect = item.get_bounding_client_rect();
        rect.top() < middle(&first).1 && rect.bottom() > first.top() + 1.0
    };
    1 + items[1..].iter().take_while(is_beside).count()
}

pub(super) fn is_a_row(list: &Element, items: &[Element]) -> bool {
    if items.len() < 2 { flow_of(list).starts_with("row") } else { across(items) > 1 }
}

fn middle(rect: &DomRect) -> Point {
    (rect.left() + rect.width() / 2.0, rect.top() + rect.height() / 2.0)
}

/// Its left, top, right and bottom, without what is scrolled out of what is around it.
fn in_sight(list: &Element) -> [f64; 4] {
    let sides = |it: &Element| {
        let rect = it.get_bounding_client_rect();
        [rect.left(), rect.top(), rect.right(), rect.bottom()]
    };
    let around = std::iter::successors(list.parent_element(), |it| it.parent_element());
    let clips =
        |it: &Element| !element::is(it, "html, body") && style_of(it, "overflow") != "visible";
    around
        .filter(clips)
        .map(|it| sides(&it))
        .fold(sides(list), |a, b| [a[0].max(b[0]), a[1].max(b[1]), a[2].min(b[2]), a[3].min(b[3])])
}

/// Of lists inside each other, the innermost.
pub(super) fn nearest(lists: Vec<Element>, (x, y): Point) -> Option<Element> {
    let distance = |list: &Element| {
        let [left, top, right, bottom] = in_sight(list);
        (left - x).max(x - right).max(top - y).max(y - bottom).max(0.0)
    };
    let near =
        lists.into_iter().rev().map(|list| (distance(&list), list)).filter(|it| it.0 <= REACH);
    near.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, list)| list)
}

/// How many of `items` come before the point.
pub(super) fn index_at(list: &Element, items: &[Element], is_a_row: bool, (x, y): Point) -> usize {
    let is_reversed = is_reversed(list, is_a_row);
    let (Some(first), Some(last)) = (items.first(), items.last()) else { return 0 };
    // A little above or below a row is still in it.
    let y_in_row =
        y.min(last.get_bounding_client_rect().bottom()).max(first.get_bounding_client_rect().top());
    items.partition_point(|item| {
        let rect = item.get_bounding_client_rect();
        match is_a_row {
            true => {
                y_in_row > rect.bottom()
                    || y_in_row >= rect.top() && (x > middle(&rect).0) != is_reversed
            }
            false => (y > middle(&rect).1) != is_reversed,
        }
    })
}

/// Scrolls the innermost of `list` and what is around it whose edge the point is at.
pub(super) fn scroll_towards(list: &Element, (x, y): Point) {
    let speed = |at: f64, start: f64, end: f64| {
        let edge = EDGE.min((end - start) / 4.0);
        let depth = (at - (end - edge)).max(0.0) - (start + edge - at).max(0.0);
        (depth / edge).clamp(-1.0, 1.0) * FASTEST
    };
    let page = document().scrolling_element();
    for element in std::iter::successors(Some(list.clone()), |it| it.parent_element()) {
        let (rect, is_page) = (element.get_bounding_client_rect(), Some(&element) == page.as_ref());
        let (left, top) = if is_page { (0.0, 0.0) } else { (rect.left(), rect.top()) };
        let scrolls = |name| is_page || matches!(&*style_of(&element, name), "auto" | "scroll");
        let by = |name, at, start: f64, size: i32| {
            if scrolls(name) { speed(at, start, start + f64::from(size)) } else { 0.0 }
        };
        let options = web_sys::ScrollToOptions::new();
        options.set_left(by("overflow-x", x, left, element.client_width()));
        options.set_top(by("overflow-y", y, top, element.client_height()));
        options.set_behavior(web_sys::ScrollBehavior::Instant);
        let before = (element.scroll_left(), element.scroll_top());
        element.scroll_by_with_scroll_to_options(&options);
        if before != (element.scroll_left(), element.scroll_top()) {
            return;
        }
    }
}
