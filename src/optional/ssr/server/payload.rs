//! A request's body as bytes, which a browser would have made.

use crate::{
    Cofx, NewUuid,
    http::{Body, Part},
};

const NO_FILES: &str = "only a browser can send a `File`";

/// The bytes and their type.
pub(super) fn encode(body: &Body) -> Result<(Vec<u8>, String), &'static str> {
    let bytes = match body {
        Body::Empty => Vec::new(),
        Body::Json(text) | Body::Text(text) => text.clone().into(),
        Body::Form(fields) => Body::encode_form(fields).into(),
        Body::Bytes(bytes) => bytes.to_vec(),
        Body::Multipart(parts) => return multipart(parts.parts()),
        Body::File(_) => return Err(NO_FILES),
    };
    Ok((bytes, body.content_type().to_owned()))
}

/// As the HTML Standard has it.
fn multipart(parts: &[Part]) -> Result<(Vec<u8>, String), &'static str> {
    let (boundary, mut bytes) = (NewUuid.read().simple(), Vec::new());
    let escaped = |text: &str| text.replace('"', "%22").replace('\r', "%0D").replace('\n', "%0A");
    for part in parts {
        let (name, more, content) = match part {
            Part::Text { name, value } => (name, String::new(), value.as_bytes()),
            Part::File { name, file_name, content_type, bytes } => {
                let kind =
                    if content_type.is_empty() { "application/octet-stream" } else { content_type };
                let kind = kind.replace(['\r', '\n'], "");
                (
                    name,
                    format!("; filename=\"{}\"\r\nContent-Type: {kind}", escaped(file_name)),
                    &**bytes,
                )
            }
            Part::Attached { .. } => return Err(NO_FILES),
        };
        let name = escaped(name);
        bytes.extend(
            format!(
                "--{boundary}\r\nContent-Disposition: form-data; name=\"{name}\"{more}\r\n\r\n"
            )
            .bytes(),
        );
        bytes.extend([content, b"\r\n"].concat());
    }
    bytes.extend(format!("--{boundary}--\r\n").bytes());
    Ok((bytes, format!("multipart/form-data; boundary={boundary}")))
}
