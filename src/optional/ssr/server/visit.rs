//! One store that runs for the sake of one page. It knows no runtime, so a simulation has the same.

use std::{cell::RefCell, rc::Rc};

use leptos::prelude::Owner;
use serde_json::value::RawValue;
use uuid::Uuid;

pub(crate) use super::ledger::Purpose;
use super::{covering::Sent, ledger::Ledger};
use crate::{
    App, Builder, Store,
    history::{Locator, MemoryHistory, UrlChanges},
    plugin::share,
    ssr::{Hydration, Snapshot, snapshot},
    view::served::{custom::Custom, render},
};

pub(crate) struct Visit<A: App> {
    pub(super) store: Store<A>,
    pub(super) hydration: Rc<Hydration<A>>,
    ledger: Rc<Ledger>,
    pub(super) history: MemoryHistory,
    address: String,
    seeds: Vec<(usize, Box<RawValue>)>,
    ids: Rc<RefCell<Vec<Uuid>>>,
}

/// Where the app has gone.
pub(crate) enum Move {
    Within(String),
    Away(String),
}

impl<A: App> Visit<A> {
    pub(crate) fn start(
        mut builder: Builder<A>,
        address: &str,
        purpose: Purpose,
    ) -> Result<Self, String> {
        let (hydration, ledger) = (Hydration::of(&builder)?, Ledger::new(purpose));
        let (history, seeds) = (MemoryHistory::at(address), hydration.seeds(builder.db_mut())?);
        if !builder.has_interpreter::<UrlChanges>() {
            builder = builder.with(history.clone());
        }
        builder.blueprint.cx.is_of_a_server = true;
        let ids = Rc::<RefCell<Vec<Uuid>>>::default();
        let note = share!(ids, move |id| {
            ids.borrow_mut().push(id);
            id
        });
        let store = builder.without_stop_hooks().map_ids(note).gate(ledger.clone()).start();
        Ok(Self { store, hydration, ledger, history, address: address.to_owned(), seeds, ids })
    }

    pub(super) fn is_loading(&self) -> bool {
        self.ledger.is_loading()
    }

    /// Whether there is no need to wait any longer, since the page will be another.
    pub(super) fn has_left(&self) -> bool {
        self.redirect().is_some() && !self.ledger.is_writing()
    }

    pub(super) fn is_missing(&self) -> bool {
        self.locator().is_some_and(|it| (it.is_missing)(&self.store.db(), &self.history.url()))
    }

    /// A browser that is sent on does not start here. So with something to save, it redirects by itself.
    pub(crate) fn redirect(&self) -> Option<Move> {
        (!self.ledger.has_unsaved.get()).then_some(())?;
        self.history.left_for().map(Move::Away).or_else(|| {
            let now = self.history.url();
            // While a guard waits for a reply, the router shows the address of the db's first route.
            let is_meant = || {
                self.ledger.has_redirected.get() || self.locator().is_none() || !self.is_loading()
            };
            // A server is not told of a fragment.
            let has_moved =
                now.split('#').next() != Some(&self.address) && is_meant() && !self.is_missing();
            has_moved.then_some(Move::Within(now))
        })
    }

    fn locator(&self) -> Option<&Locator<A>> {
        self.store.extensions().last()
    }

    /// With `is_repeated`, the browser has to make the loads again.
    pub(crate) fn snapshot(&self, is_repeated: bool) -> Result<Snapshot, String> {
        let parts = self.store.edit(|db| self.hydration.encode(db))?;
        let sent = Sent::new(&parts);
        let seed = |(index, seed): &(usize, Box<RawValue>)| {
            (*index, (seed.get() != parts[*index].get()).then(|| seed.clone()))
        };
        Ok(Snapshot {
            seeds: self.seeds.iter().map(seed).collect(),
            ids: sent.ids_among(&self.ids.borrow()),
            route: self.locator().map(|it| snapshot::hash(&(it.url)(&self.store.db()))),
            pending: self.store.pending_keys().iter().map(|key| snapshot::hash(key)).collect(),
            effects: self.ledger.entries((!is_repeated).then_some(&sent)),
            parts,
        })
    }
}

/// The view and the snapshot, as HTML. It is rendered from what has been through JSON, as the browser's is.
pub(super) fn island<A: App>(
    store: &Store<A>,
    hydration: &Hydration<A>,
    snapshot: &Snapshot,
    (owner, number): (&Owner, u32),
    view: &dyn Fn() -> Custom,
) -> Result<String, String> {
    let (mut shown, mut html) = (hydration.shown(&snapshot.parts)?, String::new());
    store.showing(&mut shown, snapshot.is_pending(), || {
        let ((view, _), json) =
            (render::to_html(owner, number, || store.clone().provide(view)), snapshot.to_json());
        html.reserve(view.len() + json.len() + 80);
        snapshot::write_island(&mut html, &view, &json);
    });
    Ok(html)
}
