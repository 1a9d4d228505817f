//! Files that the user chooses or drops.

use std::rc::Rc;

use gloo::events::{EventListener, EventListenerOptions};
use wasm_bindgen::JsCast;
use web_sys::{DataTransfer, DragEvent, Element, Event, EventTarget, HtmlInputElement};

use super::{
    Binding, StoreHandle,
    bind::{binding, surroundings::select},
    served::{self, Stage},
};
use crate::{
    App,
    browser::{File, element},
};

const OVER: &str = "data-over";

impl<A: App> StoreHandle<A> {
    /// Dispatches the files that the user chooses in an `<input type="file">`, or drops on any
    /// element. Spread it onto the input, or onto an element around it for both.
    ///
    /// There is at least one file, and no folder. The input is emptied, so that the same file can be
    /// chosen again. The element has the attribute `data-over` while files are held over it.
    /// A disabled input takes no drop. Its `accept` and `multiple` guide only the browser's chooser.
    pub fn bind_files(self, event: impl Fn(Vec<File>) -> A::Event + 'static) -> Binding {
        let send: Rc<dyn Fn(Vec<File>)> = Rc::new(move |files| self.dispatch(event(files)));
        binding(move |element| listen(&element, &send))
    }
}

fn listen(element: &Element, send: &Rc<dyn Fn(Vec<File>)>) -> [EventListener; 5] {
    let deliver = |send: &dyn Fn(Vec<File>), files: Option<Vec<web_sys::File>>| {
        let held = files.into_iter().flatten().map(|file| File::held(file.name(), file.into()));
        Some(held.collect::<Vec<_>>()).filter(|files| !files.is_empty()).map(send);
    };
    // Those that were chosen in a server's page, before there was anyone to listen.
    if served::is_at(Stage::Hydrating) {
        for input in select(element, "input").chain([element.clone()]) {
            deliver(&**send, chosen(input.into()));
        }
    }
    ["change", "dragenter", "dragover", "dragleave", "drop"].map(|name| {
        let (zone, send) = (element.clone(), send.clone());
        let options = EventListenerOptions::enable_prevent_default();
        EventListener::new_with_options(element, name, options, move |event| {
            let files = if name == "change" {
                event.target().and_then(chosen)
            } else {
                dropped(&zone, event)
            };
            deliver(&*send, files);
        })
    })
}

fn chosen(target: EventTarget) -> Option<Vec<web_sys::File>> {
    let input: HtmlInputElement = target.dyn_into().ok()?;
    let list = input.files()?;
    let files = (0..list.length()).filter_map(|index| list.item(index)).collect();
    input.set_value("");
    Some(files)
}

fn dropped(zone: &Element, event: &Event) -> Option<Vec<web_sys::File>> {
    let data: DataTransfer = event.dyn_ref::<DragEvent>()?.data_transfer()?;
    // One that is prevented is for a zone inside this one.
    let is_own = data.types().includes(&"Files".into(), 0) && !event.default_prevented();
    let is_off = element::is(zone, ":disabled, :has(input[type=file]:disabled)");
    let is_over = is_own && !is_off && matches!(&*event.type_(), "dragenter" | "dragover");
    let _ = zone.toggle_attribute_with_force(OVER, is_over);
    // Also when it is off, or the browser would leave the app to show the file.
    is_own.then(|| event.prevent_default())?;
    if is_off {
        data.set_drop_effect("none");
        return None;
    }
    let items = data.items();
    let file_at = |index| {
        let item = items.get(index)?;
        let is_folder = item.webkit_get_as_entry().ok()?.is_some_and(|it| it.is_directory());
        item.get_as_file().ok()?.filter(|_| !is_folder)
    };
    (event.type_() == "drop").then(|| (0..items.length()).filter_map(file_at).collect())
}
