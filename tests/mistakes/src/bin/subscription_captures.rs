// says: a closure that captures nothing
// says: pass what it needs with `function.with(argument)`, or use `select`
use leptos_domino::prelude::*;
use mistakes::Db;

fn main() {
    let index = std::env::args().count();
    use_store::<Db>().subscribe(move |db: &Db| db.scores[index]);
}
