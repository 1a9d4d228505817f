// says: it goes stale if its `match` looks deeper than the outer variant: use `switch_view!`
#![deny(deprecated)]
use leptos_domino::prelude::*;
use mistakes::{Db, names};

fn main() {
    use_store::<Db>().subscribe(names.at(0)).switch(|name| name.clone().into_any());
}
