//! The list of events, each under the one that caused it.

use leptos::prelude::*;

use crate::{
    Each,
    devtools::{
        causes::{Line, Unfolded, lines},
        desk::Handle,
    },
};

pub(super) fn list(
    desk: Handle,
    selected: Memo<Option<u64>>,
    chosen: RwSignal<Option<u64>>,
) -> impl IntoView {
    let (filter, unfolded) = (RwSignal::new(String::new()), RwSignal::new(Unfolded::default()));
    let timeline = move || desk.get_value().travel();
    let rows = move || {
        timeline().position();
        desk.get_value()
            .history(|log| lines(log, &filter.read().trim().to_lowercase(), &unfolded.read()))
    };
    // The last event that the db on screen has had, if that is in the past; and those that are off.
    let marks = Memo::new(move |_| {
        let (all, shown) = timeline().position();
        desk.get_value().history(|log| {
            let off: Vec<u64> =
                log.0.iter().filter(|entry| entry.is_off).map(|entry| entry.id).collect();
            (log.0.get(shown).filter(|_| shown < all).map(|next| next.id), off)
        })
    });
    let indent = |depth: usize| format!("{}px", 8 + depth * 14);
    let event = move |id: u64, depth: usize, label: String| {
        let is_off = move || marks.read().1.contains(&id);
        let jump = move |_| {
            chosen.set(None);
            timeline().jump(
                desk.get_value().history(|log| log.0.partition_point(|entry| entry.id <= id)),
            );
        };
        let (switch, jump_label) = (format!("Apply {label}"), format!("Jump to {label}"));
        view! {
            <li
                class:caused={depth > 0}
                class:off=is_off
                class:future=move || marks.read().0.is_some_and(|next| id >= next)
                style:padding-left=indent(depth)
            >
                <input type="checkbox" aria-label=switch prop:checked=move || !is_off() on:change=move |_| desk.get_value().toggle(id) />
                <button aria-current=move || (selected.get() == Some(id)).then_some("true") on:click=move |_| chosen.set(Some(id))>
                    {label}
                </button>
                <button class="aside" aria-label=jump_label on:click=jump>"Jump"</button>
            </li>
        }
    };
    let row = move |line| {
        match line {
        Line::Event { id, depth, label } => event(id, depth, label).into_any(),
        Line::Fold { id, depth, count } => view! {
            <li class:caused={depth > 0} style:padding-left=indent(depth)>
                <button class="fold" on:click=move |_| unfolded.update(|it| _ = it.folds.insert(id))>
                    {format!("▸ {count} framework event{}", if count == 1 { "" } else { "s" })}
                </button>
            </li>
        }
        .into_any(),
    }
    };
    let unfold = move |event| {
        unfolded.set(Unfolded { are_all: event_target_checked(&event), ..Unfolded::default() })
    };
    view! {
        <div class="bar">
            <input type="search" aria-label="Filter events" placeholder="Filter events" on:input=move |event| filter.set(event_target_value(&event)) />
            <label><input type="checkbox" on:change=unfold /> "Framework events"</label>
        </div>
        <div class="scroll follow"><ol class="events" aria-label="Events"><Each keys=rows children=row /></ol></div>
    }
}
