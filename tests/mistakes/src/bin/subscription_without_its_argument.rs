// says: is not a subscription to `Db`
// says: pass `function.with(argument)`
use leptos_domino::prelude::*;
use mistakes::Db;

fn score(db: &Db, index: usize) -> u32 {
    db.scores[index]
}

fn main() {
    use_store::<Db>().subscribe(score);
}
