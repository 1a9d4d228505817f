//! Between typed values and the text in a form's controls.

use std::collections::{BTreeMap, BTreeSet};

use super::unreadable;

/// Strings by path. For a control: its text, or the chosen options. For a list: its rows' ids.
/// For errors: the messages. Nothing is stored as an empty list.
pub(super) type ByPath = BTreeMap<String, Vec<String>>;

pub(super) fn put(map: &mut ByPath, path: &str, mut texts: Vec<String>) {
    texts.retain(|text| !text.is_empty());
    if texts.is_empty() {
        map.remove(path);
    } else {
        map.insert(path.to_owned(), texts);
    }
}

pub(super) fn is_inside(path: &str, outer: &str) -> bool {
    path.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// Whether each row that `path` goes through is in its list.
pub(super) fn has_rows_of(texts: &ByPath, path: &str) -> bool {
    path.match_indices('.').all(|(dot, _)| {
        let name = path[dot + 1..].split('.').next().unwrap_or_default();
        !name.starts_with(|it: char| it.is_ascii_digit())
            || texts.get(&path[..dot]).is_some_and(|ids| ids.iter().any(|id| id == name))
    })
}

/// The entries at `outer` and below it.
pub(super) fn inside<'a>(
    map: &'a ByPath,
    outer: &'a str,
) -> impl Iterator<Item = (&'a String, &'a Vec<String>)> {
    let alike = map.range(outer.to_owned()..).take_while(move |(path, _)| path.starts_with(outer));
    alike.filter(move |(path, _)| is_inside(path, outer))
}

/// What a form, or a part of one, can be filled from and read into.
///
/// | type | in the form |
/// |---|---|
/// | a struct, derived | its fields, each with a [`Path`](super::Path) constant: `Order::COUNT` |
/// | an enum without fields, derived | radio buttons or a select, with the variants' names as values |
/// | `String`, numbers, `bool`, [`Date`](super::Date), any [`FormText`] | one control |
/// | `Option` of those | one control that may be blank |
/// | `BTreeSet` of those | a multiple select |
/// | `Vec` of any of these | a list of rows |
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be in a form",
    note = "add `#[derive(FormValue)]` to a struct or a plain enum, or implement `FormText`"
)]
pub trait FormValue: Sized + 'static {
    #[doc(hidden)]
    fn write(&self, place: &mut Place<'_>);

    #[doc(hidden)]
    fn read(place: &mut Place<'_>) -> Option<Self>;
}

/// A value that is the text of one control.
pub trait FormText: Sized + 'static {
    /// The `type` of the `<input>` that a [`Field`](super::Field) shows for it.
    const INPUT_TYPE: &'static str = "text";

    /// The `inputmode` of that input, which chooses the keyboard on a phone.
    const INPUT_MODE: Option<&'static str> = None;

    /// The text to prefill.
    fn print(&self) -> String;

    /// The value, or a message for the user that names what is wrong.
    fn parse(text: &str) -> Result<Self, String>;
}

#[doc(hidden)]
pub struct Place<'a> {
    path: String,
    sheet: &'a mut Sheet,
}

/// A form's text, and what reading it has found.
#[derive(Default)]
pub(super) struct Sheet {
    pub(super) texts: ByPath,
    pub(super) errors: ByPath,
    pub(super) fields: BTreeSet<String>,
}

impl Sheet {
    pub(super) fn at(&mut self, path: String) -> Place<'_> {
        Place { path, sheet: self }
    }
}

impl Place<'_> {
    pub fn field(&mut self, name: &str) -> Place<'_> {
        let path =
            if self.path.is_empty() { name.to_owned() } else { format!("{}.{name}", self.path) };
        self.sheet.fields.insert(path.clone());
        self.sheet.at(path)
    }

    fn texts(&self) -> Vec<String> {
        self.sheet.texts.get(&self.path).cloned().unwrap_or_default()
    }

    fn parse<T: FormText>(&mut self, text: &str) -> Option<T> {
        T::parse(text)
            .map_err(|message| put(&mut self.sheet.errors, &self.path, vec![message]))
            .ok()
    }
}

impl<T: FormText> FormValue for T {
    fn write(&self, place: &mut Place<'_>) {
        put(&mut place.sheet.texts, &place.path, vec![self.print()]);
    }

    fn read(place: &mut Place<'_>) -> Option<Self> {
        let texts = place.texts();
        if let Some(message) = unreadable::message(&texts) {
            put(&mut place.sheet.errors, &place.path, vec![message.to_owned()]);
            return None;
        }
        place.parse(&texts.concat())
    }
}

impl<T: FormText + Ord> FormValue for BTreeSet<T> {
    fn write(&self, place: &mut Place<'_>) {
        put(&mut place.sheet.texts, &place.path, self.iter().map(T::print).collect());
    }

    fn read(place: &mut Place<'_>) -> Option<Self> {
        place.texts().iter().map(|text| place.parse(text)).collect()
    }
}

impl<T: FormValue> FormValue for Vec<T> {
    fn write(&self, place: &mut Place<'_>) {
        let ids: Vec<String> = (0..self.len()).map(|id| id.to_string()).collect();
        self.iter().zip(&ids).for_each(|(row, id)| row.write(&mut place.field(id)));
        put(&mut place.sheet.texts, &place.path, ids);
    }

    fn read(place: &mut Place<'_>) -> Option<Self> {
        // Every row is read before any failure counts, so that each gets its messages.
        let rows: Vec<Option<T>> =
            place.texts().iter().map(|id| T::read(&mut place.field(id))).collect();
        rows.into_iter().collect()
    }
}

impl<T: FormText> FormText for Option<T> {
    const INPUT_TYPE: &'static str = T::INPUT_TYPE;
    const INPUT_MODE: Option<&'static str> = T::INPUT_MODE;

    fn print(&self) -> String {
        self.as_ref().map(T::print).unwrap_or_default()
    }

    fn parse(text: &str) -> Result<Self, String> {
        (!text.trim().is_empty()).then(|| T::parse(text)).transpose()
    }
}

/// Exactly as typed: a password may end with a space.
impl FormText for String {
    fn print(&self) -> String {
        self.clone()
    }

    fn parse(text: &str) -> Result<Self, String> {
        Ok(text.to_owned())
    }
}

impl FormText for bool {
    const INPUT_TYPE: &'static str = "checkbox";

    fn print(&self) -> String {
        if *self { "true" } else { "" }.to_owned()
    }

    fn parse(text: &str) -> Result<Self, String> {
        Ok(text == "true")
    }
}
