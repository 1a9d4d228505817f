//! Which subscriptions have run after each event, and why.

use std::rc::Rc;

use super::{
    names::{name, nearest_name},
    session::Session,
};
use crate::{
    Store,
    recorder::{Recordable, log::Reruns},
    subscription::sight::Rerun,
};

pub(super) fn count<A: Recordable>(session: Rc<Session<A>>, store: &Store<A>) {
    store.trace_reruns(move |rerun| {
        let (timeline, id) = (&session.timeline, session.last_of_run.get());
        let Some(name) = name(&rerun.node).filter(|_| !timeline.is_in_past()) else { return };
        timeline.log(|log| {
            let Some(entry) = log.entries.iter_mut().rfind(|it| it.id == id) else { return };
            let all = &mut entry.reruns;
            let place = all.iter().position(|it| it.name == name).unwrap_or_else(|| {
                all.push(Reruns {
                    name,
                    reason: reason(&rerun),
                    count: 0,
                    changes: 0,
                    millis: 0.0,
                });
                all.len() - 1
            });
            all[place].count += 1;
            all[place].changes += usize::from(rerun.has_changed);
            all[place].millis += rerun.millis;
        });
    });
}

fn reason(Rerun { node, changed_source, is_first, .. }: &Rerun) -> String {
    match (changed_source, node.parent()) {
        _ if *is_first => "it was first needed".to_owned(),
        (Some(source), _) => format!("{} changed", nearest_name(source.clone())),
        (None, Some(parent)) if node.key().is_none() => {
            format!("its part of {} changed", nearest_name(parent))
        }
        _ => "work under its key began or ended".to_owned(),
    }
}

pub(super) fn summary(Reruns { count, changes, millis, reason, .. }: &Reruns) -> String {
    let outcome = match changes {
        0 => "the same value".to_owned(),
        _ if changes == count => "a new value".to_owned(),
        _ => format!("{changes} new values"),
    };
    format!("×{count}, {millis:.1} ms, since {reason}: {outcome}")
}
