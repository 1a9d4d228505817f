//! A form with every kind of field, rules across fields, checks on a server, and notifications.

mod account;
mod app;
mod server;
#[cfg(test)]
mod simulation;
#[cfg(test)]
mod tests;
mod views;

use leptos_domino::prelude::*;

fn main() {
    Store::builder(app::Db::default()).mount(views::Page);
}
