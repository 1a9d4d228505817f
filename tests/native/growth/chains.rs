use leptos_domino::{StoreError, prelude::*};

use crate::script::with_errors;

struct Ledger(Table<u32, i64>);

impl App for Ledger {
    type Event = (u32, i64);

    fn handle(&mut self, (row, amount): (u32, i64), _: &Coeffects) -> Effects<(u32, i64)> {
        self.0.push(row, amount);
        Effects::none()
    }
}

fn amounts(db: &Ledger) -> &Table<u32, i64> {
    &db.0
}

fn balance(q: &Query<Ledger>, row: u32) -> i64 {
    q.get(amounts.at(row)).unwrap_or(0)
        + row.checked_sub(1).map_or(0, |row| *q.get(balance.with(row)))
}

fn endless(q: &Query<Ledger>, depth: u32) -> u32 {
    q.try_get(endless.with(depth + 1)).copied().unwrap_or(depth)
}

#[test]
fn a_chain_of_10_000_is_read_changed_and_freed_on_a_small_stack() {
    let body = || {
        let store = Store::builder(Ledger((0..10_000).map(|row| (row, 1)).collect())).start();
        let last = store.subscribe(balance.with(9999));
        assert_eq!((*last.get(), store.db().eval(balance.with(9999))), (10_000, 10_000));
        store.dispatch_sync((0, 6));
        assert_eq!(*last.get(), 10_005);
        drop(last);
        assert_eq!(store.subscription_count(), 0);
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(body).unwrap().join().unwrap();
}

#[test]
fn a_chain_without_end_meets_the_limit_and_is_named() {
    let (builder, errors) = with_errors(Store::builder(Ledger(Table::new())));
    assert_eq!(*builder.start().subscribe(endless.with(1)).get(), 100_000);
    let errors = errors.take();
    assert!(matches!(errors[..], [StoreError::TooDeep { .. }]));
    assert!(errors[0].to_string().contains("endless` is too deep"), "{}", errors[0]);
}
