use leptos_domino::{
    prelude::*,
    undo::{self, Edit, Undoable},
};

use super::*;

type Rows = Table<Counted, Counted>;

fn rows(count: u32) -> Rows {
    (0..count).map(|id| (Counted(id), Counted(0))).collect()
}

struct Db(Undoable<Rows>);

/// With whether it is a step to undo.
#[derive(Debug)]
struct Change(bool, fn(&mut Undoable<Rows>));

impl App for Db {
    type Event = Change;

    fn handle(&mut self, Change(_, change): Change, _: &Coeffects) -> Effects<Change> {
        change(&mut self.0);
        Effects::none()
    }
}

fn table(db: &Db) -> &Rows {
    &db.0
}

#[test]
fn swapping_the_last_two_rows_is_seen_at_once() {
    let (old, last) = (rows(10_000), [Counted(9998), Counted(9999)]);
    let mut new = old.clone();
    new.swap(&last[0], &last[1]);
    assert!(work_of(|| assert_ne!(old, new)) < 20);
}

#[test]
fn a_change_that_changes_nothing_is_not_paid_for_again() {
    let nothings: [fn(&mut Undoable<Rows>); 4] = [
        |rows| {
            rows.move_before(&Counted(5000), None);
            rows.move_before(&Counted(5000), Some(&Counted(5001)));
            rows.move_before(&Counted(7), Some(&Counted(9)));
            rows.move_before(&Counted(8), Some(&Counted(9)));
        },
        |rows| rows.update_all(|_, _| {}),
        |rows| rows.sort_by(|a, b| a.0.0.cmp(&b.0.0)),
        |all| **all = rows(10_000),
    ];
    let store = Store::builder(Db(Undoable::new(rows(10_000)))).start();
    let _listener = store.subscribe(table).on_change(|| panic!("nothing has changed"));
    for nothing in nothings {
        store.dispatch_sync(Change(false, nothing));
        assert_eq!(work_of(|| store.dispatch_sync(Change(false, |_| {}))), 0);
    }
}

#[test]
fn inserting_before_a_footer_costs_about_the_same_for_each_row() {
    let [few, many] = [300, 3000].map(|count| {
        let mut table = rows(2);
        let insert = |id| {
            table.push(Counted(id), Counted(0));
            table.move_before(&Counted(id), Some(&Counted(1)));
        };
        work_of(|| (2..count).for_each(insert)) / count as usize
    });
    assert!(many < 2 * few, "{few} and {many}");
}

#[test]
fn undoing_rows_beside_others_changes_looks_only_at_those_of_the_step() {
    let store = Store::builder(Db(Undoable::new(rows(10_000))))
        .intercept(undo::record_rows(
            |db: &mut Db| &mut db.0,
            |it: &Change| it.0.then(|| Edit::new("")),
        ))
        .start();
    store.dispatch_sync(Change(true, |rows| {
        rows.remove(&Counted(7000));
        rows.push(Counted(8000), Counted(1));
        rows.push(Counted(10_000), Counted(1));
    }));
    store.dispatch_sync(Change(false, |rows| rows.push(Counted(9000), Counted(2))));
    assert!(work_of(|| store.dispatch_sync(Change(false, Undoable::undo))) < 500);
    let mut expected = rows(10_000);
    expected.push(Counted(9000), Counted(2));
    assert_eq!(*store.db().0, expected);
}
