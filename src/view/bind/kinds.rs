//! What is particular to text fields, radio buttons and selects.

use std::{any::Any, rc::Rc};

use wasm_bindgen::{JsCast, closure::Closure};
use web_sys::{
    Element, Event, HtmlOptionElement, KeyboardEvent, MutationObserver, MutationObserverInit,
};

use super::control::{Control, Input, Kind};

pub(super) const TEXT: Kind =
    Kind { event: "input", attach: guard_composition, settled: Control::refresh };
pub(super) const CHECKBOX: Kind =
    Kind { event: "change", attach: |_| Box::new(()), settled: Control::refresh };
pub(super) const RADIO: Kind =
    Kind { event: "change", attach: hear_siblings, settled: refresh_radios };
pub(super) const SELECT: Kind =
    Kind { event: "change", attach: watch_options, settled: Control::refresh };

/// Setting a field's value sends the caret to the end, so it is set only when it differs, and the
/// caret is put back at the same distance from the end: after a refused letter, where it was.
pub(super) fn show_text(input: &Input, text: &str) {
    let typed = input.value();
    if typed == text {
        return;
    }
    let units = |text: &str| text.encode_utf16().count() as u32;
    // Types such as `email` and `number` have no selection.
    let caret = input.selection_end().ok().flatten();
    input.set_value(text);
    if let (Some(caret), true) = (caret, input.matches(":focus").unwrap_or(false)) {
        let caret = units(text).saturating_sub(units(&typed).saturating_sub(caret));
        let _ = input.set_selection_range(caret, caret);
    }
}

fn guard_composition(control: &Rc<Control>) -> Box<dyn Any> {
    /// Safari ends the composition before the confirming key goes down, but still gives it this code.
    const HANDLED_BY_IME: u32 = 229;

    let start = control.on("compositionstart", |control, _| control.composing.set(true));
    let end = control.on("compositionend", |control, _| {
        control.composing.set(false);
        // Browsers differ on whether the last `input` comes before this or after. Until it has
        // been handled, the db's text would wipe out the composition.
        let _ = Event::new("input").and_then(|input| control.input.dispatch_event(&input));
    });
    let key = control.on("keydown", |control, event| {
        let Some(key) = event.dyn_ref::<KeyboardEvent>() else { return };
        let for_ime =
            control.composing.get() || key.is_composing() || key.key_code() == HANDLED_BY_IME;
        if for_ime && matches!(key.key().as_str(), "Enter" | "Escape") {
            event.stop_immediate_propagation();
            event.prevent_default();
        }
    });
    Box::new((start, end, key))
}

/// Ticking a radio button unticks another without an event. If the handler refuses the change,
/// that other one has to be told to look at the db again.
const REFRESH: &str = "domino:refresh";

fn hear_siblings(control: &Rc<Control>) -> Box<dyn Any> {
    Box::new(control.on(REFRESH, |control, _| control.refresh()))
}

fn refresh_radios(control: &Control) {
    let root: Element = control.input.get_root_node().unchecked_into();
    for radio in
        select::<Input>(&root, "input[type=radio]").filter(|it| it.name() == control.input.name())
    {
        let _ = Event::new(REFRESH).and_then(|refresh| radio.dispatch_event(&refresh));
    }
}

/// A select can only show a value once it has the option, and its children come after its attributes.
fn watch_options(control: &Rc<Control>) -> Box<dyn Any> {
    struct Watch(
        Option<MutationObserver>,
        #[expect(dead_code, reason = "kept alive")] Closure<dyn Fn()>,
    );

    impl Drop for Watch {
        fn drop(&mut self) {
            self.0.as_ref().inspect(|observer| observer.disconnect());
        }
    }

    let refresh = Closure::<dyn Fn()>::new(control.refresher());
    let what = MutationObserverInit::new();
    what.set_child_list(true);
    what.set_subtree(true);
    what.set_attributes(true);
    let observer = MutationObserver::new(refresh.as_ref().unchecked_ref()).ok();
    observer.as_ref().map(|observer| observer.observe_with_options(&control.input, &what));
    Box::new(Watch(observer, refresh))
}

pub(super) fn options(select_element: &Input) -> impl Iterator<Item = HtmlOptionElement> {
    select(select_element, "option")
}

fn select<T: JsCast>(root: &Element, selector: &str) -> impl Iterator<Item = T> + use<T> {
    let found = root.query_selector_all(selector).ok();
    (0..).map_while(move |index| found.as_ref()?.item(index)).map(JsCast::unchecked_into)
}
