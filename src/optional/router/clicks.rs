//! Taking over clicks on plain links.

use gloo::events::{EventListener, EventListenerOptions};
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlElement, MouseEvent, Url, Window};

use super::{anchor, mode::Mode};
use crate::{Fx, Reply};

/// Replies with the app's URL for each click on a link that is the app's to handle.
pub(super) struct Clicks {
    pub(super) mode: Mode,
    pub(super) within: &'static str,
    pub(super) is_in_memory: bool,
    pub(super) is_route: fn(&str) -> bool,
}

impl std::fmt::Debug for Clicks {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Clicks(on links in {})", self.within)
    }
}

enum Destination {
    /// The app's URL.
    Route(String),
    /// The address of an anchor in this page, which `<base>` would have taken to another.
    Anchor(String),
    /// The fragment that the address ends with already, in hash mode. It gets no second entry.
    SameAnchor(String),
}

impl Clicks {
    /// The link, if a plain click follows it in this tab.
    fn link(&self, window: &Window, click: &MouseEvent) -> Option<Element> {
        let is_modified =
            click.ctrl_key() || click.meta_key() || click.shift_key() || click.alt_key();
        if is_modified || click.button() != 0 || click.default_prevented() {
            return None;
        }
        // The composed path also reaches into open shadow roots.
        let path: Vec<Element> =
            click.composed_path().iter().filter_map(|it| it.dyn_into().ok()).collect();
        let matches = |element: &Element, selector| element.matches(selector).unwrap_or(false);
        // A click does only what the innermost of these is for.
        let clickable = "a[href], area[href], input[type=checkbox], input[type=radio]";
        let link =
            path.iter().find(|it| matches(it, clickable)).filter(|it| !matches(it, "input"))?;
        let base = || window.document()?.query_selector("base[target]").ok()?;
        let target = link.get_attribute("target").or_else(|| base()?.get_attribute("target"));
        let is_plain = target.is_none_or(|it| it.is_empty() || it.eq_ignore_ascii_case("_self"))
            && !matches(link, "[download], [rel~=external i]")
            && !link.dyn_ref().is_some_and(HtmlElement::is_content_editable);
        (is_plain && path.iter().any(|it| matches(it, self.within))).then(|| link.clone())
    }

    fn destination(&self, window: &Window, link: &Element) -> Option<Destination> {
        let here = Url::new(&window.location().href().ok()?).ok()?;
        let href = link.get_attribute("href")?;
        let to = Url::new_with_base(&href, &link.base_uri().ok()??).ok()?;
        // A `blob:` URL has the page's origin too.
        let same_origin = to.origin() == here.origin() && to.protocol() == here.protocol();
        let same_page =
            same_origin && to.pathname() == here.pathname() && to.search() == here.search();
        let href = href.trim();
        match (&self.mode, href.starts_with('#')) {
            // Whatever `<base>` would make of it.
            (Mode::Hash, true) if href.starts_with("#/") => {
                return self.mode.app_url(href).map(Destination::Route);
            }
            (Mode::Hash, true)
                if href.len() > 1
                    && here.hash().starts_with("#/")
                    && here.hash().ends_with(href) =>
            {
                return Some(Destination::SameAnchor(href[1..].to_owned()));
            }
            (_, true) => {
                let anchor = Url::new_with_base(href, &here.href()).ok().filter(|_| !same_page);
                return anchor.map(|anchor| Destination::Anchor(anchor.href()));
            }
            _ => {}
        }
        let url = self.mode.app_url(&(to.pathname() + &to.search() + &to.hash()))?;
        let is_ours = match self.mode {
            Mode::Hash => same_page && to.hash().starts_with("#/"),
            Mode::Path { .. } if self.is_in_memory => true,
            // What is no route may be a file, or another app on the same server.
            Mode::Path { .. } => !(same_page && to.href().contains('#')) && (self.is_route)(&url),
        };
        (same_origin && is_ours).then_some(Destination::Route(url))
    }
}

impl Fx for Clicks {
    type Output = String;

    async fn run(self, reply: Reply<String>) {
        let Some(window) = crate::page::window() else { return };
        let page = window.clone();
        let options = EventListenerOptions::enable_prevent_default();
        let _listener = EventListener::new_with_options(&window, "click", options, move |event| {
            let link = event.dyn_ref().and_then(|click| self.link(&page, click));
            let Some(to) = link.and_then(|link| self.destination(&page, &link)) else { return };
            event.prevent_default();
            match to {
                Destination::Route(url) => reply.send(url),
                Destination::Anchor(address) => drop(page.location().assign(&address)),
                Destination::SameAnchor(id) => {
                    page.document().map(|document| anchor::show(&document, &id));
                }
            }
        });
        std::future::pending().await
    }
}
