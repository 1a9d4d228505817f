// says: `Db` is not an app-db
// says: add `impl App for Db`
use leptos_domino::prelude::*;

struct Db;

fn main() {
    let _ = Store::builder(Db);
}
