//! The live subscriptions as a picture, with the db on the left, and the values of one below it.

use std::rc::Rc;

use leptos::prelude::*;

use super::detail::opening_by;
use crate::{
    devtools::{desk::Handle, network::Group, reruns, values::Value},
    recorder::log::Reruns,
    tools::inspect::{Travel, paced, shape::cut},
};

const BOX: (usize, usize) = (200, 34);
const CELL: (usize, usize) = (240, 40);
const DB_WIDTH: usize = 36;

/// So many of a subscription's values stay open while the app goes on.
const MOST_OPEN: usize = 20;

/// So many fit a box.
const LETTERS: usize = 27;

/// A group, without the nodes, which the picture must not keep alive.
#[derive(Clone)]
struct Card {
    name: String,
    count: usize,
    reads: Vec<usize>,
    corner: (usize, usize),
    values: Vec<Value>,
}

fn cards(desk: Handle, chosen: Option<&str>) -> Vec<Card> {
    let mut all = desk.get_value().groups();
    all.iter_mut().filter(|it| Some(&*it.name) != chosen).for_each(|it| it.first.truncate(1));
    let nodes = Vec::from_iter(all.iter().flat_map(|it| it.first.clone()));
    let mut values = desk.get_value().values(&nodes).into_iter();
    let mut heights = vec![0; all.len() + 1];
    let card = |Group { name, count, first, reads, column }| {
        let x = if column == 0 { 10 } else { column * CELL.0 - BOX.0 + 50 };
        let corner = (x, 6 + heights[column] * CELL.1);
        heights[column] += 1;
        let values = values.by_ref().take(first.len()).collect();
        Card { name: name.to_string(), count, reads, corner, values }
    };
    all.into_iter().map(card).collect()
}

pub(super) fn picture(
    desk: Handle,
    travel: StoredValue<Rc<dyn Travel>, LocalStorage>,
    selected: Memo<Option<u64>>,
    needle: Signal<String>,
) -> impl IntoView {
    let (chosen, pace) = (RwSignal::new(None::<String>), paced(travel, |_| ()));
    let all = RwSignal::new_local(Vec::new());
    Effect::new(move || {
        pace.track();
        all.set(cards(desk, chosen.read().as_deref()));
    });
    let reruns = Memo::new(move |_| {
        pace.track();
        let of_selected = |it: &Reruns| (it.name.to_string(), reruns::summary(it));
        let id = selected.get();
        desk.get_value()
            .history(|log| Some(Vec::from_iter(log.find(id?)?.reruns.iter().map(of_selected))))
    });
    let rerun = move |name: &str| {
        reruns.read().iter().flatten().find(|it| it.0 == name).map(|it| it.1.clone())
    };
    let node = move |Card { name, count, corner: (x, y), values, .. }: Card| {
        let width = if values.is_empty() { DB_WIDTH } else { BOX.0 };
        let count = if count > 1 { format!(" ×{count}") } else { String::new() };
        let (is_chosen, own) = (chosen.read_untracked().as_ref() == Some(&name), name.clone());
        let choose = StoredValue::new(own);
        let choose = move || chosen.set(Some(choose.get_value()));
        let short = tail(&name, LETTERS - count.chars().count()) + &count;
        let (label, reran) = (name.clone(), name.clone());
        let text = format!("{name} {}", values.first().map_or("", Value::preview)).to_lowercase();
        view! {
            <g
                role="button"
                tabindex="0"
                aria-label=label
                aria-pressed=is_chosen.to_string()
                class:reran=move || rerun(&reran).is_some()
                class:unwanted=move || !text.contains(&needle.read().to_lowercase())
                on:click=move |_| choose()
                on:keydown=move |key| matches!(&*key.key(), "Enter" | " ").then(choose).unwrap_or_default()
            >
                <rect x=x y=y width=width height=BOX.1 rx="4" />
                <text x=x + 7 y=y + 14>{short}</text>
                <text class="value" x=x + 7 y=y + 28>{values.first().map(|it| cut(it.preview(), LETTERS))}</text>
            </g>
        }
    };
    let size = move |side: fn(&Card) -> usize| all.read().iter().map(side).max().unwrap_or(0);
    let boxes = move || all.get().into_iter().map(node).collect_view();
    let last_run = move |name: &str| {
        let until = selected.get();
        desk.get_value().history(|log| {
            let mut earlier = log.0.iter().rev().filter(|it| Some(it.id) <= until);
            earlier.find_map(|entry| {
                let rerun = entry.reruns.iter().find(|it| &*it.name == name)?;
                Some(format!(
                    "last ran after {}, {}",
                    cut(&entry.label, 40),
                    reruns::summary(rerun)
                ))
            })
        })
    };
    // Of the chosen one's values, by their places.
    let are_open: [RwSignal<bool>; MOST_OPEN] = std::array::from_fn(|_| RwSignal::new(false));
    let details = move || {
        let card = all.read().iter().find(|it| Some(&it.name) == chosen.read().as_ref()).cloned();
        card.map(|card| details(&card, last_run(&card.name), are_open, needle))
    };
    view! {
        <div class="picture" tabindex="0">
            <svg role="group" aria-label="Subscription graph" width=move || size(|it| it.corner.0 + CELL.0) height=move || size(|it| it.corner.1 + CELL.1)>
                <path d=move || edges(&all.read()) /> {boxes}
            </svg>
            <p class="detail faint">"The values are those of the db on screen. A green border marks what reran after the selected event."</p>
        </div>
        {details}
    }
}

fn details(
    card: &Card,
    rerun: Option<String>,
    are_open: [RwSignal<bool>; MOST_OPEN],
    needle: Signal<String>,
) -> impl IntoView + use<> {
    let value = |place: usize, value: &Value| {
        match value.clone() {
        Value::Shown(preview, subject) => {
            let is_open = are_open.get(place).copied().unwrap_or_default();
            opening_by(is_open, preview.into_any(), Some(subject).filter(|it| it.shape().len() > 0), needle)
        }
        Value::Unknown(kind) => {
            view! { <code>{kind}</code> <span class="faint">" can be shown with " <code>"Devtools::show"</code></span> }.into_any()
        }
    }
    };
    let values = card
        .values
        .iter()
        .enumerate()
        .map(|(place, it)| view! { <li>{value(place, it)}</li> })
        .collect_view();
    let more = card.count.saturating_sub(card.values.len());
    view! {
        <section class="chosen detail" aria-label="Subscription">
            <code>{card.name.clone()}</code> " "
            <span class="faint">{rerun.unwrap_or_else(|| "has not run in this history".to_owned())}</span>
            <ul>{values} {(more > 0).then(|| view! { <li class="faint">{format!("…and {more} more")}</li> })}</ul>
        </section>
    }
}

fn edges(all: &[Card]) -> String {
    let edge = |from: usize, to: &Card| {
        let ((x1, y1), (x2, y2)) = (all[from].corner, to.corner);
        let x1 = x1 + if from == 0 { DB_WIDTH } else { BOX.0 };
        let (y1, y2, middle) = (y1 + BOX.1 / 2, y2 + BOX.1 / 2, x1.midpoint(x2));
        format!("M{x1} {y1} C{middle} {y1} {middle} {y2} {x2} {y2} ")
    };
    all.iter().flat_map(|to| to.reads.iter().map(move |from| edge(*from, to))).collect()
}

/// The end of a chain of operators says most.
fn tail(name: &str, letters: usize) -> String {
    match name.chars().count().checked_sub(letters) {
        Some(extra @ 1..) => format!("…{}", String::from_iter(name.chars().skip(extra + 1))),
        _ => name.to_owned(),
    }
}
