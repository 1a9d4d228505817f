// says: an operator takes a named function, or a closure that captures nothing
// says: pass what it needs as `(function, argument)`
use leptos_domino::{live::Collection, prelude::*};
use mistakes::{Db, names};

fn main() {
    let least = std::env::args().count();
    use_store::<Db>().subscribe(names.filter(move |name: &String| name.len() > least));
}
