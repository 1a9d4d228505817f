use leptos_domino::prelude::*;

fn main() {
    Store::builder(rows::Db::default()).mount(rows::Page);
}
