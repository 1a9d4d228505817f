//! The list of events, each under the one that caused it.

use std::collections::HashMap;

use leptos::prelude::*;

use crate::{
    Each,
    devtools::session::Handle,
    recorder::{Recordable, log::Log},
    tools::inspect::Travel,
};

/// Deeper chains are not indented further.
const DEEPEST: usize = 6;

/// Each event's id, depth and label, in the order of the tree.
fn tree<A>(log: &Log<A>, filter: &str) -> Vec<(u64, usize, String)> {
    let first_id = log.entries.front().map_or(0, |entry| entry.id);
    let mut children = HashMap::<Option<u64>, Vec<_>>::new();
    for entry in log.entries.iter().rev() {
        children.entry(entry.cause.filter(|cause| *cause >= first_id)).or_default().push(entry);
    }
    let mut stack: Vec<_> =
        children.remove(&None).into_iter().flatten().map(|entry| (entry, 0)).collect();
    let mut rows = Vec::new();
    while let Some((entry, depth)) = stack.pop() {
        stack.extend(
            children.remove(&Some(entry.id)).into_iter().flatten().map(|child| (child, depth + 1)),
        );
        if filter.is_empty() || entry.label.to_lowercase().contains(filter) {
            rows.push((entry.id, depth.min(DEEPEST), entry.label.chars().take(200).collect()));
        }
    }
    rows
}

pub(super) fn list<A: Recordable>(
    session: Handle<A>,
    selected: Memo<Option<u64>>,
    chosen: RwSignal<Option<u64>>,
) -> impl IntoView {
    let filter = RwSignal::new(String::new());
    let timeline = move || session.get_value().timeline.clone();
    let rows = move || {
        timeline().position();
        timeline().log(|log| tree(log, &filter.read().trim().to_lowercase()))
    };
    // The last event that the db on screen has had, if that is in the past; and those that are off.
    let marks = Memo::new(move |_| {
        let (all, shown) = timeline().position();
        timeline().log(|log| {
            let off: Vec<u64> =
                log.entries.iter().filter(|entry| entry.is_off).map(|entry| entry.id).collect();
            (log.entries.get(shown).filter(|_| shown < all).map(|next| next.id), off)
        })
    });
    let row = move |(id, depth, label): (u64, usize, String)| {
        let is_off = move || marks.read().1.contains(&id);
        let jump = move |_| {
            chosen.set(None);
            timeline()
                .jump(timeline().log(|log| log.entries.partition_point(|entry| entry.id <= id)));
        };
        let (switch, jump_label) = (format!("Apply {label}"), format!("Jump to {label}"));
        view! {
            <li
                class:caused={depth > 0}
                class:off=is_off
                class:future=move || marks.read().0.is_some_and(|next| id >= next)
                style:padding-left=format!("{}px", 8 + depth * 14)
            >
                <input type="checkbox" aria-label=switch prop:checked=move || !is_off() on:change=move |_| session.get_value().toggle(id) />
                <button aria-current=move || (selected.get() == Some(id)).then_some("true") on:click=move |_| chosen.set(Some(id))>
                    {label}
                </button>
                <button class="jump" aria-label=jump_label on:click=jump>"Jump"</button>
            </li>
        }
    };
    view! {
        <div class="bar">
            <input type="search" aria-label="Filter events" placeholder="Filter events" on:input=move |event| filter.set(event_target_value(&event)) />
        </div>
        <div class="scroll follow"><ol class="events" aria-label="Events"><Each keys=rows children=row /></ol></div>
    }
}
