//! All that is known of one event.

use leptos::prelude::*;

use super::graph::short_name;
use crate::{
    devtools::{
        diff::{Change, MOST_CHANGES, changes},
        session::Handle,
    },
    recorder::{Recordable, file::to_value},
    tools::inspect::{Travel, preview},
};

fn section(title: &'static str, lines: Vec<impl IntoView + 'static>) -> impl IntoView {
    let none = lines.is_empty().then(|| view! { <li class="faint">"None"</li> });
    let lines = lines.into_iter().map(|line| view! { <li><code>{line}</code></li> }).collect_view();
    view! { <h3>{title}</h3> <ul aria-label=title>{lines} {none}</ul> }
}

pub(super) fn detail<A: Recordable>(
    session: Handle<A>,
    selected: Memo<Option<u64>>,
) -> impl IntoView {
    // The db's address changes when the history is replayed, but not with each later event.
    let shown = Memo::new(move |_| {
        let timeline = session.get_value().timeline.clone();
        timeline.position();
        let id = selected.get();
        timeline.log(|log| {
            log.entries
                .iter()
                .find(|it| Some(it.id) == id)
                .map(|it| (it.id, std::rc::Rc::as_ptr(&it.after).addr()))
        })
    });
    move || {
        let id = shown.get().map(|(id, _)| id);
        let found = session.get_value().timeline.log(|log| {
            let index = log.entries.iter().position(|entry| Some(entry.id) == id)?;
            Some((log.db_at(index).clone(), log.entries[index].clone()))
        });
        let Some((before, entry)) = found else {
            return view! { <p class="detail faint">"No event up to this moment."</p> }.into_any();
        };
        let changes = changes(&to_value(&*before), &to_value(&*entry.after));
        let more = (changes.len() >= MOST_CHANGES)
            .then(|| view! { <p class="faint">"…and perhaps more."</p> });
        let change =
            |Change { path, old, new }| view! { {path} " " <del>{old}</del> " " <ins>{new}</ins> };
        let coeffects = entry.recorded.coeffects.iter().take(MOST_CHANGES);
        let rerun = |(name, count, millis): &(&'static str, usize, f64)| {
            format!("{} ×{count}, {millis:.1} ms", short_name(name))
        };
        view! {
            <div class="detail">
                <code>{entry.label.chars().take(2000).collect::<String>()}</code>
                <span class="faint">{format!(" handled in {:.1} ms", entry.millis)}</span>
                {section("Changes", changes.into_iter().map(change).collect())}
                {more}
                {section("Coeffects", coeffects.map(|(name, value)| format!("{name}: {}", preview(value))).collect())}
                {section("Effects", entry.effects)}
                {section("Subscriptions that reran", entry.reruns.iter().map(rerun).collect())}
            </div>
        }
        .into_any()
    }
}
