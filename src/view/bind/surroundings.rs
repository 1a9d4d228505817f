//! What changes a control without an event on it: its attributes and options, its form, and the
//! browser's return to the page. One listener for the page tells the controls that it concerns.

use std::cell::RefCell;

use gloo::timers::callback::Timeout;
use js_sys::{Array, Function, Reflect};
use leptos::tachys::renderer::dom::queue_microtask;
use wasm_bindgen::{JsCast, JsValue, closure::Closure};
use web_sys::{Element, Event, EventTarget, MutationObserver, MutationObserverInit, Node};

/// Tells a control to show the db again.
pub(crate) const REFRESH: &str = "domino:refresh";
/// Tells a control to send any change that the db has not heard of.
pub(super) const COLLECT: &str = "domino:collect";

/// Tells a control that what it holds until the next [`REFRESH`] is not the user's doing.
pub(super) const RESETTING: &str = "domino:resetting";

/// These make a browser adjust a value.
const ATTRIBUTES: [&str; 8] =
    ["type", "min", "max", "step", "multiple", "value", "checked", "selected"];

struct Page {
    observer: Option<MutationObserver>,
    what: MutationObserverInit,
    listener: Function,
    /// Controls that were not in a tree yet.
    new: RefCell<Vec<Element>>,
}

thread_local! {
    static PAGE: Page = Page::start();
}

impl Page {
    fn start() -> Self {
        let on_mutations = Closure::<dyn Fn(Array)>::new(on_mutations).into_js_value();
        let what = MutationObserverInit::new();
        what.set_child_list(true);
        what.set_character_data(true);
        what.set_subtree(true);
        what.set_attribute_filter(&ATTRIBUTES.into_iter().map(JsValue::from).collect::<Array>());
        let page = Self {
            observer: MutationObserver::new(on_mutations.unchecked_ref()).ok(),
            what,
            listener: Closure::<dyn Fn(Event)>::new(hear).into_js_value().unchecked_into(),
            new: RefCell::default(),
        };
        web_sys::window().inspect(|window| page.listen(window));
        page
    }

    /// A target takes the same listener only once.
    fn listen(&self, target: &EventTarget) {
        for name in ["reset", "submit", "pageshow"] {
            let _ = target.add_event_listener_with_callback_and_bool(name, &self.listener, true);
        }
    }
}

pub(super) fn enlist(control: &Element) {
    PAGE.with(|page| {
        page.observer.as_ref().map(|observer| observer.observe_with_options(control, &page.what));
        page.new.borrow_mut().push(control.clone());
        if page.new.borrow().len() == 1 {
            queue_microtask(|| PAGE.with(listen_in_shadow_trees));
        }
    });
}

/// A form's events do not leave its shadow tree.
fn listen_in_shadow_trees(page: &Page) {
    let roots = page.new.take().into_iter().map(|control| control.get_root_node());
    roots.filter(|root| root.has_type::<web_sys::ShadowRoot>()).for_each(|root| page.listen(&root));
}

fn on_mutations(records: Array) {
    let mut last = None;
    for record in records {
        let target = Reflect::get(&record, &"target".into()).unwrap_or_default();
        let element =
            target.dyn_into().map_or_else(|it| it.unchecked_ref::<Node>().parent_element(), Some);
        let control = element.and_then(|it| it.closest(CONTROLS).ok().flatten());
        if control != last {
            control.iter().for_each(|control| tell(control, REFRESH));
            last = control;
        }
    }
}

const CONTROLS: &str = "input, select, textarea";

fn hear(event: Event) {
    let Some(target) = event.target() else { return };
    // A control may stand outside its form, so this looks at all that are in the same tree.
    let Some(root) = target.dyn_ref::<Node>().map(|it| it.get_root_node()) else { return };
    let form = (event.type_() != "pageshow").then(|| JsValue::from(target));
    let tell_all = move |what| {
        let is_concerned =
            |it: &Element| form.is_none() || Reflect::get(it, &"form".into()).ok() == form;
        select(root.unchecked_ref(), CONTROLS).filter(is_concerned).for_each(|it| tell(&it, what));
    };
    if event.type_() == "submit" {
        return tell_all(COLLECT);
    }
    // The controls change after the event: before the next microtask if a script has reset the form,
    // and before the next task if a click has.
    tell_all(RESETTING);
    let again = tell_all.clone();
    queue_microtask(move || [REFRESH, RESETTING].into_iter().for_each(tell_all));
    Timeout::new(0, move || again(REFRESH)).forget();
}

pub(crate) fn tell(control: &Element, what: &str) {
    let _ = Event::new(what).and_then(|event| control.dispatch_event(&event));
}

pub(in crate::view) fn select(
    root: &Element,
    selector: &str,
) -> impl Iterator<Item = Element> + use<> {
    let found = root.query_selector_all(selector).ok();
    (0..).map_while(move |index| found.as_ref()?.item(index)).map(JsCast::unchecked_into)
}
