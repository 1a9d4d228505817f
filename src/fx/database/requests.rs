//! The requests of one transaction in IndexedDB, a few in each task.

use wasm_bindgen::JsValue;
use web_sys::IdbObjectStore;

use super::{
    browser::{failure, result_of},
    job::{Record, Transaction},
    scan::Scan,
};
use crate::{platform, storage::StorageError};

/// So many requests are made in one task.
const WRITES: usize = 200;

pub(super) struct Store(pub(super) IdbObjectStore);

/// What is no text reads as an empty one, which nothing understands.
pub(super) fn text_of(value: JsValue) -> Option<String> {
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
        Scan::new(&self.0, prefix).run(take).await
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
