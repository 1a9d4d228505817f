use std::{
    fmt::{self, Debug, Display},
    time::Duration,
};

use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::{
    Body, HttpError, Multipart, Part, Response, Retry, carrier, response::header_in, retry,
};
use crate::{Effects, Fx, Reply, browser::File, json};

const LONGEST_LABEL: usize = 150;

/// How long a request may take unless it says otherwise.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);

/// An HTTP request. End it with the kind of reply that you want: [`json`](Self::json),
/// [`text`](Self::text), [`bytes`](Self::bytes), [`empty`](Self::empty), or
/// [`then`](Fx::then) for the whole [`Response`] with its status and headers.
///
/// Any 2xx status is a success. Cancelling the effect aborts the request.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[must_use = "this only describes a request: end it with `.json(Event::…)` and return it"]
pub struct Http {
    pub(super) method: String,
    pub(super) url: String,
    pub(super) headers: Vec<(String, String)>,
    pub(super) body: Result<Body, String>,
    pub(super) credentials: Option<Credentials>,
    pub(super) timeout: Option<Duration>,
    pub(super) retry: Option<Retry>,
    pub(super) use_defaults: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) follows_redirects: Option<bool>,
    #[serde(skip)]
    pub(super) notes: Notes,
}

/// What the effects around a request keep with it. It is no part of the request's value.
#[derive(Clone, Default, Eq)]
pub(super) struct Notes {
    /// The id of what sends it in place of a plain `fetch`.
    pub(super) carrier: Option<u64>,
    /// The headers that it has from the defaults.
    pub(super) defaulted: Vec<String>,
    pub(super) is_renewal: bool,
    /// It connects again by itself, and is never cached.
    pub(super) is_stream: bool,
    /// It only reads, whatever its method.
    #[cfg_attr(not(feature = "_snapshots"), allow(dead_code))]
    pub(super) is_query: bool,
}

impl PartialEq for Notes {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// When the browser sends cookies with a request.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Credentials {
    /// Never.
    Omit,
    /// To the page's own origin.
    #[default]
    SameOrigin,
    /// To any origin that allows it.
    Include,
}

/// Describing the request.
impl Http {
    /// A request with any method, such as `"HEAD"` or `"OPTIONS"`.
    pub fn new(method: &str, url: impl Into<String>) -> Self {
        Self {
            method: method.to_ascii_uppercase(),
            url: url.into(),
            headers: Vec::new(),
            body: Ok(Body::Empty),
            credentials: None,
            timeout: None,
            retry: None,
            use_defaults: true,
            follows_redirects: None,
            notes: Notes::default(),
        }
    }

    /// A `GET` request.
    pub fn get(url: impl Into<String>) -> Self {
        Self::new("GET", url)
    }

    /// A `POST` request.
    pub fn post(url: impl Into<String>) -> Self {
        Self::new("POST", url)
    }

    /// A `PUT` request.
    pub fn put(url: impl Into<String>) -> Self {
        Self::new("PUT", url)
    }

    /// A `PATCH` request.
    pub fn patch(url: impl Into<String>) -> Self {
        Self::new("PATCH", url)
    }

    /// A `DELETE` request.
    pub fn delete(url: impl Into<String>) -> Self {
        Self::new("DELETE", url)
    }

    /// Adds one segment to the path, encoded so that any text stays one segment. A browser
    /// resolves `.` and `..` however they are spelled, and an empty one would name the
    /// collection, so those make the request
    /// [invalid](HttpError::Invalid).
    pub fn segment(mut self, segment: impl Display) -> Self {
        let segment = segment.to_string();
        if matches!(segment.as_str(), "" | "." | "..") {
            self.body = Err(format!("`{segment}` cannot be a segment of a path"));
        }
        let end = self.url.find(['?', '#']).unwrap_or(self.url.len());
        let slash = if self.url[..end].ends_with('/') { "" } else { "/" };
        self.url.insert_str(end, &format!("{slash}{}", crate::url::encode(&segment)));
        self
    }

    /// Adds a query parameter, encoded. A name may be added more than once.
    pub fn query(mut self, name: &str, value: impl Display) -> Self {
        let end = self.url.find('#').unwrap_or(self.url.len());
        let joint = if self.url[..end].contains('?') { '&' } else { '?' };
        let value = value.to_string();
        let (name, value) = (crate::url::encode(name), crate::url::encode(&value));
        self.url.insert_str(end, &format!("{joint}{name}={value}"));
        self
    }

    /// Sets a header, in place of any other of that name.
    pub fn header(mut self, name: &str, value: impl Into<String>) -> Self {
        self.headers.retain(|(other, _)| !other.eq_ignore_ascii_case(name));
        self.headers.push((name.to_ascii_lowercase(), value.into()));
        self
    }

    /// Sends `value` as JSON.
    pub fn json_body(self, value: &(impl Serialize + ?Sized)) -> Self {
        let json =
            serde_json::to_string(value).map_err(|it| format!("the body has no JSON form: {it}"));
        self.with_body(json.map(Body::Json))
    }

    /// Sends the fields as `application/x-www-form-urlencoded`.
    pub fn form_body<N: Display, V: Display>(
        self,
        fields: impl IntoIterator<Item = (N, V)>,
    ) -> Self {
        let fields = fields.into_iter().map(|(name, value)| (name.to_string(), value.to_string()));
        self.with_body(Ok(Body::Form(fields.collect())))
    }

    /// Sends fields and files as `multipart/form-data`.
    pub fn multipart_body(self, parts: Multipart) -> Self {
        let check = |part: &Part| match part {
            Part::Attached { file, .. } => file.check(),
            _ => Ok(()),
        };
        let checked = parts.parts().iter().try_for_each(check);
        self.with_body(checked.map(|()| Body::Multipart(parts)))
    }

    /// Sends `text/plain` in UTF-8.
    pub fn text_body(self, text: impl Into<String>) -> Self {
        self.with_body(Ok(Body::Text(text.into())))
    }

    /// Sends `application/octet-stream`.
    pub fn bytes_body(self, bytes: impl Into<Vec<u8>>) -> Self {
        self.with_body(Ok(Body::Bytes(bytes.into().into())))
    }

    /// Sends a file as it is, with its type. For a large one, make it an [`Upload`](super::Upload).
    pub fn file_body(self, file: File) -> Self {
        self.with_body(file.check().map(|()| Body::File(file)))
    }

    /// Sets when cookies are sent.
    pub fn credentials(mut self, credentials: Credentials) -> Self {
        self.credentials = Some(credentials);
        self
    }

    /// Sets how long each attempt may take, with reading the reply: 30 seconds by default.
    /// `Duration::MAX` waits for ever.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.timeout = Some(timeout);
        self
    }

    /// Tries again after a failure that may pass. By default there is one attempt.
    pub fn retry(mut self, retry: Retry) -> Self {
        self.retry = Some(retry);
        self
    }

    /// Sets whether a redirect is followed, as it is by default, or is an
    /// [error](HttpError::Redirected). A browser takes every header but `Authorization` along to
    /// another origin, so refuse them for a request with a secret in another header.
    pub fn follow_redirects(mut self, follows: bool) -> Self {
        self.follows_redirects = Some(follows);
        self
    }

    #[cfg(feature = "offline")]
    pub(crate) fn refusing_redirects_by_default(mut self) -> Self {
        self.follows_redirects.get_or_insert(false);
        self
    }

    #[cfg(feature = "cache")]
    pub(crate) fn for_a_query(mut self) -> Self {
        self.notes.is_query = true;
        self
    }

    /// Leaves out all [`HttpDefaults`](super::HttpDefaults).
    pub fn without_defaults(mut self) -> Self {
        self.use_defaults = false;
        self
    }

    fn with_body(mut self, body: Result<Body, String>) -> Self {
        self.body = self.body.and(body);
        self
    }
}

/// Asking for the reply.
impl Http {
    /// Dispatches an event with the reply decoded from JSON.
    pub fn json<T: DeserializeOwned, E: Debug + 'static>(
        self,
        mut event: impl FnMut(Result<T, HttpError>) -> E + 'static,
    ) -> Effects<E> {
        self.then(move |result| event(result.and_then(|response| response.json())))
    }

    /// Dispatches an event with the reply as text.
    pub fn text<E: Debug + 'static>(
        self,
        mut event: impl FnMut(Result<String, HttpError>) -> E + 'static,
    ) -> Effects<E> {
        self.then(move |result| event(result.map(|response| response.text())))
    }

    /// Dispatches an event with the reply's bytes.
    pub fn bytes<E: Debug + 'static>(
        self,
        mut event: impl FnMut(Result<Vec<u8>, HttpError>) -> E + 'static,
    ) -> Effects<E> {
        self.then(move |result| event(result.map(Response::into_bytes)))
    }

    /// Dispatches an event that says only whether the request succeeded, whatever its body.
    pub fn empty<E: Debug + 'static>(
        self,
        mut event: impl FnMut(Result<(), HttpError>) -> E + 'static,
    ) -> Effects<E> {
        self.then(move |result| event(result.map(drop)))
    }
}

/// Looking at the request, in a test or an interpreter.
impl Http {
    /// The method, in capitals.
    pub fn method(&self) -> &str {
        &self.method
    }

    /// Whether sending it twice is the same as sending it once, going by its method.
    pub fn is_idempotent(&self) -> bool {
        matches!(self.method(), "GET" | "HEAD" | "OPTIONS" | "PUT" | "DELETE")
    }

    /// The URL with its query.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// The value of a header that was set.
    pub fn header_value(&self, name: &str) -> Option<&str> {
        header_in(&self.headers, name)
    }

    /// The headers that were set, with their names in lower case.
    pub fn headers(&self) -> &[(String, String)] {
        &self.headers
    }

    /// The body, or why the request cannot be sent.
    pub fn body(&self) -> Result<&Body, HttpError> {
        self.body.as_ref().map_err(|why| HttpError::Invalid(why.clone()))
    }

    pub(super) fn has_own_header(&self, name: &str) -> bool {
        self.header_value(name).is_some() && !self.notes.defaulted.iter().any(|it| it == name)
    }

    /// `GET /people`, for errors. The query and any password may hold secrets, and are left out.
    pub(crate) fn label(&self) -> String {
        let url = self.url.split(['?', '#']).next().unwrap_or_default();
        let (scheme, rest) = url.split_at(url.find("//").map_or(0, |at| at + 2));
        let user =
            rest.split('/').next().and_then(|host| host.rfind('@')).filter(|_| !scheme.is_empty());
        let rest = &rest[user.map_or(0, |at| at + 1)..];
        json::cut(&[&self.method, " ", scheme, rest].concat(), LONGEST_LABEL)
    }

    /// What a browser makes of a server's `response` to this request, for a test that has no browser.
    pub(crate) fn outcome(&self, response: Response) -> Result<Response, HttpError> {
        match self.is_refused_redirect(&response) {
            true => Err(HttpError::Redirected(self.label())),
            false => response.into_result(),
        }
    }

    pub(crate) fn is_refused_redirect(&self, response: &Response) -> bool {
        self.follows_redirects == Some(false) && response.is_redirect()
    }

    #[cfg(any(feature = "simulator", feature = "ssr"))]
    pub(crate) fn has_retry(&self) -> bool {
        self.retry.is_some()
    }

    /// How long each attempt may take.
    pub fn time_limit(&self) -> Duration {
        self.timeout.unwrap_or(DEFAULT_TIMEOUT)
    }
}

impl Fx for Http {
    type Output = Result<Response, HttpError>;

    async fn run(mut self, reply: Reply<Self::Output>) {
        reply.send(match self.retry.take() {
            Some(policy) => retry::attempts(self, policy, &reply).await,
            None => carrier::send(&self, &reply).await,
        });
    }

    fn interrupted(&self) -> Option<Self::Output> {
        (!self.is_idempotent()).then(|| Err(HttpError::Network("the page was reloaded".to_owned())))
    }

    fn failure_subject(&self) -> Option<String> {
        Some(self.label())
    }

    fn failure(output: &Self::Output) -> Option<String> {
        output.as_ref().err().map(HttpError::to_string)
    }

    fn copy_for_retry(&self) -> Option<Self> {
        Some(self.clone())
    }
}

/// The `Authorization` header is hidden, since effects end up in logs and recordings.
impl Debug for Http {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Http({} {}", self.method, self.url)?;
        for (name, value) in &self.headers {
            write!(f, ", {name}: {}", if name == "authorization" { "…" } else { value })?;
        }
        match &self.body {
            Ok(Body::Empty) => {}
            Ok(body) => write!(f, ", {body:?}")?,
            Err(why) => write!(f, ", invalid: {why}")?,
        }
        self.credentials.iter().try_for_each(|it| write!(f, ", credentials: {it:?}"))?;
        self.follows_redirects.iter().try_for_each(|it| write!(f, ", follow_redirects: {it}"))?;
        self.timeout.iter().try_for_each(|it| write!(f, ", timeout: {it:?}"))?;
        self.retry.iter().try_for_each(|it| write!(f, ", {it:?}"))?;
        f.write_str(")")
    }
}
