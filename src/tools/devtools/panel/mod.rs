//! The debugger.

mod detail;
mod events;
mod failure;
mod graph;
mod running;
mod toolbar;

use std::rc::Rc;

use leptos::{ev, html, prelude::*};
use wasm_bindgen::JsCast;
use web_sys::Element;

use super::{
    desk::{Desk, Handle},
    modal::keep_on_top,
    session::Settings,
};
use crate::tools::inspect::{Slider, Tree, paced, show_in_shadow, tree::copy_button};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Tab {
    Event,
    Db,
    Subscriptions,
    Running,
    Failure,
}

pub(super) fn mount(desk: Rc<dyn Desk>) {
    // Outside the body, so that it changes neither the app's layout nor its order of tabbing.
    let (Some(page), Ok(host)) =
        (document().document_element(), document().create_element("domino-devtools"))
    else {
        return;
    };
    let desk = StoredValue::new_local(desk);
    show_in_shadow(&host, move || tools(desk));
    keep_on_top(&host, &page);
}

fn tools(desk: Handle) -> impl IntoView {
    let settings = RwSignal::from(desk.get_value().settings().clone());
    let notice = RwSignal::from(desk.get_value().notice().clone());
    let is_open = Memo::new(move |_| settings.read().is_open);
    let launcher = NodeRef::<html::Button>::new();
    // When a failure opens it, the user may be typing.
    let takes_focus = StoredValue::new(true);
    let open = move |_| {
        takes_focus.set_value(true);
        settings.update(|it| it.is_open = true);
    };
    let close = move || {
        takes_focus.set_value(false);
        settings.update(|settings| settings.is_open = false);
        request_animation_frame(move || {
            drop(launcher.try_get_untracked().flatten().map(|button| button.focus()))
        });
    };
    view! {
        <Show when=move || !is_open.get()>
            <button class="launcher" node_ref=launcher on:click=open>
                "Debugger" {move || desk.get_value().pause().is_on().then_some(": paused")}
            </button>
        </Show>
        <Show when=move || is_open.get()>{panel(desk, settings, takes_focus.get_value(), close)}</Show>
        {move || notice.get().map(|text| view! {
            <div class="notice bar" role="alert">
                <p>{text}</p>
                <button on:click=move |_| notice.set(None)>"Dismiss"</button>
            </div>
        })}
    }
}

fn panel(
    desk: Handle,
    settings: RwSignal<Settings>,
    takes_focus: bool,
    close: impl Fn() + Copy + 'static,
) -> impl IntoView {
    let travel = StoredValue::new_local(desk.get_value().travel());
    // The event in the detail view. Without a choice it is the app's last that the db on screen has had.
    let (chosen, tab) = (RwSignal::new(None::<u64>), RwSignal::new(Tab::Event));
    let selected = Memo::new(move |_| {
        let (_, moment) = travel.get_value().position();
        let desk = desk.get_value();
        let is_at_a_failure = desk.pause().is_on() && !desk.is_in_past();
        let failed = desk.pause().event_id().filter(|_| is_at_a_failure);
        desk.history(|log| {
            let mut had = log.0.iter().copied().take(moment);
            let last = had.clone().rfind(|entry| !entry.is_framework).or(had.next_back());
            let picked = chosen.get().or(failed).and_then(|id| log.find(id));
            picked.or(last).map(|entry| entry.id)
        })
    });
    // Each failure brings its tab to the front, for as long as it holds the store.
    let failure = Memo::new(move |_| {
        let desk = desk.get_value();
        let pause = desk.pause();
        pause.is_on().then(|| pause.count.get())
    });
    let left = RwSignal::new(None::<u64>);
    let shown = Memo::new(move |_| match failure.get().filter(|it| left.get() != Some(*it)) {
        Some(number) => (Tab::Failure, number),
        None => (tab.get(), 0),
    });
    let choose = move |own: Tab| {
        left.set(failure.get_untracked().filter(|_| own != Tab::Failure));
        (own != Tab::Failure).then(|| tab.set(own));
    };
    let typed = RwSignal::new(String::new());
    let needle = Signal::from(Memo::new(move |_| typed.read().trim().to_owned()));
    let (handle, scroller) = (NodeRef::<html::Div>::new(), NodeRef::<html::Div>::new());
    let take_focus = move || drop(handle.get_untracked().map(|it| it.focus()));
    if takes_focus {
        handle.on_load(|handle| drop(handle.focus()));
    }
    // The tabs share one element.
    let scrolling = move |view: AnyView| {
        scroller.get_untracked().inspect(|it| it.set_scroll_top(0));
        view! { <div class="scroll" tabindex="0" node_ref=scroller>{view}</div> }.into_any()
    };
    let content = move |tab: Tab| match tab {
        Tab::Event => scrolling(detail::detail(desk, selected, needle).into_any()),
        Tab::Db => scrolling(
            view! { <Tree label="Db" subject=paced(travel, |it| it.db()) needle /> }.into_any(),
        ),
        Tab::Subscriptions => graph::picture(desk, travel, selected, needle).into_any(),
        Tab::Running => scrolling(running::running(desk, needle).into_any()),
        Tab::Failure => scrolling(failure::failure(desk, needle, take_focus).into_any()),
    };
    let tab_button = move |own: Tab| {
        view! { <button aria-pressed=move || (shown.get().0 == own).to_string() on:click=move |_| choose(own)>{format!("{own:?}")}</button> }
    };
    let height = move || format!("{}px", settings.read().height);
    view! {
        // It lengthens the page, so that all of the app can be scrolled into view above the panel.
        <div style:height=height />
        <section class="panel" aria-label="Debugger" style:height=height on:keydown=move |key| {
            if key.key() == "Escape" {
                // Or it would also close the dialog that it is in.
                key.prevent_default();
                close();
            }
        }>
            {grip(settings, handle)}
            {toolbar::toolbar(desk, settings, close)}
            <div on:input=move |_| chosen.set(None) on:click=move |_| chosen.set(None)><Slider travel /></div>
            <div class="columns">
                <div class="column">{events::list(desk, selected, chosen)}</div>
                <div class="column">
                    <div class="bar">
                        {[Tab::Event, Tab::Db, Tab::Subscriptions, Tab::Running].map(tab_button)}
                        {move || failure.get().map(|_| tab_button(Tab::Failure))}
                        <input type="search" aria-label="Search" placeholder="Search" on:input=move |event| typed.set(event_target_value(&event)) />
                        {move || (shown.get().0 == Tab::Db).then(|| copy_button("the db", move || travel.get_value().db()))}
                    </div>
                    {move || {
                        let (tab, _) = shown.get();
                        untrack(|| content(tab))
                    }}
                </div>
            </div>
        </section>
    }
}

fn grip(settings: RwSignal<Settings>, own: NodeRef<html::Div>) -> impl IntoView {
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
            node_ref=own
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
