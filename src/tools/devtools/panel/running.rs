//! The lists of what is running.

use std::time::Duration;

use leptos::prelude::*;

use crate::{
    Each,
    devtools::{
        desk::Handle,
        lists::{List, Row},
    },
    tools::inspect::shape::cut,
};

const MOST_ROWS: usize = 200;

/// Effects end without an event.
const PERIOD: Duration = Duration::from_millis(250);

pub(super) fn running(desk: Handle, needle: Signal<String>) -> impl IntoView {
    let tick = Trigger::new();
    let timer = set_interval_with_handle(move || tick.notify(), PERIOD).ok();
    on_cleanup(move || timer.into_iter().for_each(|it| it.clear()));
    let is_in_past = Memo::new(move |_| desk.get_value().is_in_past());
    let list = move |list: List| {
        let (title, list) = (list.title, StoredValue::new_local(list));
        let rows = Memo::new(move |_| {
            tick.track();
            let (needle, mut all) = (needle.read().to_lowercase(), Vec::new());
            let mut add = |row: Row| {
                let is_wanted =
                    [&row.text, &row.remark].iter().any(|it| it.to_lowercase().contains(&needle));
                all.extend(is_wanted.then_some(row));
                all.len() < MOST_ROWS
            };
            (list.read_value().rows)(&mut add);
            all
        });
        // By their ids, so that a button outlasts a change to its row.
        let row = move |id: String| {
            let own = id.clone();
            let row = Memo::new(move |_| rows.read().iter().find(|it| it.id == own).cloned());
            let part = move |part: fn(Row) -> String| move || row.get().map(part);
            let buttons = Memo::new(move |_| row.get().map_or(&[][..], |it| it.buttons));
            let button = move |name: &'static str| {
                let id = id.clone();
                let click = move |_| (list.read_value().act)(&id, name);
                view! { <button class="aside" disabled=is_in_past on:click=click>{name}</button> }
            };
            view! {
                <li>
                    <code title=part(|it| it.text)>{part(|it| cut(&it.text, 200))}</code>
                    <code class="faint" title=part(|it| it.remark)>{part(|it| it.remark)}</code>
                    <Each keys=move || buttons.get().to_vec() children=button />
                </li>
            }
        };
        let remark = move || match rows.read().len() {
            0 => "None",
            MOST_ROWS => "…and perhaps more.",
            _ => "",
        };
        let ids = move || Vec::from_iter(rows.read().iter().map(|it| it.id.clone()));
        view! { <h3>{title}</h3> <ul class="rows" aria-label=title><Each keys=ids children=row /></ul> <p class="faint">{remark}</p> }
    };
    view! { <div class="detail">{desk.get_value().lists().into_iter().map(list).collect_view()}</div> }
}
