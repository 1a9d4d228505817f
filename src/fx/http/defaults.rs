use std::{
    cell::Cell,
    fmt::{self, Debug},
    rc::Rc,
};

use serde::de::DeserializeOwned;

use super::{Http, HttpError, fetch::Outcome, origin, renewal};
use crate::{App, Builder, Effects, Plugin, plugin::share};

type FromDb<A, T> = Box<dyn Fn(&A) -> T>;
type Adjust<A> = Box<dyn Fn(&A, Http) -> Http>;
type Install<A> = Box<dyn FnOnce(Builder<A>, Rc<HttpDefaults<A>>) -> Builder<A>>;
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
    pub(super) authorization: FromDb<A, Option<String>>,
    options: Option<Adjust<A>>,
    reactions: Vec<(u16, React<A::Event>)>,
    renewal: Option<Install<A>>,
    /// While a renewal [answers](Self::answering).
    sent: Cell<Option<Option<Http>>>,
}

impl<A: App> HttpDefaults<A> {
    /// No defaults yet.
    pub fn new() -> Self {
        Self {
            base_url: None,
            authorization: Box::new(|_| None),
            options: None,
            reactions: Vec::new(),
            renewal: None,
            sent: Cell::new(None),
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

    /// Renews the [authorization](Self::authorization) when a request gets status 401.
    ///
    /// `request` gives the request for a new token, or `None` while nobody is signed in. However
    /// many are refused, it is sent once, and `event` brings its reply: put the token into the db
    /// there, or sign out. Each refused request is then sent again once, or ends with its 401, and
    /// its caller sees only that. Requests that start meanwhile wait.
    ///
    /// [`on_status`](Self::on_status) hears of a 401 only if no renewal was possible, or a renewed
    /// token is refused too.
    pub fn renew<T: DeserializeOwned>(
        mut self,
        request: impl Fn(&A) -> Option<Http> + 'static,
        event: impl Fn(Result<T, HttpError>) -> A::Event + 'static,
    ) -> Self {
        let tell = move |outcome: Outcome| {
            let result = outcome.and_then(|response| response.json());
            let has_succeeded = result.is_ok();
            (event(result), has_succeeded)
        };
        self.renewal = Some(Box::new(|builder, defaults| {
            renewal::install(builder, defaults, Box::new(request), Box::new(tell))
        }));
        self
    }

    fn apply(&self, http: &mut Http, db: &A) {
        let base = self.base_url.as_ref().map(|base| base(db));
        if let Some(base) = &base {
            http.url = origin::join(base, &http.url);
        }
        let common = self.common(db);
        http.timeout = http.timeout.or(common.timeout);
        http.retry = http.retry.or(common.retry.filter(|_| !http.notes.is_stream));

        // From here on the flag says whether the request goes to the app's own API.
        http.use_defaults = origin::is_meant(base.as_deref().unwrap_or("/"), &http.url);
        if http.use_defaults {
            http.credentials = http.credentials.or(common.credentials);
            http.follows_redirects = http.follows_redirects.or(common.follows_redirects);
            self.add_headers(http, common, db);
        }
    }

    fn common(&self, db: &A) -> Http {
        self.options.iter().fold(Http::get(""), |blank, set| set(db, blank))
    }

    fn add_headers(&self, http: &mut Http, mut common: Http, db: &A) {
        if let Some(value) = (self.authorization)(db) {
            common = common.header("authorization", value);
        }
        common.headers.retain(|(name, _)| http.header_value(name).is_none());
        http.notes.defaulted = common.headers.iter().map(|(name, _)| name.clone()).collect();
        http.headers.append(&mut common.headers);
    }

    /// Puts the default headers of now in place of those that `http` has. Says whether it did: they
    /// may be for another origin by now.
    pub(super) fn set_headers(&self, http: &mut Http, db: &A) -> bool {
        let base = self.base_url.as_ref().map(|base| base(db));
        let is_meant = origin::is_meant(base.as_deref().unwrap_or("/"), &http.url);
        if is_meant {
            http.headers.retain(|(name, _)| !http.notes.defaulted.contains(name));
            self.add_headers(http, self.common(db), db);
        }
        is_meant
    }

    /// For the output of `answer`, the reactions see `sent` as the request, or else nothing.
    pub(super) fn answering(&self, sent: Option<Http>, answer: impl FnOnce()) {
        self.sent.set(Some(sent));
        answer();
        self.sent.set(None);
    }

    fn react(&self, http: &Http, outcome: &Outcome) -> Effects<A::Event> {
        let sent = self.sent.take();
        let Some(http) = sent.as_ref().map_or(Some(http), Option::as_ref) else {
            return Effects::none();
        };
        let status = refusal(http, outcome);
        let reactions = self.reactions.iter().filter(|(wanted, _)| status == Some(*wanted));
        reactions.map(|(_, react)| react(http)).collect()
    }
}

/// The error status with which the app's own API has answered.
pub(super) fn refusal(http: &Http, outcome: &Outcome) -> Option<u16> {
    let response = outcome.as_ref().err()?.response()?;
    (http.use_defaults && !response.is_from_elsewhere).then(|| response.status())
}

impl<A: App> Plugin<A> for HttpDefaults<A> {
    fn install(mut self, builder: Builder<A>) -> Builder<A> {
        let (renewal, defaults) = (self.renewal.take(), Rc::new(self));
        let builder =
            renewal.into_iter().fold(builder, |it, install| install(it, defaults.clone()));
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
