//! The copy of an item that follows the pointer.

use js_sys::Reflect;
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlElement};

use super::{
    board::Role,
    geometry::{Point, style_of},
};
use crate::view::{
    bind::surroundings::select,
    virtual_list::frame::{pixels, style},
};

/// A copy of these lacks the width, or the choice.
const AS_THEY_ARE: &str = "td, th, select";

pub(super) struct Ghost {
    copy: Element,
    /// From its corner to the pointer.
    grip: Point,
}

impl Ghost {
    /// It goes into the item's parent, so that the same rules style it.
    pub(super) fn of(item: &Element, (x, y): Point) -> Option<Self> {
        let (copy, rect) = (item.clone_node_with_deep(true).ok()?, item.get_bounding_client_rect());
        let copy: Element = copy.unchecked_into();
        for element in select(&copy, "*").chain([copy.clone()]) {
            for name in ["id", "name", Role::Item.attribute(), Role::List.attribute()] {
                let _ = element.remove_attribute(name);
            }
        }
        for name in ["data-ghost", "inert"] {
            copy.set_attribute(name, "").ok()?;
        }
        copy.set_attribute("aria-hidden", "true").ok()?;
        let unscaled = f64::from(item.unchecked_ref::<HtmlElement>().offset_width().max(1));
        let scale =
            if (rect.width() - unscaled).abs() > 1.0 { rect.width() / unscaled } else { 1.0 };
        let [width, height] = [rect.width(), rect.height()].map(|side| pixels(side / scale));
        for (own, twin) in select(item, AS_THEY_ARE).zip(select(&copy, AS_THEY_ARE)) {
            style(&twin, "box-sizing", "border-box");
            style(&twin, "width", &pixels(own.get_bounding_client_rect().width() / scale));
            let name = "selectedIndex".into();
            let _ = Reflect::get(&own, &name).map(|index| Reflect::set(&twin, &name, &index));
        }
        for (name, value) in [
            ("position", "fixed"),
            ("inset", "0 auto auto 0"),
            ("z-index", "2147483647"),
            ("margin", "0"),
            ("box-sizing", "border-box"),
            ("transition", "none"),
            ("width", &width),
            ("height", &height),
        ] {
            style(&copy, name, value);
        }
        item.parent_node()?.append_child(&copy).ok()?;
        // Nothing around it clips or transforms a popover, but the browser has a style for one.
        for name in
            ["color", "background-color", "border-style", "border-width", "padding", "overflow"]
        {
            style(&copy, name, &style_of(&copy, name));
        }
        copy.set_attribute("popover", "manual").ok()?;
        if copy.unchecked_ref::<HtmlElement>().show_popover().is_err() {
            copy.remove_attribute("popover").ok()?;
        } else if scale != 1.0 {
            style(&copy, "transform", &format!("scale({}%)", (100.0 * scale).round() as u32));
        }
        Some(Self { copy, grip: (x - rect.left(), y - rect.top()) })
    }

    pub(super) fn go_to(&self, (x, y): Point) {
        // Its own transform moves its corner, so that is measured.
        style(&self.copy, "translate", "none");
        let (origin, (left, top)) = (self.copy.get_bounding_client_rect(), self.grip);
        let way = [x - left - origin.left(), y - top - origin.top()].map(pixels);
        style(&self.copy, "translate", &way.join(" "));
    }
}

impl Drop for Ghost {
    fn drop(&mut self) {
        self.copy.remove();
    }
}
