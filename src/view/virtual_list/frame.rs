//! The elements round the rows. It is not generic, so a bundle holds it once.

use js_sys::{Array, Reflect, parse_float};
use leptos::prelude::window;
use wasm_bindgen::{JsCast, JsValue, prelude::wasm_bindgen};
use web_sys::{Document, Element, HtmlElement, ScrollBehavior, ScrollToOptions};

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_name = CSSStyleSheet)]
    type Sheet;

    #[wasm_bindgen(catch, constructor, js_class = CSSStyleSheet)]
    fn new() -> Result<Sheet, JsValue>;

    #[wasm_bindgen(method, js_class = CSSStyleSheet, js_name = replaceSync)]
    fn replace_sync(this: &Sheet, rules: &str);
}

pub(super) struct Frame {
    pub(super) scroller: Element,
    /// Of no height, and in sight when nothing is scrolled. It is itself scrolled sideways.
    pub(super) top: Element,
    pub(super) header: Option<Element>,
    /// As tall as all rows, and holds `rows`.
    pub(super) body: Element,
    pub(super) rows: Element,
}

pub(super) type Styles = &'static [(&'static str, &'static str)];

pub(super) const SCROLLER: Styles = &[("overflow", "auto"), ("overflow-anchor", "none")];
pub(super) const TOP: Styles =
    &[("height", "0"), ("overflow", "hidden"), ("scroll-behavior", "auto")];
/// Of what is in the top, so that that can be scrolled.
pub(super) const WIDER: Styles = &[("height", "1px"), ("width", "calc(100% + 8px)")];
pub(super) const HEADER: Styles = &[("position", "sticky"), ("top", "0"), ("z-index", "1")];
pub(super) const BODY: Styles =
    &[("display", "flow-root"), ("position", "relative"), ("overflow-y", "clip")];
/// Measured or not, the margins of its content stay inside.
pub(super) const ROW: Styles =
    &[("box-sizing", "border-box"), ("contain", "layout"), ("margin-block", "0")];

/// A directive. It leaves alone what the app has set, as it has in a server's HTML.
pub(super) fn styled(element: Element, styles: Styles) {
    let own = element.unchecked_ref::<HtmlElement>().style();
    let is_unset = |name| own.get_property_value(name).is_ok_and(|it| it.is_empty());
    styles
        .iter()
        .filter(|it| is_unset(it.0))
        .for_each(|(name, value)| style(&element, name, value));
}

/// What the rows of a list are like.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) row_height: f64,
    pub(super) is_measured: bool,
    pub(super) is_grid: bool,
}

impl Shape {
    pub(super) fn role(self) -> &'static str {
        if self.is_grid { "row" } else { "listitem" }
    }

    pub(super) fn style(self, row: &Element) {
        ROW.iter().for_each(|(name, value)| style(row, name, value));
        match self.is_measured {
            true => style(row, "min-height", "1px"),
            false => style(row, "height", &pixels(self.row_height)),
        }
    }
}

/// Not by the `style` attribute, which a Content-Security-Policy may forbid.
pub(in crate::view) fn style(element: &Element, name: &str, value: &str) {
    let _ = element.unchecked_ref::<HtmlElement>().style().set_property(name, value);
}

/// Not with Rust's formatting of floats, which would add to the bundle.
pub(in crate::view) fn pixels(length: f64) -> String {
    format!("calc({}px / 64)", (length * 64.0).round() as i64)
}

pub(super) fn height_of(element: &Element) -> f64 {
    // The rectangle is exact, but a transform scales it, as while a dialog opens.
    let (exact, rounded) = (
        element.get_bounding_client_rect().height(),
        element.unchecked_ref::<HtmlElement>().offset_height(),
    );
    if (exact - f64::from(rounded)).abs() < 1.0 { exact } else { rounded.into() }
}

impl Frame {
    /// `web-sys` would round it.
    pub(super) fn scroll(&self) -> f64 {
        Reflect::get(&self.scroller, &"scrollTop".into())
            .ok()
            .and_then(|it| it.as_f64())
            .unwrap_or(0.0)
    }

    pub(super) fn scroll_to(&self, top: f64) {
        let options = ScrollToOptions::new();
        options.set_top(top);
        options.set_behavior(ScrollBehavior::Instant);
        self.scroller.scroll_to_with_scroll_to_options(&options);
    }

    /// The height in which rows are seen, which is 0 while the list is hidden, and its padding.
    pub(super) fn view(&self) -> (f64, f64) {
        let computed = window().get_computed_style(&self.scroller).ok().flatten();
        let length = |name| Some(parse_float(&computed.as_ref()?.get_property_value(name).ok()?));
        let [top, bottom] =
            ["padding-top", "padding-bottom"].map(|name| length(name).unwrap_or(0.0).max(0.0));
        let header = self.header.as_ref().map_or(0.0, height_of);
        // So that the browser does not scroll a focused row under the header.
        style(&self.scroller, "scroll-padding-top", &pixels(header + top));

        let view = || f64::from(self.scroller.client_height()) - header - top - bottom;
        let screen = window().inner_height().ok().and_then(|it| it.as_f64()).unwrap_or(0.0);
        if view() > screen && view() > height_of(&self.body) - 2.0 && self.is_unbounded() {
            self.bound();
        }
        (view().max(0.0), top.max(bottom))
    }

    /// By a rule that any of the app's own overrides, unless such a rule is what unbounds it.
    fn bound(&self) {
        let _ = self.scroller.set_attribute("data-unbounded", "");
        let sheets = Reflect::get(&self.scroller.get_root_node(), &"adoptedStyleSheets".into());
        if self.is_unbounded()
            && let (Some(sheets), Ok(sheet)) =
                (sheets.ok().filter(JsValue::is_object), Sheet::new())
        {
            sheet.replace_sync("@layer { [data-unbounded] { max-height: 100vh } }");
            sheets.unchecked_into::<Array>().push(&sheet);
        }
        if self.is_unbounded() {
            style(&self.scroller, "max-height", "100vh");
        }
    }

    /// Whether it has been put into the page since the last call. That scrolls all that is in it
    /// back, and no event says so.
    pub(super) fn was_moved(&self) -> bool {
        self.top.scroll_left() == 0 && {
            self.top.set_scroll_left(4);
            self.top.scroll_left() != 0
        }
    }

    /// Whether it would grow with its rows for ever.
    fn is_unbounded(&self) -> bool {
        let before = self.scroller.client_height();
        style(&self.top, "height", "100000px");
        let after = self.scroller.client_height();
        style(&self.top, "height", "0");
        after - before > 90_000
    }

    pub(super) fn is_shown(&self) -> bool {
        self.scroller.client_height() > 0
    }

    pub(super) fn focused(&self) -> Option<Element> {
        // A shadow root has this property too.
        self.scroller.get_root_node().unchecked_ref::<Document>().active_element()
    }

    pub(super) fn count(&self, len: usize) {
        if self.header.is_some() {
            let _ = self.scroller.set_attribute("aria-rowcount", &(len + 1).to_string());
        }
    }

    /// A grid counts its header as its first row.
    pub(super) fn label(&self, row: &Element, index: usize, len: usize) {
        let set = |name, number: usize| drop(row.set_attribute(name, &number.to_string()));
        if self.header.is_some() {
            set("aria-rowindex", index + 2);
        } else {
            set("aria-posinset", index + 1);
            set("aria-setsize", len);
        }
    }
}
