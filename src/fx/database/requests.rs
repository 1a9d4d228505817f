//! The requests of one transaction in IndexedDB, a few in each task.

use js_sys::{Array, Object, Reflect};
use wasm_bindgen::{JsCast, JsValue, prelude::wasm_bindgen};
use web_sys::{IdbKeyRange, IdbObjectStore, IdbRequest};

use super::{
    browser::{failure, result_of},
    job::{Record, Transaction},
};
use crate::{platform, storage::StorageError};

/// So many requests are made in one task.
const WRITES: usize = 200;

/// A page has about so many bytes, by the size of the records before it.
const PAGE_BYTES: usize = 200_000;
const FIRST_PAGE: u32 = 100;

#[wasm_bindgen]
extern "C" {
    type NewStore;

    /// Only newer browsers have it. It spares them a second pass for the keys.
    #[wasm_bindgen(catch, method, js_name = getAllRecords)]
    fn get_all_records(this: &NewStore, options: &Object) -> Result<IdbRequest, JsValue>;

    type Entry;

    #[wasm_bindgen(method, getter)]
    fn key(this: &Entry) -> JsValue;

    #[wasm_bindgen(method, getter)]
    fn value(this: &Entry) -> JsValue;
}

pub(super) struct Store(pub(super) IdbObjectStore);

/// The request for some records, and the one for their keys unless they have those.
struct Page(IdbRequest, Option<IdbRequest>);

impl Store {
    fn ask(&self, [after, before]: [&JsValue; 2], count: u32) -> Result<Page, JsValue> {
        let range = IdbKeyRange::bound_with_lower_open_and_upper_open(after, before, true, true)?;
        let options = Object::new();
        Reflect::set(&options, &"query".into(), &range)?;
        Reflect::set(&options, &"count".into(), &count.into())?;
        if let Ok(request) = self.0.unchecked_ref::<NewStore>().get_all_records(&options) {
            return Ok(Page(request, None));
        }
        let keys = self.0.get_all_keys_with_key_and_limit(&range, count)?;
        Ok(Page(self.0.get_all_with_key_and_limit(&range, count)?, Some(keys)))
    }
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
        let mut next = Some((self.ask([&(&start).into(), &end], FIRST_PAGE), FIRST_PAGE));
        let mut count = FIRST_PAGE;
        while let Some((page, asked)) = next {
            let Page(values, keys) = page.map_err(failure)?;
            let values: Array = result_of(&values).await?.unchecked_into();
            let keys = keys
                .map(|it| it.result().map(Array::unchecked_from_js))
                .transpose()
                .map_err(failure)?;
            let pair = |index| match (&keys, values.get(index)) {
                (Some(keys), value) => (keys.get(index), value),
                (None, entry) => {
                    (entry.unchecked_ref::<Entry>().key(), entry.unchecked_ref::<Entry>().value())
                }
            };
            // The browser reads the next while this is copied.
            next = (values.length() == asked)
                .then(|| (self.ask([&pair(asked - 1).0, &end], count), count));
            let key_of = |key: JsValue| Some(key.as_string()?.strip_prefix(&start)?.to_owned());
            let record = |(key, value)| (key_of(key).unwrap_or_default(), text_of(value));
            let records: Vec<Record> = (0..values.length()).map(pair).map(record).collect();
            let bytes: usize =
                records.iter().flat_map(|it| &it.1).map(|text| text.len() + 32).sum();
            count = (PAGE_BYTES / (bytes / records.len().max(1)).max(32)).max(1) as u32;
            take(records);
        }
        Ok(())
    }

    async fn put(&self, prefix: &str, records: &[Record]) -> Result<(), StorageError> {
        let mut last = None;
        for records in records.chunks(WRITES) {
            // Its first request, so that the browser always has more to do.
            if let Some(request) = last.take() {
                result_of(&request).await?;
            }
            for (key, text) in records {
                let key = JsValue::from(format!("{prefix}{key}"));
                let request = match text {
                    Some(text) => self.0.put_with_key(&text.into(), &key),
                    None => self.0.delete(&key),
                };
                last.get_or_insert(request.map_err(failure)?);
            }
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
