//! The outbox, and the replies that are kept with it.

mod accounts;
mod bad_disk;
mod discarding;
mod replies;
mod sending;
mod together;

use std::{
    cell::Cell,
    collections::BTreeSet,
    rc::Rc,
    sync::{Arc, Mutex},
};

use leptos_domino::{
    browser::File,
    cache::*,
    http::{HttpDefaults, Response},
    interceptor::validate,
    page::PageEvent,
    prelude::*,
    recorder::Recorder,
    storage::StorageError,
    testing::{Expected, FakeDatabase, TestStore},
    time::Delay,
};

use super::app::*;

fn opened(disk: &FakeDatabase, list: Option<&[&str]>) -> TestStore<Db> {
    let mut test = tab(disk);
    test.send(Event::Open);
    match (read(&mut test), list) {
        (request, Some(list)) => request.respond_json(list),
        (request, None) => cut_off(request),
    }
    test
}

fn key(request: &Http) -> String {
    request.header_value("idempotency-key").unwrap().to_owned()
}

fn read<A: App>(test: &mut TestStore<A>) -> Expected<Http> {
    test.expect_where(|http: &Http| http.method() == "GET")
}

fn write<A: App>(test: &mut TestStore<A>) -> Expected<Http> {
    test.expect_where(|http: &Http| http.method() == "POST")
}

fn cut_off(request: Expected<Http>) {
    request.answer(Err(HttpError::Network("offline".into())));
}

fn list(test: &TestStore<Db>) -> String {
    test.db().cache.get(&List).value().map_or("nothing".into(), |list| list.join(" "))
}

fn first(test: &TestStore<Db>) -> Uuid {
    *test.db().cache.outbox().keys().next().unwrap()
}

fn add_all(test: &mut TestStore<Db>, items: &[&str]) {
    items.iter().for_each(|item| test.send(Event::Add((*item).into())));
}

/// Is a server that refuses `bad` for some minutes, and gives the items in the order of their first
/// arrival. It forgives the errors that the tab reports.
fn serve(test: &mut TestStore<Db>) -> String {
    let mut arrived = Vec::new();
    for _ in 0..20 {
        for request in test.expect_all::<Http>() {
            let item = request.url().strip_prefix("/list/").map(str::to_owned);
            let status = if item.as_deref() == Some("bad") { 422 } else { 200 };
            arrived.extend(item.filter(|item| !arrived.contains(item)));
            request.respond(status, "[]");
        }
        test.advance(Duration::from_secs(30));
    }
    test.waive::<Http>();
    test.take_errors();
    arrived.join(" ")
}

fn left_waiting(items: &[&str]) -> FakeDatabase {
    let disk = FakeDatabase::new();
    let mut test = tab(&disk);
    add_all(&mut test, items);
    cut_off(write(&mut test));
    disk
}

/// The first tab has tried the first write in vain.
fn two_tabs_waiting(disk: &FakeDatabase, items: &[&str]) -> [TestStore<Db>; 2] {
    let mut tabs = [tab(disk), tab(disk)];
    add_all(&mut tabs[0], items);
    cut_off(write(&mut tabs[0]));
    settle(&tabs.each_ref());
    tabs
}

/// Lets through only the transactions that wait now, as a real disk does.
fn step(disk: &FakeDatabase) {
    [false, true].into_iter().for_each(|is_paused| disk.set_paused(is_paused));
}

fn sign_in(user: &str) -> Event {
    Event::SignIn(Some(user.into()))
}

fn watching(mut test: TestStore<Db>, items: &[&str]) -> TestStore<Db> {
    test.send(Event::Open);
    read(&mut test).respond_json(items);
    settle(&[&test]);
    test
}
