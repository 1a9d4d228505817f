//! The copy of an item that follows the pointer.

use wasm_bindgen::JsCast;
use web_sys::Element;

use super::{board::Role, geometry::Point};
use crate::view::{
    bind::surroundings::select,
    virtual_list::frame::{pixels, style},
};

pub(super) struct Ghost {
    copy: Element,
    /// From its corner to the pointer.
    grip: Point,
}

impl Ghost {
    /// It goes beside the item, so that the same rules style it.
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
        let (width, height) = (pixels(rect.width()), pixels(rect.height()));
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
        item.after_with_node_1(&copy).ok()?;
        Some(Self { copy, grip: (x - rect.left(), y - rect.top()) })
    }

    pub(super) fn go_to(&self, (x, y): Point) {
        // A transform or containment around it moves its origin, so that is measured.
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
