//! Chains under what upsets them: children, reloads, crowded gaps, panics and rollbacks.

use std::{
    cmp::Reverse,
    panic::{AssertUnwindSafe, catch_unwind},
    sync::Arc,
};

use leptos_domino::{
    Builder, interceptor,
    live::{Collection, Live},
    prelude::*,
    undo::{self, Edit, Undoable},
};

use super::{Change, change};
use crate::{
    growth::{note_work, work_of},
    script::with_errors,
};

fn counted<T>(value: T) -> T {
    note_work();
    value
}

type Rows = Table<u32, i64>;

#[derive(Clone, Default)]
struct Db {
    rows: Undoable<Rows>,
    sheet: Sheet,
    is_bad: bool,
}

#[derive(Clone, Default, PartialEq)]
struct Sheet(Rows);

impl App for Sheet {
    type Event = (u32, i64);

    fn handle(&mut self, (key, value): (u32, i64), _: &Coeffects) -> Effects<(u32, i64)> {
        self.0.push(key, value);
        Effects::none()
    }
}

impl App for Db {
    type Event = Change<Db>;

    fn handle(&mut self, Change(_, change): Change<Db>, _: &Coeffects) -> Effects<Change<Db>> {
        change(self);
        Effects::none()
    }
}

fn nothing() -> Change<Db> {
    Change(false, Box::new(|_| {}))
}

const SHEET: Child<Db, Sheet> = child!(sheet, |_| nothing());

fn filled(count: u32) -> Rows {
    (0..count).map(|id| (id, i64::from(id))).collect()
}

fn app(count: u32) -> Builder<Db> {
    Store::builder(Db { rows: Undoable::new(filled(count)), ..Db::default() })
}

fn rows(db: &Db) -> &Rows {
    &db.rows
}

fn cells(sheet: &Sheet) -> &Rows {
    &sheet.0
}

fn own(value: &i64) -> i64 {
    *value
}

fn looked_at(value: &i64) -> i64 {
    counted(*value)
}

#[test]
fn two_views_of_one_child_share_a_chain() {
    let store = Store::builder(Db { sheet: Sheet(filled(1000)), ..Db::default() }).start();
    let owner = Owner::new();
    let total = || use_store::<Sheet>().subscribe(cells.sum(looked_at)).get_untracked().to_string();
    let mut views = None;
    let calls = work_of(|| {
        views = Some(owner.with(|| store.clone().view(|| (SHEET.view(total), SHEET.view(total)))));
    });
    assert_eq!(calls, 1000);
}

#[test]
fn one_edit_after_an_equal_reload_costs_one_row() {
    let store = app(10_000).start();
    let _listener = store.subscribe(rows.map(looked_at)).on_change(|| {});
    change(&store, |db| *db.rows = filled(10_000));
    assert_eq!(work_of(|| change(&store, |db| db.rows.push(7, -1))), 1);
}

#[test]
fn values_are_compared_without_a_pass_when_a_row_gets_another_key() {
    #[derive(Clone)]
    struct Seen(i64);
    impl PartialEq for Seen {
        fn eq(&self, other: &Self) -> bool {
            counted(self.0 == other.0)
        }
    }
    let store = app(10_000).start();
    let _listener = store.subscribe(rows.map(|it: &i64| Seen(*it)).values()).on_change(|| {});
    let rename = |db: &mut Db| {
        let value = db.rows.remove(&9999).unwrap();
        db.rows.push(77_777, value);
    };
    let comparisons = work_of(|| change(&store, rename));
    assert!(comparisons < 20, "{comparisons}");
}

/// As with open tasks by age, and the done ones after them.
#[test]
fn rows_that_sort_into_one_gap_cost_the_next_stage_a_few_each() {
    for others in [1, 2000] {
        let store = app(0).start();
        let ends = (1..=others).flat_map(|id| [(20_000 + id, -1), (30_000 + id, i64::MAX)]);
        change(&store, move |db| db.rows.extend(ends));
        let _listener = store.subscribe(rows.sort_by_key(own).map(looked_at)).on_change(|| {});
        let add = |id| work_of(|| change(&store, move |db| db.rows.push(id, id.into())));
        let most = (0..5000).map(add).max().unwrap();
        assert!(most < 20, "{most} beside {others}");
    }
}

#[test]
fn no_row_that_is_moved_behind_a_header_or_before_a_footer_costs_more_than_a_few() {
    for index in [|_| 1, |len| len - 2] as [fn(usize) -> usize; 2] {
        let store = app(2).start();
        let _listener = store.subscribe(rows.map(looked_at)).on_change(|| {});
        let insert = move |table: &mut Rows, id| {
            table.push(id, 0);
            let next = *table.nth(index(table.len())).unwrap().0;
            table.move_before(&id, Some(&next));
        };
        let costs =
            (2..5000).map(|id| work_of(|| change(&store, move |db| insert(&mut db.rows, id))));
        assert_eq!(costs.max(), Some(2));
    }
}

#[test]
#[should_panic = "a chain has more than 256 operators"]
fn a_chain_of_too_many_operators_names_its_limit() {
    let chain = (1..256).fold(rows.window(..), |chain, _| chain.map(own));
    assert_eq!(app(3).start().subscribe(chain.clone()).get().len(), 3);
    let _ = chain.count();
}

#[test]
fn a_panic_in_any_operator_is_over_when_the_row_is_mended() {
    fn picky(value: &i64) -> i64 {
        assert_ne!(*value, -13);
        *value
    }
    type Chain = Live<Db, Rows>;
    let chains: [fn() -> Chain; 6] = [
        || rows.sort_by_key(picky),
        || rows.sort_by_key(picky).window(..5).map(own),
        || rows.sort_by_key(own).map(picky),
        || rows.filter(|it: &i64| picky(it) % 2 == 0),
        || rows.group_by(|it: &i64| (picky(it) % 3) as u32).sum_each(picky),
        || {
            rows.join(rows, |it: &i64| picky(it) as u32)
                .map(|it: &(Arc<i64>, Option<Arc<i64>>)| it.1.as_deref().map_or(-1, own))
        },
    ];
    for chain in chains {
        let store = app(100).start();
        let (reader, entry) = (store.subscribe(chain()), store.subscribe(chain().at(2)));
        let _listeners = (reader.on_change(|| counted(())), entry.on_change(|| {}));
        assert!(
            catch_unwind(AssertUnwindSafe(|| change(&store, |db| db.rows.push(2, -13)))).is_err()
        );
        let told = work_of(|| change(&store, |db| db.rows.push(2, 50)));
        let expected = store.db().eval(chain());
        assert_eq!((&*reader.get(), *entry.get(), told), (&expected, expected.get(&2).copied(), 1));
    }
}

#[test]
fn self_joins_and_sorted_groups_follow_undo_validate_and_a_replaced_db() {
    type Pair = (Arc<i64>, Option<Arc<i64>>);
    fn pair(it: &Pair) -> i64 {
        *it.0 * 1000 + it.1.as_deref().map_or(-1, own)
    }
    fn key(it: &i64) -> u32 {
        *it as u32
    }
    fn class(it: &i64) -> u32 {
        *it as u32 % 17
    }
    let chains: [fn() -> Live<Db, Rows>; 8] = [
        || rows.join(rows, key).map(pair),
        || {
            rows.sort_by_key(own)
                .window(3..30)
                .join(rows.sort_by_key(own).window(..20), key)
                .map(pair)
        },
        || rows.join(rows.group_by(class).sum_each(own), class).map(pair).sort_by_key(own),
        || rows.group_by(key).sum_each(own).sort_by_key(|it: &i64| Reverse(*it)).window(..5),
        || {
            rows.group_by(class)
                .map(|it: &Rows| it.values().copied().max().unwrap())
                .sort_by_key(own)
        },
        || rows.group_by(key).sort_by_key(Table::len).window(2..).sum_each(own),
        || {
            rows.sort_by_key(class)
                .filter(|it: &i64| it % 2 == 0)
                .sort_by_key(|it: &i64| it / 9)
                .window(1..40)
        },
        || {
            rows.sort_by_key(own)
                .group_by(class)
                .filter(|it: &Rows| it.len() > 1)
                .group(3)
                .join(rows.filter(|it: &i64| it % 3 > 0), key)
                .map(pair)
        },
    ];
    for seed in 0..24 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let keys = [8, 60, 300][seed as usize % 3];
        let builder = app(keys)
            .intercept(undo::record_rows(
                |db: &mut Db| &mut db.rows,
                |it: &Change<Db>| it.0.then(|| Edit::new("")),
            ))
            .intercept(interceptor::validate(|db: &Db| if db.is_bad { Err("no") } else { Ok(()) }));
        let store = with_errors(builder).0.start();
        let readers = chains.map(|chain| store.subscribe(chain()));
        let entries = chains.map(|chain| store.subscribe(chain().at(3)));
        let _listeners: Vec<_> = entries.iter().step_by(2).map(|it| it.on_change(|| {})).collect();
        let mut old = store.db().clone();
        for step in 0..150 {
            let (a, b, kind) = (rng.u32(..keys), rng.u32(..keys), rng.u8(..14));
            match kind {
                12 => old = store.replace_db(old).ok().unwrap(),
                _ => store.dispatch_sync(Change(
                    kind < 7 && rng.bool(),
                    Box::new(move |db| match kind {
                        0 | 1 | 13 => db.rows.push(a, b.into()),
                        2 => drop(db.rows.remove(&a)),
                        3 => db.rows.swap(&a, &b),
                        4 => {
                            (0..28).for_each(|it| db.rows.move_before(&((a + it) % keys), Some(&b)))
                        }
                        5 => db.rows.push_front(a, a.into()),
                        6 => (0..28).for_each(|it| db.rows.push((a + it) % keys, b.into())),
                        7 | 8 => db.rows.undo(),
                        9 => db.rows.redo(),
                        10 => {
                            *db.rows = db.eval(
                                rows.filter((|it: &i64, b: &u32| *it != i64::from(*b), b))
                                    .sort_by_key(class),
                            )
                        }
                        _ => (db.is_bad, _) = (true, db.rows.remove(&a)),
                    }),
                )),
            }
            for (index, chain) in chains.iter().enumerate().filter(|_| rng.u8(..3) > 0) {
                let (expected, got) = (store.db().eval(chain()), readers[index].get());
                let case = format!("seed {seed} step {step} chain {index}");
                assert!(got.iter().eq(expected.iter()), "{case}");
                assert_eq!(*entries[index].get(), expected.get(&3).copied(), "{case}");
                assert_eq!(got.position(&a), expected.keys().position(|it| *it == a), "{case}");
                let (x, y) = (a as usize, b as usize);
                assert!(got.range(x..y).rev().eq(expected.iter().take(y).skip(x).rev()), "{case}");
            }
        }
    }
}

#[test]
fn chains_follow_crowded_gaps_and_reloads() {
    fn third(value: &i64) -> i64 {
        value / 3
    }
    fn parity(value: &i64) -> i64 {
        value % 2
    }
    for seed in 0..6 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut model: Vec<(u32, i64)> = (0..60).map(|id| (id, rng.i64(0..12))).collect();
        let mut table: Rows = model.iter().copied().collect();
        let store = app(0).start();
        let sorted = store.subscribe(rows.sort_by_key(third));
        let values = store.subscribe(rows.sort_by_key(third).window(5..40).values());
        let odd = store.subscribe(rows.group_by(parity).group(1).sort_by_key(third));
        let sums = store.subscribe(rows.group_by(parity).sum_each(own));
        let mut gap = 30;
        for id in 100..700 {
            let at = rng.usize(..model.len());
            match rng.u8(..100) {
                0 => table = model.iter().copied().collect(),
                1 => gap = at,
                2..15 => {
                    model[at].1 = rng.i64(0..12);
                    table.push(model[at].0, model[at].1);
                }
                15..30 => _ = table.remove(&model.remove(at).0),
                _ => {
                    gap = gap.min(model.len() - 1);
                    let value = rng.i64(3..6);
                    table.push(id, value);
                    table.move_before(&id, Some(&model[gap].0));
                    model.insert(gap, (id, value));
                    gap += usize::from([false, true, rng.bool()][seed as usize % 3]);
                }
            }
            let pairs = |it: &Rows| it.iter().map(|(k, v)| (*k, *v)).collect::<Vec<_>>();
            assert_eq!(pairs(&table), model);
            let next = table.clone();
            change(&store, move |db| *db.rows = next);
            if rng.u8(..4) == 0 {
                continue;
            }
            let mut due = model.clone();
            due.sort_by_key(|it| third(&it.1));
            assert_eq!(pairs(&sorted.get()), due);
            assert!(values.get().iter().eq(due.iter().skip(5).take(35).map(|it| &it.1)));
            due.retain(|it| it.1 % 2 == 1);
            let group = odd.get();
            assert_eq!(pairs(&group), due);
            assert!(due.iter().enumerate().all(|(at, it)| group.position(&it.0) == Some(at)));
            assert_eq!(sums.get().get(&1), Some(&due.iter().map(|it| it.1).sum()));
        }
    }
}
