//! What Trunk has built: the page that is filled in, and the files beside it.

use std::{
    fs,
    path::{Component, Path, PathBuf},
    sync::{Arc, OnceLock},
};

use axum::{
    body::Body,
    http::{Method, Request, Response},
};
use percent_encoding::percent_decode_str;
use tower::ServiceExt;
use tower_http::services::ServeFile;

use super::{fetch, template::Template};

pub(super) const INDEX: &str = "index.html";

pub(super) struct Files {
    pub(super) folder: PathBuf,
    /// Empty, or it starts with a slash and does not end with one.
    base: String,
    template: OnceLock<Arc<Template>>,
}

impl Files {
    pub(super) fn new(folder: PathBuf, base: &str) -> Self {
        let segments = base.split('/').filter(|segment| !segment.is_empty());
        Self {
            folder,
            base: segments.map(|it| format!("/{it}")).collect(),
            template: OnceLock::new(),
        }
    }

    /// A debug build reads it each time, since Trunk may have built the app anew.
    pub(super) fn template(&self) -> Result<Arc<Template>, String> {
        if let Some(template) = self.template.get().filter(|_| !cfg!(debug_assertions)) {
            return Ok(template.clone());
        }
        let path = self.folder.join(INDEX);
        let text = fs::read_to_string(&path).map_err(|why| format!("{why}: run `trunk build`"));
        let template = text.and_then(|text| Template::parse(&with_trunks_address(&text)));
        let template =
            Arc::new(template.map_err(|why| format!("cannot use {}: {why}", path.display()))?);
        self.template.get_or_init(|| template.clone());
        Ok(template)
    }

    /// What the path of a URL names in the folder, unless it leads out of that.
    pub(super) fn place_of(&self, path: &str) -> Option<PathBuf> {
        let rest =
            path.strip_prefix(&self.base).filter(|it| it.is_empty() || it.starts_with('/'))?;
        let rest = percent_decode_str(rest.trim_start_matches('/')).decode_utf8().ok()?;
        let is_inside = Path::new(&*rest).components().all(|it| matches!(it, Component::Normal(_)));
        is_inside.then(|| self.folder.join(&*rest))
    }

    /// The file that `request` asks for, if there is one. The template is none.
    pub(super) fn find(&self, request: &Request<Body>) -> Option<PathBuf> {
        let path = fetch::original(request.uri(), request.extensions()).path();
        let place = self
            .place_of(path)
            .filter(|_| matches!(*request.method(), Method::GET | Method::HEAD))?;
        (place.is_file() && place != self.folder.join(INDEX)).then_some(place)
    }
}

/// `trunk serve` fills these in only for the pages that it sends itself. With them, ours reload too.
fn with_trunks_address(html: &str) -> String {
    let port =
        std::env::var("TRUNK_SERVE_PORT").ok().and_then(|it| it.parse().ok()).unwrap_or(8080_u16);
    html.replace("{{__TRUNK_ADDRESS__}}", &format!("127.0.0.1:{port}"))
        .replace("{{__TRUNK_WS_BASE__}}", "/")
        .replace("{{__TRUNK_WS_PROTOCOL__}}", "ws")
}

pub(super) async fn serve(file: PathBuf, request: Request<Body>) -> Response<Body> {
    let Ok(response) =
        ServeFile::new(file).precompressed_br().precompressed_gzip().oneshot(request).await;
    response.map(Body::new)
}
