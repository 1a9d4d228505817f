//! The debugger.

mod detail;
mod events;
mod graph;
mod toolbar;

use std::rc::Rc;

use leptos::{ev, html, prelude::*};
use wasm_bindgen::JsCast;
use web_sys::Element;

use super::session::{Handle, Session, Settings};
use crate::{
    focus,
    recorder::Recordable,
    tools::inspect::{Slider, Travel, Tree, show_in_shadow},
};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Tab {
    Event,
    Db,
    Subscriptions,
}

pub(super) fn mount<A: Recordable>(session: &Rc<Session<A>>) {
    // Outside the body, so that it changes neither the app's layout nor its order of tabbing.
    let (Some(page), Ok(host)) =
        (document().document_element(), document().create_element("domino-devtools"))
    else {
        return;
    };
    let session = StoredValue::new_local(session.clone());
    show_in_shadow(&host, move || tools(session));
    let _ = page.append_child(&host);
    let host = send_wrapper::SendWrapper::new(host);
    on_cleanup(move || host.remove());
}

fn tools<A: Recordable>(session: Handle<A>) -> impl IntoView {
    let settings = RwSignal::from(session.get_value().settings.clone());
    let notice = RwSignal::from(session.get_value().notice.clone());
    let is_open = Memo::new(move |_| settings.read().is_open);
    let launcher = NodeRef::<html::Button>::new();
    let close = move || {
        settings.update(|settings| settings.is_open = false);
        request_animation_frame(move || {
            drop(launcher.try_get_untracked().flatten().map(|button| button.focus()))
        });
    };
    view! {
        <Show when=move || !is_open.get()>
            <button class="launcher" node_ref=launcher on:click=move |_| settings.update(|it| it.is_open = true)>"Debugger"</button>
        </Show>
        <Show when=move || is_open.get()>{panel(session, settings, close)}</Show>
        {move || notice.get().map(|text| view! {
            <div class="notice bar" role="alert">
                <p>{text}</p>
                <button on:click=move |_| notice.set(None)>"Dismiss"</button>
            </div>
        })}
    }
}

fn panel<A: Recordable>(
    session: Handle<A>,
    settings: RwSignal<Settings>,
    close: impl Fn() + Copy + 'static,
) -> impl IntoView {
    let travel = StoredValue::new_local(session.get_value().timeline.clone() as Rc<dyn Travel>);
    // The event in the detail view. Without a choice it is the last that the db on screen has had.
    let (chosen, tab) = (RwSignal::new(None::<u64>), RwSignal::new(Tab::Event));
    let selected = Memo::new(move |_| {
        let (_, moment) = travel.get_value().position();
        session.get_value().timeline.log(|log| {
            let still_there =
                chosen.get().filter(|id| log.entries.iter().any(|entry| entry.id == *id));
            still_there.or(moment
                .checked_sub(1)
                .and_then(|index| log.entries.get(index))
                .map(|entry| entry.id))
        })
    });
    let tab_button = move |own: Tab| {
        view! { <button aria-pressed=move || (tab.get() == own).to_string() on:click=move |_| tab.set(own)>{format!("{own:?}")}</button> }
    };
    let height = move || format!("{}px", settings.read().height);
    view! {
        // It lengthens the page, so that all of the app can be scrolled into view above the panel.
        <div style:height=height />
        <section class="panel" aria-label="Debugger" style:height=height on:keydown=move |key| {
            if key.key() == "Escape" {
                close();
            }
        }>
            {grip(settings)}
            {toolbar::toolbar(session, settings, close)}
            <div on:input=move |_| chosen.set(None) on:click=move |_| chosen.set(None)><Slider travel /></div>
            <div class="columns">
                <div class="column">{events::list(session, selected, chosen)}</div>
                <div class="column">
                    <div class="bar">{[Tab::Event, Tab::Db, Tab::Subscriptions].map(tab_button)}</div>
                    <div class="scroll" tabindex="0">
                        {move || match tab.get() {
                            Tab::Event => detail::detail(session, selected).into_any(),
                            Tab::Db => untrack(|| view! { <Tree travel /> }).into_any(),
                            Tab::Subscriptions => graph::picture(session, selected).into_any(),
                        }}
                    </div>
                </div>
            </div>
        </section>
    }
}

fn grip(settings: RwSignal<Settings>) -> impl IntoView {
    let page_height =
        || window().inner_height().ok().and_then(|it| it.as_f64()).unwrap_or(800.0) as i32;
    let resize = move |height: i32| {
        settings.update(|settings| settings.height = height.min(page_height()).max(140))
    };
    let element = |event: &ev::PointerEvent| event.target().map(JsCast::unchecked_into::<Element>);
    view! {
        <div
            class="grip"
            role="separator"
            aria-label="Height"
            aria-valuenow=move || settings.read().height
            tabindex="0"
            use:focus
            on:pointerdown=move |event| drop(element(&event).map(|grip| grip.set_pointer_capture(event.pointer_id())))
            on:pointermove=move |event| {
                if element(&event).is_some_and(|grip| grip.has_pointer_capture(event.pointer_id())) {
                    resize(page_height() - event.client_y());
                }
            }
            on:keydown=move |key| {
                let step = match key.key().as_str() {
                    "ArrowUp" => 32,
                    "ArrowDown" => -32,
                    _ => return,
                };
                key.prevent_default();
                resize(settings.get_untracked().height + step);
            }
        />
    }
}
