//! The requests of one transaction in IndexedDB, a few in each task.

use js_sys::Array;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{IdbKeyRange, IdbObjectStore, IdbRequest};

use super::{
    browser::{failure, result_of},
    job::{Record, Transaction, label_of},
};
use crate::{platform, storage::StorageError};

/// So many requests are made in one task.
const WRITES: usize = 200;

/// A page has about so many bytes, by the size of the records before it.
const PAGE_BYTES: usize = 200_000;
const FIRST_PAGE: u32 = 100;

pub(super) struct Store(pub(super) IdbObjectStore);

/// The request for the texts of some records.
struct Page {
    request: IdbRequest,
    range: IdbKeyRange,
    count: u32,
}

impl Store {
    /// Only a first page has the record at `from`.
    fn ask(&self, [from, to]: [&JsValue; 2], is_first: bool, count: u32) -> Result<Page, JsValue> {
        let range = IdbKeyRange::bound_with_lower_open_and_upper_open(from, to, !is_first, true)?;
        Ok(Page { request: self.0.get_all_with_key_and_limit(&range, count)?, range, count })
    }
}

/// The texts' labels, if each has one, and they are in order behind `last`.
fn labels(texts: &[Option<String>], last: &str) -> Option<Vec<String>> {
    let all = texts.iter().map(|text| Some(label_of(text.as_ref()?)?.to_owned()));
    let all: Vec<_> = all.collect::<Option<_>>()?;
    let order = std::iter::once(last).chain(all.iter().map(String::as_str));
    order.is_sorted_by(|a, b| a < b).then_some(all)
}

/// What is no text reads as an empty one, which nothing understands.
fn text_of(value: JsValue) -> Option<String> {
    (!value.is_undefined()).then(|| value.as_string().unwrap_or_default())
}

impl Transaction for Store {
    async fn get(&self, keys: &[String]) -> Result<Vec<Option<String>>, StorageError> {
        let mut texts = Vec::new();
        for keys in keys.chunks(WRITES) {
            let requests: Result<Vec<_>, _> =
                keys.iter().map(|key| self.0.get(&key.into())).collect();
            let requests = requests.map_err(failure)?;
            // They end in order.
            if let Some(last) = requests.last() {
                result_of(last).await?;
            }
            for request in requests {
                texts.push(text_of(request.result().map_err(failure)?));
            }
        }
        Ok(texts)
    }

    async fn scan(&self, prefix: &str, take: &dyn Fn(Vec<Record>)) -> Result<(), StorageError> {
        let (start, end) = (format!("{prefix}:"), JsValue::from(format!("{prefix};")));
        let (mut next, mut last) =
            (Some(self.ask([&(&start).into(), &end], true, FIRST_PAGE)), String::new());
        while let Some(page) = next {
            let Page { request, range, count } = page.map_err(failure)?;
            let texts: Array = result_of(&request).await?.unchecked_into();
            let texts: Vec<_> = texts.iter().map(text_of).collect();
            let (keys, after) = match labels(&texts, &last) {
                Some(keys) => {
                    let after = keys.last().map(|key| format!("{start}{key}"));
                    (keys, after.into())
                }
                None => {
                    let request = self.0.get_all_keys_with_key_and_limit(&range, count);
                    let keys: Array = result_of(&request.map_err(failure)?).await?.unchecked_into();
                    let short =
                        |key: JsValue| Some(key.as_string()?.strip_prefix(&start)?.to_owned());
                    (keys.iter().map(|key| short(key).unwrap_or_default()).collect(), keys.at(-1))
                }
            };
            let bytes: usize = texts.iter().flatten().map(|text| text.len() + 32).sum();
            let fitting = (PAGE_BYTES / (bytes / texts.len().max(1)).max(32)).max(1) as u32;
            // The browser reads the next while these are decoded.
            next =
                (texts.len() == count as usize).then(|| self.ask([&after, &end], false, fitting));
            last = keys.last().cloned().unwrap_or_default();
            take(keys.into_iter().zip(texts).collect());
        }
        Ok(())
    }

    async fn put(
        &self,
        prefix: &str,
        records: impl Iterator<Item = Record>,
    ) -> Result<(), StorageError> {
        let mut first = None;
        for (index, (key, text)) in records.enumerate() {
            // For the first request of the task before, so that the browser always has more to do.
            if let Some(request) = first.take_if(|_| index % WRITES == 0) {
                result_of(&request).await?;
            }
            let key = JsValue::from([prefix, &key].concat());
            let request = match text {
                Some(text) => self.0.put_with_key(&text.into(), &key),
                None => self.0.delete(&key),
            };
            first.get_or_insert(request.map_err(failure)?);
        }
        Ok(())
    }

    fn clear(&self) -> Result<(), StorageError> {
        self.0.clear().map(drop).map_err(failure)
    }

    fn token(&self) -> u64 {
        platform::random_bits() >> 11 | 1
    }
}
