//! One attempt, with `fetch`. Straight on `web-sys`, where everything that can throw says so.

use std::pin::pin;

use futures::future::{Either, select};
use js_sys::{Array, Uint8Array};
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;
use web_sys::{
    AbortController, FormData, Headers, Request, RequestCache, RequestCredentials, RequestInit,
    RequestRedirect, ResponseType, Url, Window, console,
};

use super::{Body, Credentials, Http, HttpError, Multipart, Part, Response, origin};
use crate::{Reply, browser::File, page, time::Delay};

pub(super) type Outcome = Result<Response, HttpError>;

/// A request that the browser has accepted. Dropping it aborts it, unless it has ended.
pub(super) struct Attempt {
    window: Window,
    pub(super) request: Request,
    abort: AbortController,
    label: String,
}

impl Drop for Attempt {
    fn drop(&mut self) {
        self.abort.abort();
    }
}

pub(super) async fn send(http: &Http, reply: &Reply<Outcome>) -> Outcome {
    let attempt = Attempt::new(http)?;
    let exchange = async { attempt.read(&attempt.open().await?).await };
    let timer = reply.perform(Delay(http.time_limit()));
    match select(pin!(exchange), timer.next()).await {
        Either::Left((outcome, _)) => outcome,
        Either::Right(_) => Err(HttpError::Timeout),
    }
}

impl Attempt {
    pub(super) fn new(http: &Http) -> Result<Self, HttpError> {
        let label = http.label();
        let invalid = |error| HttpError::Invalid(format!("{} ({label})", page::message_of(&error)));
        let body = http.body()?;
        let window = page::window().ok_or_else(|| HttpError::Invalid(page::NO_BROWSER.into()))?;
        let abort = AbortController::new().map_err(invalid)?;
        check_url(&window, &http.url).map_err(|why| invalid(why.into()))?;
        let request = request(http, body, &abort).map_err(invalid)?;
        let is_dropped =
            |name: &str| name != "content-type" && request.headers().has(name) == Ok(false);
        for (name, _) in http.headers.iter().filter(|(name, _)| is_dropped(name)) {
            let why = "was not sent: a browser does not let a page set it";
            console::warn_1(&format!("Domino: the header `{name}` of {label} {why}").into());
        }
        Ok(Self { window, request, abort, label })
    }

    pub(super) fn broken(&self, error: JsValue) -> HttpError {
        HttpError::Network(format!("{} ({})", page::message_of(&error), self.label))
    }

    /// Sends it, and waits for the headers.
    pub(super) async fn open(&self) -> Result<web_sys::Response, HttpError> {
        let sent = JsFuture::from(self.window.fetch_with_request(&self.request)).await;
        let reply: web_sys::Response = sent.map_err(|error| self.broken(error))?.unchecked_into();
        match reply.type_() {
            ResponseType::Opaqueredirect => Err(HttpError::Redirected(self.label.clone())),
            _ => Ok(reply),
        }
    }

    pub(super) async fn read(&self, reply: &web_sys::Response) -> Outcome {
        let read = async { page::bytes_of(&JsFuture::from(reply.array_buffer()?).await?) };
        self.with_body(reply, read.await.map_err(|error| self.broken(error))?)
    }

    pub(super) fn with_body(&self, reply: &web_sys::Response, body: Vec<u8>) -> Outcome {
        let mut response = Response::new(reply.status(), body);
        for entry in reply.headers().entries().into_iter().flatten() {
            let entry: Array = entry.unchecked_into();
            if let (Some(name), Some(value)) = (entry.get(0).as_string(), entry.get(1).as_string())
            {
                response = response.with_header(&name, value);
            }
        }
        self.answered(response, reply.redirected().then(|| reply.url()))
    }

    /// `url` is where it came from, if that may be another than was asked for.
    pub(super) fn answered(&self, response: Response, url: Option<String>) -> Outcome {
        let is_from_elsewhere = url.is_some_and(|it| !origin::is_meant(&self.request.url(), &it));
        response.answering(self.label.clone(), is_from_elsewhere).into_result()
    }
}

/// The browser's own messages would quote all of it.
fn check_url(window: &Window, url: &str) -> Result<(), &'static str> {
    let base = window.document().and_then(|it| it.base_uri().ok()?).unwrap_or_default();
    let url = Url::new_with_base(url, &base).map_err(|_| "the URL is not valid")?;
    let is_plain = url.username().is_empty() && url.password().is_empty();
    is_plain.then_some(()).ok_or("a URL must not hold a user's name or password")
}

/// What the browser is given for a body, and its type.
pub(super) fn content(body: &Body) -> Result<Option<(JsValue, &str)>, JsValue> {
    let content = match body {
        Body::Empty => return Ok(None),
        Body::Json(text) | Body::Text(text) => text.into(),
        Body::Bytes(bytes) => Uint8Array::from(&**bytes).into(),
        Body::File(file) => file.blob()?.into(),
        Body::Form(fields) => Body::encode_form(fields).into(),
        Body::Multipart(parts) => form_data(parts)?.into(),
    };
    Ok(Some((content, body.content_type())))
}

fn request(http: &Http, body: &Body, abort: &AbortController) -> Result<Request, JsValue> {
    let (init, headers) = (RequestInit::new(), Headers::new()?);
    if let Some((content, content_type)) = content(body)? {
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
    if http.notes.is_stream {
        // Or a browser would replay it, and make a second tab wait for the end of the first's.
        init.set_cache(RequestCache::NoStore);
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
                let blob = File::blob_of(bytes, content_type)?;
                form.append_with_blob_and_filename(name, &blob, file_name)?;
            }
            Part::Attached { name, file } => {
                form.append_with_blob_and_filename(name, &file.blob()?, file.name())?;
            }
        }
    }
    Ok(form)
}
