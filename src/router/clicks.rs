//! Taking over clicks on plain links.

use gloo::events::{EventListener, EventListenerOptions};
use wasm_bindgen::JsCast;
use web_sys::{Element, MouseEvent, Url, Window};

use super::mode::Mode;
use crate::{Fx, Reply};

/// Replies with the app's URL for each click on a link that is the app's to handle.
#[derive(Debug)]
pub(super) struct Clicks {
    pub(super) mode: Mode,
    pub(super) within: &'static str,
}

impl Clicks {
    fn app_url(&self, window: &Window, click: &MouseEvent) -> Option<String> {
        let is_modified =
            click.ctrl_key() || click.meta_key() || click.shift_key() || click.alt_key();
        if is_modified || click.button() != 0 || click.default_prevented() {
            return None;
        }
        // The composed path also reaches into open shadow roots.
        let path: Vec<Element> =
            click.composed_path().iter().filter_map(|it| it.dyn_into().ok()).collect();
        let matches = |element: &Element, selector| element.matches(selector).unwrap_or(false);
        let link = path.iter().find(|element| matches(element, "a[href], area[href]"))?;
        let for_browser = "[download], [rel~=external], [target]:not([target=''], [target=_self])";
        if matches(link, for_browser) || !path.iter().any(|element| matches(element, self.within)) {
            return None;
        }

        let here = Url::new(&window.location().href().ok()?).ok()?;
        let href = link.get_attribute("href")?;
        // Whatever `<base>` would make of it.
        if matches!(self.mode, Mode::Hash) && href.starts_with("#/") {
            return self.mode.app_url(&href);
        }
        let to = Url::new_with_base(&href, &link.base_uri().ok()??).ok()?;
        // A `blob:` URL has the page's origin too.
        let same_origin = to.origin() == here.origin() && to.protocol() == here.protocol();
        let same_page = to.pathname() == here.pathname() && to.search() == here.search();
        let is_ours = match self.mode {
            Mode::Path { .. } => !(same_page && to.href().contains('#')),
            Mode::Hash => same_page && to.hash().starts_with("#/"),
        };
        self.mode
            .app_url(&(to.pathname() + &to.search() + &to.hash()))
            .filter(|_| same_origin && is_ours)
    }
}

impl Fx for Clicks {
    type Output = String;

    async fn run(self, reply: Reply<String>) {
        let Some(window) = crate::page::window() else { return };
        let page = window.clone();
        let options = EventListenerOptions::enable_prevent_default();
        let _listener = EventListener::new_with_options(&window, "click", options, move |event| {
            if let Some(url) = event.dyn_ref().and_then(|click| self.app_url(&page, click)) {
                event.prevent_default();
                reply.send(url);
            }
        });
        std::future::pending().await
    }
}
