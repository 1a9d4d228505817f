// says: is not a function of a row of `Table<u32,
// says: pass `(function, argument)`
use leptos_domino::{live::Collection, prelude::*};
use mistakes::{Db, names};

fn is_longer(name: &String, least: &usize) -> bool {
    name.len() > *least
}

fn main() {
    use_store::<Db>().subscribe(names.filter(is_longer));
}
