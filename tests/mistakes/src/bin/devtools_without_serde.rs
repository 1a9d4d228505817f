// says: `Devtools` is not a plugin for the db `Db`
// says: need `#[derive(Clone, Serialize, Deserialize)]` on the db
use leptos_domino::{devtools::Devtools, prelude::*};
use mistakes::Db;

fn main() {
    let _ = Store::builder(Db::default()).with(Devtools::new());
}
