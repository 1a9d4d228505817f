use std::cell::Cell;

use leptos_domino::{
    Listener, Value,
    live::{Collection, Live},
    prelude::*,
};

use super::*;

thread_local!(static CALLS: Cell<u32> = const { Cell::new(0) });

fn counted<T>(value: T) -> T {
    CALLS.set(CALLS.get() + 1);
    value
}

fn is_above(item: &Item, limit: &i32) -> bool {
    counted(item.size >= *limit)
}

fn size(item: &Item) -> i32 {
    counted(item.size)
}

fn owner(item: &Item) -> &Option<u8> {
    counted(&item.owner)
}

fn listen<T: Value>(store: &Store<Db>, live: Live<Db, T>) -> Listener {
    store.subscribe(live).on_change(|| {})
}

fn calls_for(store: &Store<Db>, edit: impl FnOnce(&mut Db) + 'static) -> u32 {
    CALLS.set(0);
    change(store, edit);
    CALLS.get()
}

#[test]
fn an_event_calls_the_functions_as_often_among_20_000_rows_as_among_1000() {
    let [few, many] = [1000, 20_000].map(|rows| {
        let store = start(rows);
        let kept = || items.filter((is_above, 0));
        let _listeners = [
            listen(&store, kept().sort_by_key(size).window(..50)),
            listen(&store, kept().map(size).count()),
            listen(&store, kept().sum(size)),
            listen(&store, kept().max(size)),
            listen(&store, kept().group_by(owner).sum_each(size)),
            listen(&store, kept().join(owners, owner)),
        ];
        [
            calls_for(&store, |db| db.items.push(7, Item { size: 3, owner: Some(1) })),
            calls_for(&store, |db| db.items.move_before(&9, Some(&100))),
            calls_for(&store, |db| _ = db.items.remove(&11)),
            calls_for(&store, |db| db.items.undo()),
            calls_for(&store, |db| db.owners.push(1, 'x')),
            calls_for(&store, |db| db.limit += 1),
        ]
    });
    assert_eq!(few, many);
    assert_eq!(many, [14, 12, 6, 8, 0, 0]);
}

#[test]
fn equal_chains_share_their_nodes_and_the_last_reader_frees_them() {
    let store = start(100);
    let first = listen(&store, items.filter((is_above, 5)).sort_by_key(size));
    CALLS.set(0);
    let second = listen(&store, items.filter((is_above, 5)).sort_by_key(size).count());
    assert_eq!((CALLS.get(), store.subscription_count()), (0, 4));
    let other = listen(&store, items.filter((is_above, 6)));
    assert_eq!((CALLS.get(), store.subscription_count()), (100, 5));
    drop((first, second, other));
    assert_eq!(store.subscription_count(), 0);
}

#[test]
fn a_mapped_value_that_stays_equal_stops_the_change() {
    let store = start(100);
    let _listener =
        listen(&store, items.map(|it: &Item| it.size).sort_by_key(|it: &i32| counted(*it)));
    assert_eq!(calls_for(&store, |db| db.items.update(&3, |it| it.owner = None).unwrap()), 0);
}

#[test]
fn a_partner_reaches_only_the_rows_that_name_it() {
    let store = start(5000);
    let joined = items.join(owners, |it: &Item| it.owner).map(|_: &_| counted(()));
    let _listener = listen(&store, joined);
    assert_eq!(calls_for(&store, |db| db.owners.push(1, 'x')), 50);
    assert_eq!(calls_for(&store, |db| db.owners.move_before(&1, None)), 0);
}

#[test]
fn a_group_is_not_woken_by_another() {
    let store = start(5000);
    let _listeners: Vec<_> = (0..100)
        .map(|own| {
            store
                .subscribe(items.group_by(|it: &Item| it.owner).group(Some(own)))
                .on_change(|| counted(()))
        })
        .collect();
    assert_eq!(calls_for(&store, |db| db.items.update(&3, |it| it.owner = Some(4)).unwrap()), 2);
}

#[test]
fn rows_that_are_put_into_one_gap_move_few_others() {
    let [few, many] = [300, 3000].map(|rows| {
        let store = start(rows);
        let _listener = listen(&store, items.map(size));
        let insert = |id| {
            calls_for(&store, move |db| {
                db.items.push(id, Item::default());
                db.items.move_before(&id, Some(&(rows - 1)));
            })
        };
        (rows..2 * rows).map(insert).sum::<u32>() / rows
    });
    assert!(many <= 2 * few && many < 20, "{few} and {many} rows for each");
}

#[test]
fn a_function_that_changes_its_mind_costs_a_rebuild_and_no_panic() {
    thread_local!(static SIGN: Cell<i32> = const { Cell::new(1) });
    let store = start(100);
    let sorted = store.subscribe(items.sort_by_key(|it: &Item| it.size * SIGN.get()));
    assert_eq!(sorted.get().nth(0).unwrap().1.size, 0);
    SIGN.set(-1);
    change(&store, |db| _ = db.items.remove(&5));
    assert_eq!((sorted.get().len(), sorted.get().nth(0).unwrap().1.size), (99, 99));
}
