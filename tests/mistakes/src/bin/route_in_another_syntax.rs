// says: write a parameter as `{id}`, not `:id`
// says: #[route("/posts/:id")]
use leptos_domino::prelude::*;

#[derive(Clone, Debug, PartialEq, Route)]
enum Page {
    #[route("/posts/:id")]
    Post { id: u32 },
}

fn main() {}
