//! How a server cuts a list into pages.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{
    http::{Http, HttpError, Response},
    json::DecodeError,
};

/// How the pages of a list are asked for, and where things are in a page's JSON. Each such place is a
/// JSON pointer: `/meta/next`.
///
/// A refresh starts over at the first page that is kept and follows the new cursors, until it has the
/// items of the last page that was loaded, or twice as many pages. The list changes once, at its end.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[must_use = "give it to the query with `Watch::pages`"]
pub struct Pages {
    parameter: String,
    way: Way,
    items: String,
    id: String,
    pub(super) most: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum Way {
    Cursor(String),
    NumberFrom(u32),
}

/// The cursor or the number of a page. The first has none.
pub(super) type Place = Option<String>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Page {
    pub(super) place: Place,
    pub(super) next: Option<String>,
    pub(super) items: Vec<Item>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Item {
    pub(super) id: Option<String>,
    pub(super) json: String,
}

fn pointer(text: &str) -> String {
    if text.is_empty() || text.starts_with('/') { text.to_owned() } else { format!("/{text}") }
}

impl Pages {
    /// Each page has the cursor of the next at `next`, as a text or a number, and that is sent as the
    /// query parameter `parameter`. The list ends where it is missing, `null` or empty.
    pub fn by_cursor(parameter: &str, next: &str) -> Self {
        Self::new(parameter, Way::Cursor(pointer(next)))
    }

    /// The query parameter `parameter` counts up from `first`. The list ends at an empty page. If
    /// items are removed in front, the next page skips as many until the next refresh.
    pub fn by_number(parameter: &str, first: u32) -> Self {
        Self::new(parameter, Way::NumberFrom(first))
    }

    /// Says where a page has its array of items. By default it is that array.
    pub fn items(self, items: &str) -> Self {
        Self { items: pointer(items), ..self }
    }

    /// Says where an item has its id: at `/id` by default. Of items with one id, the first is shown.
    pub fn id(self, id: &str) -> Self {
        Self { id: pointer(id), ..self }
    }

    /// Keeps at most so many pages, and at least one: loading at one end drops one at the other.
    pub fn keep(self, pages: u32) -> Self {
        Self { most: pages.max(1), ..self }
    }

    fn new(parameter: &str, way: Way) -> Self {
        let (parameter, id) = (parameter.to_owned(), "/id".to_owned());
        Self { parameter, way, items: String::new(), id, most: u32::MAX }
    }

    pub(super) fn has_cursors(&self) -> bool {
        matches!(self.way, Way::Cursor(_))
    }

    pub(super) fn request(&self, http: Http, place: &Place) -> Http {
        match (place, &self.way) {
            (Some(place), _) => http.query(&self.parameter, place),
            (None, Way::NumberFrom(first)) => http.query(&self.parameter, first),
            (None, Way::Cursor(_)) => http,
        }
    }

    pub(super) fn read(&self, place: Place, response: &Response) -> Result<Page, HttpError> {
        let fault = |at: &str, why| HttpError::Decode(DecodeError::new(at, why));
        let json: Value = response.json()?;
        let all = match json.pointer(&self.items) {
            Some(Value::Array(all)) => &all[..],
            Some(Value::Null) => &[],
            _ => return Err(fault(&self.items, "no array is here: see `Pages::items`")),
        };
        let next = match &self.way {
            Way::NumberFrom(first) => {
                let own = place.as_ref().and_then(|it| it.parse().ok()).unwrap_or(*first);
                own.checked_add(1).filter(|_| !all.is_empty()).map(|next| next.to_string())
            }
            Way::Cursor(at) => match json.pointer(at) {
                None | Some(Value::Null | Value::Bool(false)) => None,
                Some(Value::String(text)) => Some(text.clone()).filter(|text| !text.is_empty()),
                Some(Value::Number(number)) => Some(number.to_string()),
                Some(_) => return Err(fault(at, "a cursor must be a text or a number")),
            },
        };
        let item = |item: &Value| Item {
            id: item.pointer(&self.id).filter(|id| !id.is_null()).map(Value::to_string),
            json: item.to_string(),
        };
        Ok(Page { place, next, items: all.iter().map(item).collect() })
    }
}
