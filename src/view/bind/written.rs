//! A binding in a server's HTML. A Leptos directive writes nothing, so there a binding is an attribute.

#[cfg(feature = "ssr")]
use leptos::tachys::html::attribute::custom::{CustomAttr, custom_attribute};

/// The attribute of a `<select>` that lists its values, until its options have been written.
#[cfg(feature = "ssr")]
pub(in crate::view) const CHOSEN: &str = "data-domino-chosen";
#[cfg(feature = "ssr")]
pub(in crate::view) const END_OF_CHOICE: char = '\u{1f}';

/// What a control shows before any script has run.
#[cfg_attr(not(feature = "ssr"), expect(dead_code))]
pub(crate) enum Written {
    Nothing,
    Text(String),
    Checked(bool),
    Chosen(Vec<String>),
}

#[cfg(feature = "ssr")]
pub(super) type Attribute = CustomAttr<&'static str, Option<String>>;

#[cfg(feature = "ssr")]
impl Written {
    pub(super) fn into_attribute(self) -> Attribute {
        let (name, value) = match self {
            Self::Nothing => ("value", None),
            Self::Text(text) => ("value", Some(text).filter(|text| !text.is_empty())),
            Self::Checked(is_checked) => ("checked", is_checked.then(String::new)),
            Self::Chosen(values) => {
                (CHOSEN, Some(values.iter().map(|it| format!("{it}{END_OF_CHOICE}")).collect()))
            }
        };
        custom_attribute(name, value)
    }
}
