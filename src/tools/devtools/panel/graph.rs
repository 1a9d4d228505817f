//! The live subscriptions as a picture, with the db on the left.

use leptos::prelude::*;

use crate::{
    SubscriptionInfo, devtools::session::Handle, recorder::Recordable, tools::inspect::Travel,
};

const BOX: (usize, usize) = (168, 20);
const CELL: (usize, usize) = (212, 26);

/// `app::views::Item::{{closure}}` is `closure in Item`.
pub(super) fn short_name(name: &str) -> String {
    let name = name.strip_prefix('<').unwrap_or(name);
    let (path, parameter) = name.split_once('<').unwrap_or((name, ""));
    let last = path.rsplit("::").find(|part| !part.starts_with('{')).unwrap_or_default();
    match (path.starts_with("leptos_domino::"), last) {
        (_, "") => "db".to_owned(),
        (true, "Router") if name.ends_with("{{closure}}") => "route".to_owned(),
        (true, "Differ") => format!("diff for {}", short_name(parameter.trim_end_matches('>'))),
        (true, "Equals") => "is".to_owned(),
        (true, "OptionalEntry") => "at".to_owned(),
        (true, "Entry") => "entry".to_owned(),
        _ if name.ends_with("{{closure}}") => {
            format!("closure in {}", last.trim_start_matches("__component_"))
        }
        _ => last.to_owned(),
    }
}

/// The column of each: one more than that of the furthest that it reads.
fn columns(all: &[SubscriptionInfo]) -> Vec<usize> {
    let mut columns = vec![0; all.len()];
    let mut visiting = vec![false; all.len()];
    fn place(
        index: usize,
        all: &[SubscriptionInfo],
        columns: &mut [usize],
        visiting: &mut [bool],
    ) -> usize {
        // Functions can read each other, with different arguments.
        if !std::mem::replace(&mut visiting[index], true) {
            let sources = all[index]
                .reads
                .iter()
                .filter_map(|name| all.iter().position(|it| it.name == *name));
            columns[index] =
                1 + sources.map(|source| place(source, all, columns, visiting)).max().unwrap_or(0);
        }
        columns[index]
    }
    (0..all.len()).map(|index| place(index, all, &mut columns, &mut visiting)).collect()
}

pub(super) fn picture<A: Recordable>(
    session: Handle<A>,
    selected: Memo<Option<u64>>,
) -> impl IntoView {
    move || {
        let timeline = session.get_value().timeline.clone();
        timeline.position();
        let all = timeline.store().map(|store| store.subscriptions()).unwrap_or_default();
        let id = selected.get();
        let reruns = timeline
            .log(|log| log.entries.iter().find(|it| Some(it.id) == id).map(|it| it.reruns.clone()));

        let columns = columns(&all);
        let corner = |name: &str| match all.iter().position(|info| info.name == name) {
            Some(index) => {
                let row =
                    columns[..index].iter().filter(|column| **column == columns[index]).count();
                (columns[index] * CELL.0 - BOX.0 + 50, 6 + row * CELL.1)
            }
            None => (10, 6),
        };
        let width = |name: &str| if name.is_empty() { 36 } else { BOX.0 };
        let edges = all
            .iter()
            .flat_map(|info| info.reads.iter().map(|source| (*source, info.name)))
            .map(|(from, to)| {
                let ((x1, y1), (x2, y2)) = (corner(from), corner(to));
                let (x1, y1, y2) = (x1 + width(from), y1 + BOX.1 / 2, y2 + BOX.1 / 2);
                let middle = x1.midpoint(x2);
                view! { <path d=format!("M{x1} {y1} C{middle} {y1} {middle} {y2} {x2} {y2}") /> }
            });
        let boxes = [("", 1)].into_iter().chain(all.iter().map(|info| (info.name, info.count))).map(|(name, count)| {
            let (x, y) = corner(name);
            let reran = reruns.iter().flatten().any(|rerun| rerun.0 == name);
            let short: String = short_name(name).chars().take(if count > 1 { 17 } else { 23 }).collect();
            view! {
                <g class:reran=reran>
                    <rect x=x y=y width=width(name) height=BOX.1 rx="4" />
                    <text x=x + 7 y=y + 14>{if count > 1 { format!("{short} ×{count}") } else { short }}</text>
                </g>
            }
        });
        let corners = || all.iter().map(|info| corner(info.name));
        let size = (
            corners().map(|it| it.0).max().unwrap_or(0) + CELL.0,
            corners().map(|it| it.1).max().unwrap_or(6) + CELL.1,
        );
        view! {
            <svg role="img" aria-label="Subscription graph" width=size.0 height=size.1>
                {edges.collect_view()} {boxes.collect_view()}
            </svg>
            <p class="detail faint">"A green border marks those that reran after the selected event."</p>
        }
    }
}
