//! One attempt, with `fetch`. Straight on `web-sys`, where everything that can throw says so.

use std::pin::pin;

use futures::future::{Either, select};
use js_sys::{Array, Uint8Array};
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;
use web_sys::{
    AbortController, Blob, BlobPropertyBag, FormData, Headers, Request, RequestCredentials,
    RequestInit, RequestRedirect, ResponseType, Url, Window, console,
};

use super::{Body, Credentials, Http, HttpError, Multipart, Part, Response, origin};
use crate::{Reply, page, time::Delay, url::encode};

pub(super) type Outcome = Result<Response, HttpError>;

/// Aborting a request that has ended does nothing.
struct AbortOnDrop(AbortController);

impl Drop for AbortOnDrop {
    fn drop(&mut self) {
        self.0.abort();
    }
}

pub(super) async fn send(http: &Http, reply: &Reply<Outcome>) -> Outcome {
    let label = http.label();
    let described = |error: JsValue| format!("{} ({label})", page::message_of(&error));
    let invalid = |error| HttpError::Invalid(described(error));
    let body = http.body()?;
    let window = page::window().ok_or_else(|| HttpError::Invalid(page::NO_BROWSER.into()))?;
    let abort = AbortOnDrop(AbortController::new().map_err(invalid)?);
    check_url(&window, &http.url).map_err(|why| invalid(why.into()))?;
    let request = request(http, body, &abort.0).map_err(invalid)?;
    let is_dropped =
        |name: &str| name != "content-type" && request.headers().has(name) == Ok(false);
    for (name, _) in http.headers.iter().filter(|(name, _)| is_dropped(name)) {
        let why = "was not sent: a browser does not let a page set it";
        console::warn_1(&format!("Domino: the header `{name}` of {label} {why}").into());
    }

    let timer = reply.perform(Delay(http.time_limit()));
    match select(pin!(exchange(&window, &request)), timer.next()).await {
        Either::Left((Ok(Some(mut response)), _)) => {
            response.request = Some(label);
            response.into_result()
        }
        Either::Left((Ok(None), _)) => Err(HttpError::Redirected(label)),
        Either::Left((Err(error), _)) => Err(HttpError::Network(described(error))),
        Either::Right(_) => Err(HttpError::Timeout),
    }
}

/// The browser's own messages would quote all of it.
fn check_url(window: &Window, url: &str) -> Result<(), &'static str> {
    let base = window.document().and_then(|it| it.base_uri().ok()?).unwrap_or_default();
    let url = Url::new_with_base(url, &base).map_err(|_| "the URL is not valid")?;
    let is_plain = url.username().is_empty() && url.password().is_empty();
    is_plain.then_some(()).ok_or("a URL must not hold a user's name or password")
}

fn request(http: &Http, body: &Body, abort: &AbortController) -> Result<Request, JsValue> {
    let (init, headers) = (RequestInit::new(), Headers::new()?);
    let content: Option<(JsValue, &str)> = match body {
        Body::Empty => None,
        Body::Json(json) => Some((json.into(), "application/json")),
        Body::Text(text) => Some((text.into(), "text/plain;charset=UTF-8")),
        Body::Bytes(bytes) => Some((Uint8Array::from(&**bytes).into(), "application/octet-stream")),
        Body::Form(fields) => {
            let pairs =
                fields.iter().map(|(name, value)| format!("{}={}", encode(name), encode(value)));
            Some((pairs.collect::<Vec<_>>().join("&").into(), "application/x-www-form-urlencoded"))
        }
        Body::Multipart(parts) => Some((form_data(parts)?.into(), "")),
    };
    if let Some((content, content_type)) = content {
        init.set_body(&content);
        headers.set("content-type", content_type)?;
    }
    for (name, value) in &http.headers {
        // The browser's own message may lack the name, and quote the value.
        let unfit = |_| format!("the name or value of the header `{name}` is not allowed");
        headers.set(name, value).map_err(unfit)?;
    }
    if matches!(body, Body::Multipart(_)) {
        // Only the browser knows the boundary that belongs in it.
        headers.delete("content-type")?;
    }
    if http.follows_redirects == Some(false) {
        // With `error`, a redirect could not be told from a network failure.
        init.set_redirect(RequestRedirect::Manual);
    }
    init.set_method(&http.method);
    init.set_headers(&headers);
    init.set_signal(Some(&abort.signal()));
    init.set_credentials(match http.credentials.unwrap_or_default() {
        Credentials::Omit => RequestCredentials::Omit,
        Credentials::SameOrigin => RequestCredentials::SameOrigin,
        Credentials::Include => RequestCredentials::Include,
    });
    Request::new_with_str_and_init(&http.url, &init)
}

fn form_data(parts: &Multipart) -> Result<FormData, JsValue> {
    let form = FormData::new()?;
    for part in parts.parts() {
        match part {
            Part::Text { name, value } => form.append_with_str(name, value)?,
            Part::File { name, file_name, content_type, bytes } => {
                let options = BlobPropertyBag::new();
                options.set_type(content_type);
                let chunks = Array::of1(&Uint8Array::from(&**bytes));
                let blob = Blob::new_with_u8_array_sequence_and_options(&chunks, &options)?;
                form.append_with_blob_and_filename(name, &blob, file_name)?;
            }
        }
    }
    Ok(form)
}

/// `None` for a redirect that is not followed.
async fn exchange(window: &Window, request: &Request) -> Result<Option<Response>, JsValue> {
    let reply: web_sys::Response =
        JsFuture::from(window.fetch_with_request(request)).await?.dyn_into()?;
    if reply.type_() == ResponseType::Opaqueredirect {
        return Ok(None);
    }
    let content = Uint8Array::new(&JsFuture::from(reply.array_buffer()?).await?);
    // A body too large for wasm's memory must be an error, and not an abort.
    let (mut body, len) = (Vec::new(), content.length() as usize);
    body.try_reserve_exact(len).map_err(|_| "the reply is too large")?;
    body.resize(len, 0);
    content.copy_to(&mut body);

    let mut response = Response::new(reply.status(), body);
    response.is_from_elsewhere =
        reply.redirected() && !origin::is_meant(&request.url(), &reply.url());
    for entry in reply.headers().entries() {
        let entry: Array = entry?.unchecked_into();
        if let (Some(name), Some(value)) = (entry.get(0).as_string(), entry.get(1).as_string()) {
            response = response.with_header(&name, value);
        }
    }
    Ok(Some(response))
}
