//! Reads a shelf in pages, from its start and from its middle, so that the browser always has one to
//! fetch while another is decoded.

use std::{
    collections::VecDeque,
    ops::{Bound, RangeBounds},
};

use js_sys::Array;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{IdbCursor, IdbCursorDirection, IdbKeyRange, IdbObjectStore, IdbRequest};

use super::{
    browser::{failure, result_of},
    job::{Record, label_of},
    requests::text_of,
};
use crate::storage::StorageError;

/// A page has about so many bytes, by the size of the records before it.
const PAGE_BYTES: usize = 400_000;
const FIRST_PAGE: u32 = 100;

pub(super) struct Scan<'a> {
    store: &'a IdbObjectStore,
    /// Every key of the shelf starts with the one, and is below the other.
    ends: [String; 2],
}

/// Where a page starts: at a key, or behind one as the browser has it.
enum Start {
    At(String),
    Behind(String, JsValue),
}

/// The request for the texts of some records.
struct Page {
    request: IdbRequest,
    range: IdbKeyRange,
    count: u32,
    from: Bound<String>,
    /// `None` for the shelf's end.
    to: Option<String>,
}

impl<'a> Scan<'a> {
    pub(super) fn new(store: &'a IdbObjectStore, prefix: &str) -> Self {
        Self { store, ends: [format!("{prefix}:"), format!("{prefix};")] }
    }

    pub(super) async fn run(&self, take: &dyn Fn(Vec<Record>)) -> Result<(), StorageError> {
        let mut pages = VecDeque::from([self.ask(Start::At(String::new()), None, FIRST_PAGE)?]);
        let mut is_first = true;
        while let Some(page) = pages.pop_front() {
            let texts: Array = result_of(&page.request).await?.unchecked_into();
            let texts: Vec<_> = texts.iter().map(text_of).collect();
            let (keys, last) = self.keys(&page, &texts).await?;
            if let Some(key) = keys.last().filter(|_| texts.len() == page.count as usize) {
                let bytes: usize = texts.iter().flatten().map(|text| text.len() + 32).sum();
                let count = (PAGE_BYTES / (bytes / texts.len()).max(32)).max(1) as u32;
                let mut to = page.to;
                if std::mem::take(&mut is_first) {
                    to = between(key, &self.last_key(&page.range).await?);
                    let upper = to.clone().map(|middle| self.ask(Start::At(middle), None, count));
                    pages.extend(upper.transpose()?);
                }
                pages.push_back(self.ask(Start::Behind(key.clone(), last), to, count)?);
            }
            take(keys.into_iter().zip(texts).collect());
        }
        Ok(())
    }

    fn ask(&self, start: Start, to: Option<String>, count: u32) -> Result<Page, StorageError> {
        let (lower, from, is_open) = match start {
            Start::At(key) => (self.full(&key), Bound::Included(key), false),
            Start::Behind(key, full) => (full, Bound::Excluded(key), true),
        };
        let upper = to.as_ref().map_or_else(|| (&self.ends[1]).into(), |key| self.full(key));
        let range =
            IdbKeyRange::bound_with_lower_open_and_upper_open(&lower, &upper, is_open, true)
                .map_err(failure)?;
        let request = self.store.get_all_with_key_and_limit(&range, count).map_err(failure)?;
        Ok(Page { request, range, count, from, to })
    }

    /// The keys of a page's texts, and the last one as the browser has it.
    async fn keys(
        &self,
        page: &Page,
        texts: &[Option<String>],
    ) -> Result<(Vec<String>, JsValue), StorageError> {
        if let Some(keys) = labels(texts, page) {
            let last = keys.last().map(|key| self.full(key));
            return Ok((keys, last.unwrap_or_default()));
        }
        let request = self.store.get_all_keys_with_key_and_limit(&page.range, page.count);
        let keys: Array = result_of(&request.map_err(failure)?).await?.unchecked_into();
        Ok((keys.iter().map(|key| self.short(&key)).collect(), keys.at(-1)))
    }

    async fn last_key(&self, range: &IdbKeyRange) -> Result<String, StorageError> {
        let request =
            self.store.open_key_cursor_with_range_and_direction(range, IdbCursorDirection::Prev);
        let cursor = result_of(&request.map_err(failure)?).await?.dyn_into::<IdbCursor>();
        Ok(self.short(&cursor.and_then(|it| it.key()).unwrap_or_default()))
    }

    fn full(&self, key: &str) -> JsValue {
        [&self.ends[0], key].concat().into()
    }

    fn short(&self, key: &JsValue) -> String {
        let short = || Some(key.as_string()?.strip_prefix(&self.ends[0])?.to_owned());
        short().unwrap_or_default()
    }
}

/// The texts' labels, if each has one, and they are in order and within the page's range.
fn labels(texts: &[Option<String>], page: &Page) -> Option<Vec<String>> {
    let all = texts.iter().map(|text| Some(label_of(text.as_ref()?)?.to_owned()));
    let all: Vec<_> = all.collect::<Option<_>>()?;
    let is_within =
        all.first().is_none_or(|first| (page.from.clone(), Bound::Unbounded).contains(first));
    (is_within && all.iter().chain(&page.to).is_sorted_by(|a, b| a < b)).then_some(all)
}

/// A key above `low` and not above `high`. It is ASCII, for which the browser's order is Rust's.
fn between(low: &str, high: &str) -> Option<String> {
    let mut pairs = low.bytes().zip(high.bytes()).enumerate();
    let (index, (a, b)) = pairs.find(|(_, (a, b))| a != b || !a.is_ascii())?;
    (a < b && b.is_ascii()).then(|| format!("{}{}", &low[..index], char::from(a.midpoint(b + 1))))
}

#[cfg(test)]
mod tests {
    use super::between;

    #[test]
    fn the_middle_is_above_the_one_key_and_not_above_the_other() {
        assert_eq!(between("1087", "99999").as_deref(), Some("5"));
        assert_eq!(between("\"a1é\"", "\"a2\"").as_deref(), Some("\"a2"));
        for (low, high) in [("5", "5"), ("5", "51"), ("6", "5"), ("é1", "é9"), ("a", "é"), ("", "")]
        {
            assert_eq!(between(low, high), None, "{low} {high}");
        }
    }
}
