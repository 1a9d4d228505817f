// says: the pattern does not use `page`: add `/{page}` or `?page` to it
use leptos_domino::prelude::*;

#[derive(Clone, Debug, PartialEq, Route)]
enum Page {
    #[route("/posts")]
    Posts { page: u32 },
}

fn main() {}
