// says: is not a subscription to `Db`
// says: `T` needs `#[derive(PartialEq)]`
use leptos_domino::prelude::*;
use mistakes::Db;

struct Total(u32);

fn total(db: &Db) -> Total {
    Total(db.scores.iter().sum())
}

fn main() {
    use_store::<Db>().subscribe(total);
}
