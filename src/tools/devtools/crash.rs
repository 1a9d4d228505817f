//! The overlay after a panic. Its controls are plain HTML and JavaScript, since the wasm is dead.

use js_sys::{Array, Function, Reflect};
use leptos::prelude::{document, window};
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{Blob, Element, HtmlDialogElement, HtmlElement, ShadowRootInit, ShadowRootMode, Url};

use super::{reload, session::Session};
use crate::recorder::{CrashReport, Recordable};

pub(super) fn show<A: Recordable>(session: &Session<A>, report: &CrashReport) {
    session.has_crashed.set(true);
    // A panic in a view comes of the event before it. With no event to blame, the state itself is
    // bad, and restoring it would only panic again.
    let has_good_state = report.event.is_some() || !report.earlier.is_empty();
    if has_good_state {
        reload::save_last_good(session, usize::from(report.event.is_none()));
    }
    // The panic is in the console already, whatever becomes of this.
    let _ =
        overlay(report, if has_good_state { "Reload to the last good state" } else { "Reload" });
}

/// A URL from which `text` can be downloaded.
pub(super) fn blob_url(text: &str) -> Result<String, JsValue> {
    Url::create_object_url_with_blob(&Blob::new_with_str_sequence(&Array::of1(&text.into()))?)
}

/// Without Leptos, whose locks the panic may have left held.
fn overlay(report: &CrashReport, reload_label: &str) -> Result<(), JsValue> {
    let add = |parent: &web_sys::Node,
               tag: &str,
               text: &str,
               attributes: &[(&str, &str)]|
     -> Result<Element, JsValue> {
        let element = document().create_element(tag)?;
        element.set_text_content(Some(text));
        attributes.iter().try_for_each(|(name, value)| element.set_attribute(name, value))?;
        parent.append_child(&element).map(|_| element)
    };
    let host = add(document().body().ok_or(JsValue::NULL)?.as_ref(), "div", "", &[])?;
    let root = add(
        host.attach_shadow(&ShadowRootInit::new(ShadowRootMode::Open))?.as_ref(),
        "div",
        "",
        &[],
    )?;
    let nonce = crate::tools::inspect::shadow::nonce().unwrap_or_default();
    add(&root, "style", include_str!("../inspect/style.css"), &[("nonce", &nonce)])?;
    let attributes =
        [("class", "crash"), ("role", "alertdialog"), ("aria-label", "The app panicked")];
    let backdrop: HtmlDialogElement = add(&root, "dialog", "", &attributes)?.unchecked_into();
    let dialog = add(&backdrop, "div", "", &[])?;
    add(&dialog, "h2", "The app panicked", &[])?;
    add(&dialog, "pre", &report.message, &[("class", "message")])?;
    add(&dialog, "code", &report.place, &[("class", "faint")])?;
    add(&dialog, "h3", "Event being handled", &[])?;
    add(
        &dialog,
        "pre",
        report.event.as_deref().unwrap_or("None: it was in a view, a subscription or an effect."),
        &[],
    )?;
    add(&dialog, "h3", "Events before it", &[])?;
    add(&dialog, "pre", &report.earlier.join("\n"), &[])?;

    let bar = add(&dialog, "div", "", &[("class", "bar")])?;
    let button: HtmlElement = add(&bar, "button", reload_label, &[])?.unchecked_into();
    add(
        &bar,
        "a",
        "Download the recording",
        &[("href", &blob_url(&report.recording)?), ("download", "recording.json")],
    )?;
    let location = window().location();
    let reload: Function = Reflect::get(&location, &"reload".into())?.dyn_into()?;
    button.set_onclick(Some(reload.bind0(&location).unchecked_ref()));
    // A modal dialog of the app's would otherwise lie over it.
    backdrop.show_modal()?;
    button.focus()
}
