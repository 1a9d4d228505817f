//! A browser's stack cannot grow.

use leptos_domino::{StoreError, prelude::*};
use wasm_bindgen_test::wasm_bindgen_test;

use crate::app::*;

fn ticks(db: &Db) -> u32 {
    db.ticks
}

/// Each link reads what changes first, and so reruns before the one below it has.
fn link(q: &Query<Db>, depth: u32) -> Option<u32> {
    let own = *q.get(ticks);
    if depth == 0 { Some(own) } else { Some(own + (*q.try_get(link.with(depth - 1))?)?) }
}

#[wasm_bindgen_test]
fn a_chain_of_10_000_that_was_read_from_its_start_follows_changes_and_is_freed() {
    let (builder, errors) = with_errors();
    let store = builder.start();
    let read = |depth| Some(store.subscribe(link.with(depth))).inspect(|it| drop(it.get()));
    let last = (0..10_000).fold(None, |_held, depth| read(depth)).unwrap();
    store.dispatch_sync(Event::Tick);
    assert_eq!((*last.get(), errors.take()), (Some(10_000), vec![]));
    drop(last);
    assert_eq!(store.subscription_count(), 0);
}

#[wasm_bindgen_test]
fn read_from_its_far_end_it_meets_the_limit_and_is_named() {
    let (builder, errors) = with_errors();
    let store = builder.start();
    assert_eq!(*store.subscribe(link.with(400)).get(), Some(0));
    assert_eq!(*store.subscribe(link.with(10_000)).get(), None);
    assert!(
        matches!(&errors.take()[..], [StoreError::TooDeep { subscription }] if subscription.ends_with("link"))
    );
}
