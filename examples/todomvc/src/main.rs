//! TodoMVC.

mod db;
mod events;
mod subs;
#[cfg(test)]
mod tests;
mod views;

use leptos_domino::prelude::*;

fn main() {
    Store::builder(db::Db::default())
        .watch(subs::saved, |_| events::Event::Save)
        .mount(views::TodoApp);
}
