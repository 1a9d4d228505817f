//! A db as a tree. Only what is open is rendered, and long collections open a hundred at a time.

use std::{collections::HashSet, ops::Range, rc::Rc, sync::Arc, time::Duration};

use leptos::prelude::*;
use serde_json::Value;

use super::Travel;
use crate::Each;

const CHUNK: usize = 100;
const PREVIEW: usize = 120;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Twig {
    path: String,
    depth: usize,
    name: String,
    preview: String,
    can_open: bool,
}

/// A value in a line or less.
pub(crate) fn preview(value: &Value) -> String {
    /// Refuses more once it has enough, which stops the serialiser.
    struct Start(Vec<u8>);

    impl std::io::Write for Start {
        fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
            let len = bytes.len().min(PREVIEW - self.0.len());
            self.0.extend(&bytes[..len]);
            Ok(len)
        }

        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }

    let mut start = Start(Vec::new());
    let more = if serde_json::to_writer(&mut start, value).is_ok() { "" } else { "…" };
    format!("{}{more}", String::from_utf8_lossy(&start.0).trim_end_matches('\u{fffd}'))
}

fn size(value: &Value) -> usize {
    value.as_array().map(Vec::len).or(value.as_object().map(|members| members.len())).unwrap_or(0)
}

fn add_twigs(
    twigs: &mut Vec<Twig>,
    open: &HashSet<String>,
    parent: &str,
    value: &Value,
    range: Range<usize>,
    depth: usize,
) {
    let add = |twigs: &mut Vec<Twig>,
               name: String,
               preview: String,
               inner: &Value,
               range: Range<usize>| {
        let path = format!("{parent}/{name:?}");
        twigs.push(Twig { path: path.clone(), depth, name, preview, can_open: !range.is_empty() });
        if open.contains(&path) {
            add_twigs(twigs, open, &path, inner, range, depth + 1);
        }
    };
    if range.len() > CHUNK {
        let step = CHUNK.pow((range.len() - 1).ilog(CHUNK));
        for start in range.clone().step_by(step) {
            let end = range.end.min(start + step);
            add(twigs, format!("{start}…{}", end - 1), String::new(), value, start..end);
        }
        return;
    }
    let items =
        value.as_array().into_iter().flat_map(|items| range.clone().zip(&items[range.clone()]));
    let members = value.as_object().into_iter().flatten().skip(range.start).take(range.len());
    let named = items
        .map(|(index, item)| (index.to_string(), item))
        .chain(members.map(|(name, it)| (name.clone(), it)));
    for (name, inner) in named {
        let count = inner.as_array().map(|items| format!("({}) ", items.len())).unwrap_or_default();
        add(twigs, name, count + &preview(inner), inner, 0..size(inner));
    }
}

#[component]
pub(crate) fn Tree(travel: StoredValue<Rc<dyn Travel>, LocalStorage>) -> impl IntoView {
    let (db, open) =
        (RwSignal::new(Arc::new(travel.get_value().db_json())), RwSignal::new(HashSet::new()));
    // A large db takes a while to serialise, so that waits for a pause in the events.
    let is_waiting = StoredValue::new(true);
    Effect::new(move |earlier: Option<()>| {
        travel.get_value().position();
        if earlier.is_some() && is_waiting.get_value() {
            return;
        }
        is_waiting.set_value(true);
        let refresh = move || {
            is_waiting.try_set_value(false);
            travel.try_get_value().map(|travel| db.try_set(Arc::new(travel.db_json())));
        };
        set_timeout(refresh, Duration::from_millis(150));
    });

    let twigs = Memo::new(move |_| {
        let (db, mut twigs) = (db.get(), Vec::new());
        let db = if size(&db) == 0 { Arc::new(serde_json::json!({ "db": *db })) } else { db };
        add_twigs(&mut twigs, &open.read(), "", &db, 0..size(&db), 0);
        twigs
    });
    let twig = move |Twig { path, depth, name, preview, can_open }| {
        let (own, indent) = (path.clone(), format!("{}em", depth as f32 * 1.2 + 0.3));
        let content = view! { <b>{name}</b> " " <span class="faint">{preview}</span> };
        let toggle = move |_| {
            open.update(|open| {
                if !open.remove(&own) {
                    open.insert(own.clone());
                }
            });
        };
        let is_open = move || open.read().contains(&path).to_string();
        if can_open {
            view! { <button class="line" style:padding-left=indent aria-expanded=is_open on:click=toggle>{content}</button> }.into_any()
        } else {
            view! { <div class="line" style:padding-left=indent>{content}</div> }.into_any()
        }
    };
    view! { <div class="tree" role="group" aria-label="Db"><Each keys=move || twigs.get() children=twig /></div> }
}
