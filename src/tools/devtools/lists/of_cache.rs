use std::rc::Rc;

use super::{List, Row, Session};
use crate::{
    Store,
    cache::overview::{Overview, Query},
    recorder::Recordable,
};

pub(super) fn lists<A: Recordable>(session: &Rc<Session<A>>) -> Vec<List> {
    let all = [
        queries(session),
        #[cfg(feature = "offline")]
        outbox(session),
    ];
    let has_cache = session.timeline.store().is_some_and(|store| cache(&store).is_some());
    all.into_iter().filter(|_| has_cache).collect()
}

fn cache<A: Recordable>(store: &Store<A>) -> Option<&Overview<A>> {
    store.extensions().next()
}

fn queries<A: Recordable>(session: &Rc<Session<A>>) -> List {
    List::new(
        session,
        "Queries",
        |_, store, add| {
            let row = |Query { key, request, state, is_fetching }| {
                let buttons: &[_] = if is_fetching { &["Cancel", "Refetch"] } else { &["Refetch"] };
                Row { id: key, text: request, remark: state, buttons }
            };
            let now = crate::Timestamp::from_millis(js_sys::Date::now() as i64);
            cache(store).map(|cache| cache.queries(&store.db(), now).map(row).all(add));
        },
        |_, store, key, button| match (cache(store), button) {
            (Some(cache), "Cancel") => {
                store.run(cache.cancel(key));
                store.note_loss();
            }
            (Some(cache), _) => {
                let effects = cache.refetch(&store.db(), key);
                store.run(effects);
            }
            (None, _) => {}
        },
    )
}

#[cfg(feature = "offline")]
fn outbox<A: Recordable>(session: &Rc<Session<A>>) -> List {
    use crate::cache::{Discard, Outgoing, Resend};

    List::new(
        session,
        "Outbox",
        |_, store, add| {
            let row = |write: &Outgoing| {
                let state = if write.is_refused() { "refused" } else { "waiting" };
                let remark =
                    write.error().map_or(state.to_owned(), |why| format!("{state}: {why}"));
                let text = format!("{} {}", write.request().method(), write.request().url());
                Row { id: write.id().to_string(), text, remark, buttons: &["Resend", "Discard"] }
            };
            cache(store).map(|cache| cache.outbox(&store.db()).map(row).all(add));
        },
        |_, store, id, button| {
            let effect =
                |id| if button == "Resend" { Resend(id).into() } else { Discard(id).into() };
            id.parse().map(effect).into_iter().for_each(|effect| store.run(effect));
        },
    )
}
