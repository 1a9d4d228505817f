use std::{
    fmt::{self, Debug},
    rc::Rc,
};

use super::{Http, HttpError, Response, origin};
use crate::{App, Builder, Effects, Plugin, plugin::share};

type FromDb<A, T> = Box<dyn Fn(&A) -> T>;
type Adjust<A> = Box<dyn Fn(&A, Http) -> Http>;
type React<E> = Box<dyn Fn(&Http) -> Effects<E>>;

/// The plugin for what all requests have in common. It reads the db as each request starts, and
/// what a request sets for itself wins.
///
/// ```
/// use leptos_domino::{http::HttpDefaults, prelude::*};
///
/// struct Db {
///     token: Option<String>,
/// }
///
/// #[derive(Debug)]
/// enum Event {
///     SignOut,
/// }
/// # impl App for Db {
/// #     type Event = Event;
/// #     fn handle(&mut self, _: Event, _: &Coeffects) -> Effects<Event> { Effects::none() }
/// # }
///
/// let builder = Store::builder(Db { token: None }).with(
///     HttpDefaults::new()
///         .base_url(|_| "https://example.com/api")
///         .authorization(|db: &Db| db.token.as_ref().map(|token| format!("Bearer {token}")))
///         .on_status(401, |_request| Effects::dispatch(Event::SignOut)),
/// );
/// ```
#[must_use = "add it to the store with `.with(defaults)`"]
pub struct HttpDefaults<A: App> {
    base_url: Option<FromDb<A, String>>,
    authorization: FromDb<A, Option<String>>,
    options: Option<Adjust<A>>,
    reactions: Vec<(u16, React<A::Event>)>,
}

impl<A: App> HttpDefaults<A> {
    /// No defaults yet.
    pub fn new() -> Self {
        Self {
            base_url: None,
            authorization: Box::new(|_| None),
            options: None,
            reactions: Vec::new(),
        }
    }

    /// Puts every relative URL under a base: `/user` becomes `https://example.com/api/user`.
    pub fn base_url<T: Into<String>>(mut self, base: impl Fn(&A) -> T + 'static) -> Self {
        self.base_url = Some(Box::new(move |db| base(db).into()));
        self
    }

    /// Sets the `Authorization` header of requests to the base URL's origin, or to the page's if
    /// there is no base URL. Other origins never get it.
    pub fn authorization(mut self, value: impl Fn(&A) -> Option<String> + 'static) -> Self {
        self.authorization = Box::new(value);
        self
    }

    /// Sets default headers, credentials, time-out and retries, on a blank request:
    /// `.options(|db, http| http.header("accept-language", &db.language).retry(Retry::times(2)))`.
    /// Headers, credentials and [`follow_redirects`](Http::follow_redirects) are for the same origin
    /// only, like the authorization.
    pub fn options(mut self, set: impl Fn(&A, Http) -> Http + 'static) -> Self {
        self.options = Some(Box::new(set));
        self
    }

    /// Reacts to each reply with this error status from the base URL's origin, after the request's
    /// own event. `react` sees the request as it was sent.
    pub fn on_status<R: Into<Effects<A::Event>>>(
        mut self,
        status: u16,
        react: impl Fn(&Http) -> R + 'static,
    ) -> Self {
        self.reactions.push((status, Box::new(move |http| react(http).into())));
        self
    }

    fn apply(&self, http: &mut Http, db: &A) {
        let base = self.base_url.as_ref().map(|base| base(db));
        if let Some(base) = &base {
            http.url = origin::join(base, &http.url);
        }
        let blank = Http::get("");
        let mut common = self.options.iter().fold(blank, |blank, set| set(db, blank));
        http.timeout = http.timeout.or(common.timeout);
        http.retry = http.retry.or(common.retry);

        // From here on the flag says whether the request goes to the app's own API.
        http.use_defaults = origin::is_meant(base.as_deref().unwrap_or("/"), &http.url);
        if http.use_defaults {
            if let Some(value) = (self.authorization)(db) {
                common = common.header("authorization", value);
            }
            common.headers.retain(|(name, _)| http.header_value(name).is_none());
            http.headers.append(&mut common.headers);
            http.credentials = http.credentials.or(common.credentials);
            http.follows_redirects = http.follows_redirects.or(common.follows_redirects);
        }
    }

    fn react(&self, http: &Http, outcome: &Result<Response, HttpError>) -> Effects<A::Event> {
        let response = outcome.as_ref().err().and_then(HttpError::response);
        let status =
            response.filter(|it| http.use_defaults && !it.is_from_elsewhere).map(Response::status);
        let reactions = self.reactions.iter().filter(|(wanted, _)| status == Some(*wanted));
        reactions.map(|(_, react)| react(http)).collect()
    }
}

impl<A: App> Plugin<A> for HttpDefaults<A> {
    fn install(self, builder: Builder<A>) -> Builder<A> {
        let defaults = Rc::new(self);
        builder
            .before_fx(share!(defaults, move |http: &mut Http, db| {
                if http.use_defaults {
                    defaults.apply(http, db);
                }
            }))
            .after_fx(move |http: &Http, outcome| defaults.react(http, outcome))
    }
}

impl<A: App> Default for HttpDefaults<A> {
    fn default() -> Self {
        Self::new()
    }
}

impl<A: App> Debug for HttpDefaults<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HttpDefaults").finish_non_exhaustive()
    }
}
