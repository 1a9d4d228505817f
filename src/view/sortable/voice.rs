//! What a screen reader is told.

use std::{
    cell::{OnceCell, RefCell},
    fmt::{self, Display},
};

use leptos::prelude::document;
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlElement};

/// One step of a move, as a screen reader is told of it. It prints in English.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Announcement {
    /// What has happened.
    pub stage: Stage,
    /// The item's `aria-label`, or else its text.
    pub item: String,
    /// The list's `aria-label`, if it has one.
    pub list: String,
    /// The item's place in that list, from 1.
    pub position: usize,
    /// How many the list has with it.
    pub count: usize,
}

/// What an [`Announcement`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// How to move an item, as the description of each. The other fields are empty.
    Hint,
    /// It was picked up.
    Lifted,
    /// Another place was chosen.
    Moved,
    /// It was dropped there.
    Dropped,
    /// It stays where it was.
    Cancelled,
}

impl Display for Announcement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { stage, item, list, position, count } = self;
        match stage {
            Stage::Hint => {
                return f.write_str("To move it, press Space, then the arrows, then Space.");
            }
            Stage::Lifted => write!(f, "Picked up {item}. Place"),
            Stage::Moved => f.write_str("Place"),
            Stage::Dropped => write!(f, "Dropped {item} at place"),
            Stage::Cancelled => write!(f, "{item} stays at place"),
        }?;
        write!(f, " {position} of {count}{}{list}.", if list.is_empty() { "" } else { " in " })
    }
}

type Words = Box<dyn Fn(&Announcement) -> String>;

pub(super) struct Voice {
    pub(super) words: RefCell<Words>,
    hint: OnceCell<String>,
    region: OnceCell<Option<Element>>,
}

impl Default for Voice {
    fn default() -> Self {
        let (hint, region) = Default::default();
        Self { words: RefCell::new(Box::new(Announcement::to_string)), hint, region }
    }
}

pub(super) fn name_of(item: &Element) -> String {
    let name = item.get_attribute("aria-label");
    name.unwrap_or_else(|| item.unchecked_ref::<HtmlElement>().inner_text())
}

impl Voice {
    pub(super) fn hint(&self) -> &str {
        let (stage, (item, list, position, count)) = (Stage::Hint, Default::default());
        self.hint.get_or_init(|| {
            self.words.borrow()(&Announcement { stage, item, list, position, count })
        })
    }

    /// A live region must be there before it speaks, and is mute behind a modal dialog.
    pub(super) fn be_near(&self, item: &Element) {
        let make = || {
            let region: HtmlElement = document().create_element("div").ok()?.unchecked_into();
            region.set_attribute("aria-live", "assertive").ok()?;
            let unseen =
                "position:fixed;top:0;width:1px;height:1px;overflow:hidden;clip-path:inset(50%)";
            region.style().set_css_text(unseen);
            Some(region.into())
        };
        let home =
            item.closest("dialog").ok().flatten().or_else(|| Some(document().body()?.into()));
        if let (Some(region), Some(home)) = (self.region.get_or_init(make), home)
            && region.parent_element().as_ref() != Some(&home)
        {
            let _ = home.append_child(region);
        }
    }

    pub(super) fn say(&self, announcement: &Announcement) {
        if let Some(Some(region)) = self.region.get() {
            region.set_text_content(Some(&self.words.borrow()(announcement)));
        }
    }
}

impl Drop for Voice {
    fn drop(&mut self) {
        self.region.take().flatten().inspect(|region| region.remove());
    }
}
