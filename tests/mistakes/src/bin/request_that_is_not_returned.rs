// says: effects do nothing by themselves
// says: return them from the handler
#![deny(unused_must_use)]
use leptos_domino::prelude::*;

fn main() {
    Http::get("/scores").text(|reply| reply);
}
