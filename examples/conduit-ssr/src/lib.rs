//! Conduit, with pages that `conduit-ssr-server` renders.

use conduit::Db;
pub use conduit::Shell;
use leptos_domino::{Builder, ssr::Hydration};

/// The session is not sent: its token is in the browser's storage.
pub fn store() -> Builder<Db> {
    let sent = Hydration::new()
        .sends(|db: &mut Db| &mut db.route)
        .sends(|db| &mut db.screen)
        .sends(|db| &mut db.cache);
    conduit::page_store().with(sent)
}
