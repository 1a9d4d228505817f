//! Finding an element that the same event may only just have asked for.

use gloo::events::EventListener;
use js_sys::{Array, Function, Promise};
use wasm_bindgen::{JsCast, JsValue, closure::Closure};
use wasm_bindgen_futures::JsFuture;
use web_sys::{
    Document, Element, HtmlElement, MutationObserver, MutationObserverInit, ScrollIntoViewOptions,
    ScrollLogicalPosition,
};

use super::BrowserError;
use crate::{page, time};

/// The pauses between attempts, in milliseconds: half a second in all.
const PAUSES: [u8; 10] = [0, 4, 12, 16, 32, 48, 64, 80, 116, 128];

/// What the window is told when the app scrolls, so that the router does not.
pub(crate) const SCROLLED: &str = "dominoscroll";

pub(crate) fn document() -> Option<Document> {
    page::window()?.document()
}

/// Until the views have caught up with the db. Not a task, before which a key could be pressed.
pub(crate) async fn rendered() {
    // Leptos takes a microtask for each level of views that has changed.
    for _ in 0..8 {
        let _ = JsFuture::from(Promise::resolve(&JsValue::NULL)).await;
    }
}

/// Does `act` to the element as soon as that is there and allows it. Without a page, as in a
/// simulation, there is nothing to do.
pub(super) async fn act_on(
    selector: &str,
    act: &dyn Fn(&Element) -> Result<(), BrowserError>,
) -> Result<Option<Element>, BrowserError> {
    let Some(document) = document() else { return Ok(None) };
    rendered().await;
    let mut pauses = PAUSES.into_iter();
    loop {
        let found = document.query_selector(selector).map_err(BrowserError::thrown)?;
        let found = found.ok_or_else(|| BrowserError::NotFound(selector.to_owned()));
        match (found.and_then(|element| act(&element).map(|()| element)), pauses.next()) {
            (Err(_), Some(pause)) => time::sleep(pause.into()).await,
            (outcome, _) => return outcome.map(Some),
        }
    }
}

/// Tells of changes to the page until it is dropped.
pub(super) struct Changes(MutationObserver);

impl Changes {
    /// Of its elements and their attributes.
    pub(super) fn watch(document: &Document, tell: impl Fn() + 'static) -> Result<Self, JsValue> {
        let tell: Function = Closure::<dyn Fn(Array)>::new(move |_| tell()).into_js_value().into();
        let (observer, options) = (MutationObserver::new(&tell)?, MutationObserverInit::new());
        options.set_subtree(true);
        options.set_child_list(true);
        options.set_attributes(true);
        observer.observe_with_options(document, &options)?;
        Ok(Self(observer))
    }
}

impl Drop for Changes {
    fn drop(&mut self) {
        self.0.disconnect();
    }
}

/// Focuses any element, also a heading. Says whether it took the focus.
pub(crate) fn focus(element: &Element) -> bool {
    let element: &HtmlElement = element.unchecked_ref();
    let root: Document = element.get_root_node().unchecked_into();
    let before = root.active_element();
    let _ = element.focus();
    // `tabIndex` does not tell: it is 0 for an `<a>` without `href`.
    let is_lent = root.active_element() == before
        && before.as_ref() != Some(element.as_ref())
        && !element.has_attribute("tabindex");
    if is_lent {
        element.set_tab_index(-1);
        let _ = element.focus();
    }
    let has_focus = element.contains(root.active_element().as_deref());
    if is_lent {
        let lent = element.clone();
        let take_back = move || drop(lent.remove_attribute("tabindex"));
        // WebKit would forget the place if the attribute were taken back at once.
        match has_focus {
            true => EventListener::once(element, "blur", move |_| take_back()).forget(),
            false => take_back(),
        }
    }
    has_focus
}

pub(crate) fn is(element: &Element, selector: &str) -> bool {
    element.matches(selector).unwrap_or(false)
}

/// Whether keys and the pointer edit text or choose an option there.
pub(crate) fn takes_typing(element: &Element) -> bool {
    const FIELD: &str = "textarea, select, input:not([type=button], [type=checkbox], [type=color], \
        [type=file], [type=image], [type=radio], [type=range], [type=reset], [type=submit])";
    is(element, FIELD) || element.dyn_ref().is_some_and(HtmlElement::is_content_editable)
}

/// Scrolls by the shortest way.
pub(crate) fn reveal(element: &Element) {
    let options = ScrollIntoViewOptions::new();
    options.set_block(ScrollLogicalPosition::Nearest);
    element.scroll_into_view_with_scroll_into_view_options(&options);
}
