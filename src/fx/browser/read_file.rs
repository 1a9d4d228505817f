use std::fmt::Debug;

use wasm_bindgen::JsValue;
use wasm_bindgen_futures::JsFuture;

use super::{BrowserError, File};
use crate::{Effects, Fx, Reply, json, page};

/// The effect that reads a file into memory. End it with [`text`](Self::text), or with
/// [`then`](Fx::then) for the bytes. To send a file, do not read it: see
/// [`Upload`](crate::http::Upload).
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "this only describes reading: end it with `.text(Event::…)` and return it"]
pub struct ReadFile {
    file: File,
    limit: u64,
}

impl ReadFile {
    /// Reads `file`, unless it has more than 64 MiB.
    pub fn new(file: File) -> Self {
        Self { file, limit: 64 << 20 }
    }

    /// Sets how large the file may be.
    pub fn at_most(self, bytes: u64) -> Self {
        Self { limit: bytes, ..self }
    }

    /// Dispatches an event with the content as text, without a byte-order mark. A file that is
    /// neither UTF-8 nor UTF-16 with such a mark is an error, since a guess would garble it.
    pub fn text<E: Debug + 'static>(
        self,
        mut event: impl FnMut(Result<String, BrowserError>) -> E + 'static,
    ) -> Effects<E> {
        let no_text = self.unreadable("it is not text in UTF-8");
        self.then(move |bytes| {
            event(bytes.and_then(|it| decode(&it).ok_or_else(|| no_text.clone())))
        })
    }

    fn unreadable(&self, why: &str) -> BrowserError {
        BrowserError::Unreadable(format!("{} cannot be read: {why}", self.file.name()))
    }

    async fn read(&self) -> Result<Vec<u8>, BrowserError> {
        self.file.check().map_err(BrowserError::Unreadable)?;
        if self.file.size() > self.limit {
            return Err(self.unreadable(&format!("it has more than {} bytes", self.limit)));
        } else if let Some(bytes) = self.file.bytes() {
            return Ok(bytes.to_vec());
        }
        let read =
            async { page::bytes_of(&JsFuture::from(self.file.blob()?.array_buffer()).await?) };
        read.await.map_err(|error: JsValue| self.unreadable(&page::message_of(&error)))
    }
}

fn decode(bytes: &[u8]) -> Option<String> {
    let (unit, rest): (fn([u8; 2]) -> u16, _) = match bytes {
        [0xff, 0xfe, rest @ ..] => (u16::from_le_bytes, rest),
        [0xfe, 0xff, rest @ ..] => (u16::from_be_bytes, rest),
        _ => return str::from_utf8(json::without_bom(bytes)).ok().map(str::to_owned),
    };
    let (pairs, []) = rest.as_chunks() else { return None };
    char::decode_utf16(pairs.iter().copied().map(unit)).map(Result::ok).collect()
}

impl Fx for ReadFile {
    type Output = Result<Vec<u8>, BrowserError>;

    async fn run(self, reply: Reply<Self::Output>) {
        reply.send(self.read().await);
    }

    fn failure(output: &Self::Output) -> Option<String> {
        BrowserError::of(output)
    }

    fn copy_for_retry(&self) -> Option<Self> {
        Some(self.clone())
    }
}
