// says: `Home` already has this path
use leptos_domino::prelude::*;

#[derive(Clone, Debug, PartialEq, Route)]
enum Page {
    #[route("/")]
    Home,
    #[route("/")]
    Feed,
}

fn main() {}
