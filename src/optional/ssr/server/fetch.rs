//! `Http` on a server. A relative URL goes to the app's own router, on the visitor's behalf. Any other
//! goes over the network, with nothing of the visitor's.
//!
//! The `Host` header is the visitor's to choose, so it has no say in which is which.

use std::{cell::RefCell, error::Error};

use axum::{
    Router,
    body::{self, Bytes},
    extract::{NestedPath, OriginalUri},
    http::{self, HeaderMap, HeaderName, HeaderValue, Method, header, request::Parts},
};
use tokio::runtime::Handle;
use tokio_util::task::AbortOnDropHandle;
use tower::ServiceExt;
use url::{Position, Url};

use super::{client, payload};
use crate::{
    http::{Http, HttpError, Response},
    page::jar::Jar,
    platform,
};

/// The host of the app's own URLs while they are resolved. No real one has this name.
const OWN_HOST: &str = "own.invalid";

/// As many as Fetch follows.
const MOST_REDIRECTS: usize = 20;
const LARGEST_REPLY: usize = 64 << 20;

/// What a browser, or a proxy on the way, would have added to a request for the API too.
const FORWARDED: [&str; 8] = [
    "accept-language",
    "authorization",
    "forwarded",
    "user-agent",
    "x-forwarded-for",
    "x-forwarded-host",
    "x-forwarded-proto",
    "x-real-ip",
];

type Failure = Box<dyn Error + Send + Sync>;

/// The request for a page, and the ways out that its store has.
pub(super) struct Caller {
    pub(super) request: Parts,
    pub(super) jar: RefCell<Jar>,
    api: Router,
    /// The page's `<base href>`.
    base: Option<String>,
    /// That of the app's server. Its handlers run there, where they hold up no store.
    runtime: Option<Handle>,
}

/// One request on the way through its redirects.
struct Hop {
    url: Url,
    method: Method,
    headers: HeaderMap,
    body: Bytes,
}

impl Caller {
    pub(super) fn new(request: Parts, api: Router, base: Option<String>) -> Self {
        let mut jar = Jar::default();
        for line in request.headers.get_all(header::COOKIE) {
            jar.fill(&String::from_utf8_lossy(line.as_bytes()));
        }
        Self { request, jar: jar.into(), api, base, runtime: Handle::try_current().ok() }
    }

    /// The path and query that the visitor has asked for.
    pub(super) fn address(&self) -> &str {
        original(&self.request.uri, &self.request.extensions)
            .path_and_query()
            .map_or("/", |it| it.as_str())
    }

    pub(super) fn page(&self) -> Option<Url> {
        Url::parse(&format!("http://{OWN_HOST}{}", self.address())).ok()
    }

    /// Where `url` leads from the page.
    pub(super) fn resolve(&self, url: &str) -> Option<Url> {
        let base = self.page()?.join(self.base.as_deref().unwrap_or_default()).ok()?;
        base.join(url).ok().filter(|it| matches!(it.scheme(), "http" | "https"))
    }

    /// With HTTP/2 it is not a header.
    fn host(&self) -> Option<HeaderValue> {
        let authority = || HeaderValue::try_from(self.request.uri.authority()?.as_str()).ok();
        self.request.headers.get(header::HOST).cloned().or_else(authority)
    }

    pub(super) async fn send(&self, http: &Http) -> Result<Response, HttpError> {
        let hop = self.first_hop(http)?;
        // It may end up in the page, where the names of inner hosts do not belong.
        let label = Http::new(http.method(), hop.url.path()).label();
        match tokio::time::timeout(http.time_limit(), self.follow(hop, http, &label)).await {
            Ok(Ok(response)) if http.is_refused_redirect(&response) => {
                Err(HttpError::Redirected(label))
            }
            Ok(Ok(response)) => response.into_result(),
            Ok(Err(why)) => {
                let causes = std::iter::successors(Some(&*why as &dyn Error), |it| (*it).source());
                let causes: Vec<_> = causes.map(ToString::to_string).collect();
                platform::log_error(&format!(
                    "Domino: {} failed: {}",
                    http.label(),
                    causes.join(": ")
                ));
                Err(HttpError::Network(format!("there was no whole reply ({label})")))
            }
            Err(_) => Err(HttpError::Timeout),
        }
    }

    fn first_hop(&self, http: &Http) -> Result<Hop, HttpError> {
        let invalid = |why: &str| HttpError::Invalid(why.to_owned());
        let (body, content_type) = payload::encode(http.body()?).map_err(invalid)?;
        let url = self.resolve(http.url()).ok_or_else(|| invalid("the URL is not valid"))?;
        if !url.username().is_empty() || url.password().is_some() {
            return Err(invalid("a URL must not hold a user's name or password"));
        }
        let method =
            Method::try_from(http.method()).map_err(|_| invalid("the method is not valid"))?;
        let mut headers = HeaderMap::new();
        let usual = [("accept", "*/*"), ("content-type", &*content_type)];
        let has_boundary = content_type.starts_with("multipart/");
        let own = http.headers().iter().map(|(name, value)| (&**name, &**value));
        let own = own.filter(|(name, _)| {
            *name != "content-length" && !(has_boundary && *name == "content-type")
        });
        for (name, value) in usual.into_iter().filter(|it| !it.1.is_empty()).chain(own) {
            let header = HeaderName::try_from(name).ok().zip(HeaderValue::try_from(value).ok());
            let unfit =
                || invalid(&format!("the name or value of the header `{name}` is not allowed"));
            header
                .and_then(|(name, value)| headers.try_insert(name, value).ok())
                .ok_or_else(unfit)?;
        }
        Ok(Hop { url, method, headers, body: body.into() })
    }

    async fn follow(&self, mut hop: Hop, http: &Http, label: &str) -> Result<Response, Failure> {
        let origin = hop.url.origin();
        for _ in 0..=MOST_REDIRECTS {
            let (head, body) = self.exchange(&hop, http).await?.into_parts();
            let mut response = Response::new(head.status.as_u16(), body);
            for (name, value) in &head.headers {
                let value = String::from_utf8_lossy(value.as_bytes()).into_owned();
                if name != header::SET_COOKIE {
                    response = response.with_header(name.as_str(), value);
                } else if is_own(&hop.url) && http.sends_cookies() {
                    self.jar.borrow_mut().set(value);
                }
            }
            let follows = response.is_redirect() && !http.is_refused_redirect(&response);
            match follows.then(|| response.header("location")).flatten() {
                Some(location) => self.redirect(&mut hop, location, response.status())?,
                None => return Ok(response.answering(label.to_owned(), hop.url.origin() != origin)),
            }
        }
        Err("the redirects do not end".into())
    }

    fn redirect(&self, hop: &mut Hop, location: &str, status: u16) -> Result<(), Failure> {
        let mut url = hop.url.join(location)?;
        if is_own(&hop.url) && self.host().is_some_and(|host| host == url.authority()) {
            url = Url::parse(&format!("http://{OWN_HOST}{}", &url[Position::BeforePath..]))?;
        } else if is_own(&url) && !is_own(&hop.url) {
            return Err("another server redirects to this one's inside".into());
        }
        if url.origin() != hop.url.origin() {
            hop.headers.remove(header::AUTHORIZATION);
            hop.headers.remove(header::COOKIE);
        }
        if status == 303 && hop.method != Method::HEAD
            || status <= 302 && hop.method == Method::POST
        {
            (hop.method, hop.body) = (Method::GET, Bytes::new());
            hop.headers.remove(header::CONTENT_TYPE);
        }
        hop.url = url;
        Ok(())
    }

    async fn exchange(&self, hop: &Hop, http: &Http) -> Result<http::Response<Bytes>, Failure> {
        let start = if is_own(&hop.url) { Position::BeforePath } else { Position::BeforeScheme };
        let request =
            http::Request::builder().method(&hop.method).uri(&hop.url[start..Position::AfterQuery]);
        let mut request = request.body(body::Body::from(hop.body.clone()))?;
        *request.headers_mut() = hop.headers.clone();
        let api = is_own(&hop.url).then(|| self.api.clone());
        if api.is_some() {
            self.add_visitor(&mut request, http.sends_cookies())?;
        }
        let exchange = async {
            let response = match api {
                Some(api) => api.oneshot(request).await?,
                None => client::shared()?.request(request).await?.map(body::Body::new),
            };
            let (head, content) = response.into_parts();
            Ok(http::Response::from_parts(head, body::to_bytes(content, LARGEST_REPLY).await?))
        };
        let task = self.runtime.clone().unwrap_or_else(Handle::current).spawn(exchange);
        // A write is carried through, also when nobody waits for it any more.
        if http.only_reads() { AbortOnDropHandle::new(task).await? } else { task.await? }
    }

    /// Makes it what the API would have got from the visitor, after the layers and routers around it.
    fn add_visitor(
        &self,
        request: &mut http::Request<body::Body>,
        with_cookies: bool,
    ) -> Result<(), Failure> {
        let headers = request.headers_mut();
        for name in FORWARDED.into_iter().filter(|name| with_cookies || *name != "authorization") {
            let is_unset = !headers.contains_key(name);
            for value in self.request.headers.get_all(name).iter().filter(|_| is_unset) {
                headers.try_append(name, value.clone())?;
            }
        }
        let cookies = HeaderValue::try_from(self.jar.borrow().header()).ok();
        let cookies = cookies.filter(|it| with_cookies && !it.is_empty());
        for (name, value) in [(header::COOKIE, cookies), (header::HOST, self.host())] {
            value.map(|value| headers.entry(name).or_insert(value));
        }

        let whole = request.uri().clone();
        *request.extensions_mut() = self.request.extensions.clone();
        let nest =
            request.extensions().get::<NestedPath>().map(|it| it.as_str().trim_end_matches('/'));
        let rest = nest.and_then(|nest| whole.path_and_query()?.as_str().strip_prefix(nest));
        if let Some(rest) = rest.filter(|it| it.starts_with('/')) {
            *request.uri_mut() = rest.parse()?;
        }
        request.extensions_mut().insert(OriginalUri(whole));
        Ok(())
    }
}

/// A nested router sees only the rest of the path.
pub(super) fn original<'a>(uri: &'a http::Uri, extensions: &'a http::Extensions) -> &'a http::Uri {
    extensions.get::<OriginalUri>().map_or(uri, |it| &it.0)
}

pub(super) fn is_own(url: &Url) -> bool {
    url.host_str() == Some(OWN_HOST)
}
