use std::{
    fmt::{self, Debug},
    path::PathBuf,
    sync::{Arc, LazyLock},
};

use axum::{
    Router,
    body::Body,
    http::{HeaderValue, Method, Request, Response, StatusCode, header, request::Parts},
};
use futures::future::LocalBoxFuture;
use leptos::{
    nonce::Nonce,
    prelude::{IntoView, Owner, provide_context},
};
use url::Position;

use super::{
    executor,
    fetch::{self, Caller},
    files::{self, Files},
    outside::{self, Loaded},
    template::{Filling, Template},
    visit::{self, Move, Purpose},
};
use crate::{App, Builder, platform, view::served::custom::Custom};

type Page = Response<String>;
type Render = dyn Fn(Caller, Frame) -> LocalBoxFuture<'static, Result<Page, String>> + Send + Sync;

/// An app's pages, its files and its API: as a server, as static files, or in a test.
///
/// Each request for a page gets a store of its own, at that address. One that panics, or that cannot
/// be rendered, gets status 500, and the reason goes to standard error.
///
/// ```no_run
/// use axum::{Router, routing::get};
/// use leptos_domino::{prelude::*, ssr::{Hydration, Site}};
///
/// # #[derive(Default)]
/// # struct Db;
/// # impl App for Db {
/// #     type Event = ();
/// #     fn handle(&mut self, _: (), _: &Coeffects) -> Effects<()> { Effects::none() }
/// # }
/// let site = Site::new(|_request| Store::builder(Db).with(Hydration::new()), || "Hello")
///     .files("dist", "/")
///     .api(Router::new().route("/api/news", get(async || "[]")));
/// let app: Router = site.into_router();
/// ```
#[derive(Clone)]
#[must_use = "a site does nothing by itself: serve `.into_router()`, or `.prerender(…)` it"]
pub struct Site {
    render: Arc<Render>,
    api: Router,
    /// That and the files, for the app's own requests.
    inside: Router,
    pub(super) files: Option<Arc<Files>>,
    policy: Option<Arc<str>>,
}

/// What is around the view.
struct Frame {
    template: Arc<Template>,
    purpose: Purpose,
    policy: Option<Arc<str>>,
}

impl Site {
    /// `store` builds the app as the browser's `main` does, and may add what only a server has. It needs a
    /// [`Hydration`](crate::ssr::Hydration).
    pub fn new<A: App, V: IntoView + 'static>(
        store: impl Fn(&Parts) -> Builder<A> + Send + Sync + 'static,
        view: impl Fn() -> V + Send + Sync + 'static,
    ) -> Self {
        let view = Arc::new(move || Custom::erasing(view()));
        let render: Arc<Render> = Arc::new(move |caller, frame| {
            let (builder, view) = (store(&caller.request), view.clone());
            Box::pin(async move {
                frame.page(&outside::load(builder, caller, frame.purpose).await?, &*view)
            })
        });
        Self { render, api: Router::new(), inside: Router::new(), files: None, policy: None }
    }

    /// Sets the folder that Trunk has built the app into, and Trunk's public URL, which as a rule is `/`.
    /// Its `index.html` is filled in for each page, and its other files are served, also to the app's own
    /// requests. Without it a page is bare, and loads no wasm.
    pub fn files(self, folder: impl Into<PathBuf>, public_url: &str) -> Self {
        Self { files: Some(Arc::new(Files::new(folder.into(), public_url))), ..self }.joined()
    }

    /// Sets the app's own routes, with their whole paths. A request for a relative URL goes to them without
    /// a socket, and with the visitor's cookies. It has passed the layers around the site as the request for the
    /// page, so a layer that guards some paths belongs on `api`.
    pub fn api(self, api: Router) -> Self {
        Self { api, ..self }.joined()
    }

    fn joined(self) -> Self {
        let files = self.files.clone();
        let file = async move |request: Request<Body>| match files.and_then(|it| it.find(&request))
        {
            Some(file) => files::serve(file, request).await,
            None => refusal(StatusCode::NOT_FOUND).map(Body::from),
        };
        Self { inside: self.api.clone().fallback(file), ..self }
    }

    /// Sends this `Content-Security-Policy` with each page. `{nonce}` in it stands for a new nonce, which the
    /// scripts, styles and links of `index.html` get too. A view has it from Leptos's `use_nonce`.
    pub fn content_security_policy(self, policy: &str) -> Self {
        Self { policy: Some(policy.into()), ..self }
    }

    /// A router for the API, the files and the pages, in that order.
    pub fn into_router(self) -> Router {
        let (api, site) = (self.api.clone(), Arc::new(self));
        api.fallback(async move |request: Request<Body>| site.respond(request).await)
    }

    /// The page at `url`, for a test: `site.get("/cart", &[("cookie", "id=7")]).await`.
    pub async fn get(&self, url: &str, headers: &[(&str, &str)]) -> Response<String> {
        let request = headers
            .iter()
            .fold(Request::get(url), |request, (name, value)| request.header(*name, *value));
        match request.body(()) {
            Ok(request) => self.page(request.into_parts().0).await,
            Err(_) => refusal(StatusCode::BAD_REQUEST),
        }
    }

    async fn respond(&self, request: Request<Body>) -> Response<Body> {
        if let Some(file) = self.files.as_ref().and_then(|files| files.find(&request)) {
            return files::serve(file, request).await;
        }
        if !matches!(*request.method(), Method::GET | Method::HEAD) {
            let mut response = refusal(StatusCode::METHOD_NOT_ALLOWED);
            response.headers_mut().insert(header::ALLOW, HeaderValue::from_static("GET, HEAD"));
            return response.map(Body::from);
        }
        self.page(request.into_parts().0).await.map(Body::from)
    }

    async fn page(&self, request: Parts) -> Page {
        let uri = request.uri.clone();
        self.try_page(request, Purpose::Response).await.unwrap_or_else(|why| {
            platform::log_error(&format!("Domino: cannot render {}: {why}", uri.path()));
            refusal(StatusCode::INTERNAL_SERVER_ERROR)
        })
    }

    pub(super) async fn try_page(&self, request: Parts, purpose: Purpose) -> Result<Page, String> {
        static BARE: LazyLock<Arc<Template>> = LazyLock::new(|| Arc::new(Template::bare()));
        let template =
            self.files.as_ref().map_or_else(|| Ok(BARE.clone()), |files| files.template())?;
        let (render, frame) =
            (self.render.clone(), Frame { template, policy: self.policy.clone(), purpose });
        let caller = Caller::new(request, self.inside.clone(), frame.template.base.clone());
        executor::on_a_thread(move || render(caller, frame)).await
    }
}

impl Frame {
    fn page<A: App>(&self, loaded: &Loaded<A>, view: &dyn Fn() -> Custom) -> Result<Page, String> {
        let (mut page, head) = (Page::default(), loaded.head.take());
        let value = |text: String| {
            HeaderValue::try_from(text).map_err(|_| "a header is not valid".to_owned())
        };
        // A page may be one visitor's own, and its nonce is.
        page.headers_mut()
            .insert(header::CACHE_CONTROL, HeaderValue::from_static("private, no-cache"));
        if let Some(location) = redirect(loaded)? {
            *page.status_mut() =
                head.status.filter(StatusCode::is_redirection).unwrap_or(StatusCode::FOUND);
            page.headers_mut().insert(header::LOCATION, value(location)?);
        } else {
            let (visit, nonce) = (&loaded.visit, self.policy.as_ref().map(|_| Nonce::new()));
            let usual = if visit.is_missing() { StatusCode::NOT_FOUND } else { StatusCode::OK };
            *page.status_mut() = head.status.unwrap_or(usual);
            page.headers_mut()
                .insert(header::CONTENT_TYPE, HeaderValue::from_static("text/html; charset=utf-8"));
            let owner = Owner::new_root(None);
            if let Some((policy, nonce)) = self.policy.as_ref().zip(nonce.clone()) {
                page.headers_mut().insert(
                    header::CONTENT_SECURITY_POLICY,
                    value(policy.replace("{nonce}", &nonce))?,
                );
                owner.with(|| provide_context(nonce));
            }
            let app = &visit::island(
                &visit.store,
                &visit.hydration,
                &visit.snapshot(false)?,
                (&owner, 0),
                view,
            )?;
            let (title, metas) = (&visit.history.title(), &head.metas);
            *page.body_mut() =
                self.template.fill(&Filling { nonce: nonce.as_deref(), title, metas, app });
        }
        page.headers_mut().extend(head.headers);
        for cookie in loaded.caller.jar.borrow_mut().changes.drain(..) {
            page.headers_mut().append(header::SET_COOKIE, value(cookie)?);
        }
        Ok(page)
    }
}

/// Where the app has gone. As in a browser, only [leaving](crate::history::History::Leave) reaches another origin.
fn redirect<A: App>(Loaded { visit, caller, .. }: &Loaded<A>) -> Result<Option<String>, String> {
    let (target, may_leave) = match visit.redirect() {
        Some(Move::Away(target)) => (target, true),
        Some(Move::Within(target)) => (target, false),
        None => return Ok(None),
    };
    let url = caller.resolve(&target).filter(|url| may_leave || fetch::is_own(url));
    let url = url.ok_or_else(|| format!("the app may not go to {target:.80?}"))?;
    if !fetch::is_own(&url) {
        return Ok(Some(url.into()));
    }
    let is_here = caller
        .page()
        .is_some_and(|here| here[..Position::AfterQuery] == url[..Position::AfterQuery]);
    // Two slashes at the start would name another host.
    Ok((!is_here).then(|| format!("/{}", url[Position::BeforePath..].trim_start_matches('/'))))
}

fn refusal(status: StatusCode) -> Page {
    let mut page = Page::new(status.to_string());
    *page.status_mut() = status;
    page.headers_mut().insert(header::CONTENT_TYPE, HeaderValue::from_static("text/plain"));
    page
}

impl Debug for Site {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Site").finish_non_exhaustive()
    }
}
