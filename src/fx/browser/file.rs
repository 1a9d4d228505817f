use std::{
    fmt::{self, Debug},
    sync::Arc,
};

use js_sys::{Array, Uint8Array};
use send_wrapper::SendWrapper;
use serde::{Deserialize, Serialize};
use wasm_bindgen::JsValue;
use web_sys::{Blob, BlobPropertyBag};

/// A file that the user has [chosen](crate::StoreHandle::bind_files), that was
/// [downloaded](crate::http::Download), or that the app has made. It can be in an event and in the
/// db. A clone is cheap, and the content of the first two kinds stays with the browser.
///
/// It serialises as its name, size and type. So one that comes out of a recording, storage or a hot
/// reload has no content, and sending, reading or saving it fails with a message that says so.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct File {
    name: String,
    size: u64,
    content_type: String,
    #[serde(skip)]
    content: Content,
}

#[derive(Clone, Default)]
enum Content {
    #[default]
    Gone,
    Bytes(Arc<[u8]>),
    Held(Arc<SendWrapper<Blob>>),
}

impl PartialEq for Content {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Gone, Self::Gone) => true,
            (Self::Bytes(own), Self::Bytes(other)) => own == other,
            (Self::Held(own), Self::Held(other)) => Arc::ptr_eq(own, other),
            _ => false,
        }
    }
}

impl Eq for Content {}

impl File {
    /// A file in memory: an export, or in a test what the user chooses.
    pub fn new(
        name: impl Into<String>,
        content_type: impl Into<String>,
        bytes: impl Into<Vec<u8>>,
    ) -> Self {
        let (name, content_type, bytes) = (name.into(), content_type.into(), bytes.into());
        Self { name, size: bytes.len() as u64, content_type, content: Content::Bytes(bytes.into()) }
    }

    /// The same content under another name.
    #[must_use]
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// The name, without a folder.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number of bytes.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// The media type. It is empty if the browser does not know it.
    pub fn content_type(&self) -> &str {
        &self.content_type
    }

    /// The content of a file that was made with [`new`](Self::new), for a test or a fake server. For
    /// any file there is [`ReadFile`](super::ReadFile).
    pub fn bytes(&self) -> Option<&[u8]> {
        if let Content::Bytes(bytes) = &self.content { Some(bytes) } else { None }
    }

    pub(crate) fn held(name: String, blob: Blob) -> Self {
        let (size, content_type) = (blob.size() as u64, blob.type_());
        Self { name, size, content_type, content: Content::Held(Arc::new(SendWrapper::new(blob))) }
    }

    pub(crate) fn check(&self) -> Result<(), String> {
        match self.content {
            Content::Gone => Err(format!("the content of {} is gone: choose it again", self.name)),
            _ => Ok(()),
        }
    }

    pub(crate) fn blob(&self) -> Result<Blob, JsValue> {
        self.check()?;
        match &self.content {
            Content::Held(blob) => Ok(Blob::clone(blob)),
            _ => Self::blob_of(self.bytes().unwrap_or_default(), &self.content_type),
        }
    }

    pub(crate) fn blob_of(bytes: &[u8], content_type: &str) -> Result<Blob, JsValue> {
        let options = BlobPropertyBag::new();
        options.set_type(content_type);
        Blob::new_with_u8_array_sequence_and_options(
            &Array::of1(&Uint8Array::from(bytes)),
            &options,
        )
    }
}

impl Debug for File {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "File({:?}, {:?}, {} bytes)", self.name, self.content_type, self.size)
    }
}
