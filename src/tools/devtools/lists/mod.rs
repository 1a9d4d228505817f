//! What is running: the effects, the cache's queries and its outbox, with a way to step in.

#[cfg(feature = "cache")]
mod of_cache;

use std::rc::Rc;

use super::session::Session;
use crate::{Store, recorder::Recordable, store::roll::Running, tools::inspect::shape::cut};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Row {
    /// What its buttons act on.
    pub(super) id: String,
    pub(super) text: String,
    pub(super) remark: String,
    pub(super) buttons: &'static [&'static str],
}

/// Takes a row, and says whether it wants more.
type Add<'a> = &'a mut dyn FnMut(Row) -> bool;

/// Takes the id of a row, and the name of its button.
type Act = Box<dyn Fn(&str, &str)>;

/// One list: how to get its rows, and what a row's button does.
pub(super) struct List {
    pub(super) title: &'static str,
    pub(super) rows: Box<dyn Fn(Add<'_>)>,
    pub(super) act: Act,
}

impl List {
    fn new<A: Recordable>(
        session: &Rc<Session<A>>,
        title: &'static str,
        rows: fn(&Session<A>, &Store<A>, Add<'_>),
        act: fn(&Session<A>, &Store<A>, &str, &str),
    ) -> Self {
        let (reader, actor) = (session.clone(), session.clone());
        let rows = move |add: Add<'_>| {
            reader.timeline.store().inspect(|store| rows(&reader, store, add));
        };
        let act = move |id: &str, button: &str| {
            actor.timeline.store().inspect(|store| act(&actor, store, id, button));
        };
        Self { title, rows: Box::new(rows), act: Box::new(act) }
    }
}

fn effects<A: Recordable>(session: &Session<A>, of_plugins: bool, add: Add<'_>) {
    let running = session.roll.running().into_iter().filter(|it| it.cause.is_plugins == of_plugins);
    let row = |it: Running| {
        let event = session
            .timeline
            .log(|log| Some(cut(&log.entries[log.index_of(it.cause.event?)?].label, 40)));
        let remarks =
            [it.key.map(|key| format!("under {key}")), event.map(|it| format!("from {it}"))];
        let remark = Vec::from_iter(remarks.into_iter().flatten()).join(", ");
        Row { id: it.id.to_string(), text: it.label.to_string(), remark, buttons: &["Cancel"] }
    };
    running.map(row).all(add);
}

fn cancel<A: Recordable>(session: &Session<A>, store: &Store<A>, id: &str, _: &str) {
    let running = session.roll.running();
    running.iter().find(|it| it.id.to_string() == id).inspect(|effect| store.abort(effect));
}

pub(super) fn lists<A: Recordable>(session: &Rc<Session<A>>) -> Vec<List> {
    let mut all = vec![List::new(session, "Effects", |it, _, add| effects(it, false, add), cancel)];
    #[cfg(feature = "cache")]
    all.extend(of_cache::lists(session));
    all.push(List::new(session, "Plugins' effects", |it, _, add| effects(it, true, add), cancel));
    all
}
