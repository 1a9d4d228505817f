//! One store that runs for the sake of one page. It knows no runtime, so a simulation has the same.

use std::{rc::Rc, time::Duration};

use leptos::prelude::Owner;

use super::ledger::Ledger;
pub(crate) use super::ledger::Reach;
use crate::{
    App, Builder, Store,
    history::{Locator, MemoryHistory, UrlChanges},
    ssr::{Hydration, Snapshot, snapshot},
    view::served::{custom::Custom, render},
};

pub(crate) struct Visit<A: App> {
    pub(super) store: Store<A>,
    pub(super) hydration: Rc<Hydration<A>>,
    ledger: Rc<Ledger>,
    pub(crate) history: MemoryHistory,
    address: String,
}

impl<A: App> Visit<A> {
    pub(crate) fn start(
        mut builder: Builder<A>,
        address: &str,
        reach: Reach,
    ) -> Result<Self, String> {
        let (hydration, ledger) = (Hydration::of(&builder)?, Ledger::new(reach));
        let history = MemoryHistory::at(address);
        if !builder.has_interpreter::<UrlChanges>() {
            builder = builder.with(history.clone());
        }
        builder.blueprint.cx.is_of_a_server = true;
        let store = builder.without_stop_hooks().gate(ledger.clone()).start();
        Ok(Self { store, hydration, ledger, history, address: address.to_owned() })
    }

    pub(super) fn deadline(&self) -> Duration {
        self.hydration.deadline
    }

    pub(crate) fn is_loading(&self) -> bool {
        self.ledger.is_loading()
    }

    pub(super) fn is_missing(&self) -> bool {
        self.locator().is_some_and(|it| (it.is_missing)(&self.store.db(), &self.history.url()))
    }

    /// Where the app has gone, if that is a page elsewhere. A server is not told of a fragment.
    pub(crate) fn moved_to(&self) -> Option<String> {
        let now = self.history.url();
        let has_moved = now.split('#').next() != Some(&self.address) && !self.is_missing();
        has_moved.then_some(now)
    }

    fn locator(&self) -> Option<&Locator<A>> {
        self.store.extensions().last()
    }

    pub(crate) fn snapshot(&self) -> Result<Snapshot, String> {
        let parts = self.store.edit(|db| self.hydration.encode(db))?;
        Ok(Snapshot {
            route: self.locator().map(|it| snapshot::hash(&(it.url)(&self.store.db()))),
            pending: self.store.pending_keys().iter().map(|key| snapshot::hash(key)).collect(),
            effects: self.ledger.entries(&parts),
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
