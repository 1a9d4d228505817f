//! Pages as files, for a host with no server.

use std::{fs, io, path::PathBuf};

use axum::http::{Request, StatusCode, header::LOCATION};

use super::{
    Site,
    files::{Files, INDEX},
    template::escape,
    visit::Purpose,
};

impl Site {
    /// Writes the page of each URL into the folder of the [files](Self::files), where a static host finds it:
    /// `/` as `index.html`, and `/news` as `news/index.html`. `/404` becomes `404.html`, which most hosts send
    /// for any other path, and which the app then takes over. A redirect becomes a page that redirects.
    ///
    /// # Errors
    ///
    /// If a URL has a query, or if any page but `/404` has an error status. Nothing is written then.
    pub async fn prerender(
        &self,
        urls: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> io::Result<()> {
        let files = self
            .files
            .as_ref()
            .ok_or_else(|| io::Error::other("say where to, with `.files(…)`"))?;
        let mut pages = Vec::new();
        for url in urls {
            let (url, page) = (url.as_ref(), self.static_page(url.as_ref(), files).await);
            pages.push(
                page.map_err(|why| io::Error::other(format!("cannot prerender {url}: {why}")))?,
            );
        }
        pages.into_iter().try_for_each(|(path, html)| {
            path.parent()
                .map_or(Ok(()), fs::create_dir_all)
                .and_then(|()| fs::write(&path, html))
                .map_err(|why| {
                    io::Error::new(why.kind(), format!("cannot write {}: {why}", path.display()))
                })
        })
    }

    async fn static_page(&self, url: &str, files: &Files) -> Result<(PathBuf, String), String> {
        let place =
            files.place_of(url).filter(|_| url.starts_with('/') && !url.contains(['?', '#']));
        let place =
            place.ok_or("a static page needs a path under the public URL, without a query")?;
        let request = Request::get(url).body(()).map_err(|why| why.to_string())?;
        let page = self.try_page(request.into_parts().0, Purpose::File).await?;
        let location = page.headers().get(LOCATION).and_then(|it| it.to_str().ok()).map(escape);
        match (page.status(), location) {
            (StatusCode::OK | StatusCode::NOT_FOUND, _) if place == files.folder.join("404") => {
                Ok((place.with_extension("html"), page.into_body()))
            }
            (status, _) if status.is_success() => Ok((place.join(INDEX), page.into_body())),
            (status, Some(to)) if status.is_redirection() => {
                let html = format!(
                    "<!doctype html><meta http-equiv=\"refresh\" content=\"0; url={to}\"><a href=\"{to}\">{to}</a>"
                );
                Ok((place.join(INDEX), html))
            }
            (status, _) => Err(format!("its status is {status}")),
        }
    }
}
