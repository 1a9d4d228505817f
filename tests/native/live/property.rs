use std::{cell::Cell, cmp::Reverse, collections::BTreeMap, fmt::Debug, rc::Rc};

use fastrand::Rng;
use leptos_domino::{
    Listener, Value,
    live::{Collection, Live},
    prelude::*,
};

use super::*;

type Rows = Vec<(u32, Item)>;

#[derive(Clone, Copy, Debug)]
enum Op {
    Filter(i32),
    /// By an argument that is in the db.
    Limited,
    Map(i32),
    Sort(i32),
    SortFalling,
    Window(usize, usize),
    Group(Option<u8>),
    Join,
}

fn is_kept(item: &Item, modulus: &i32) -> bool {
    item.size % modulus != 0
}

fn rounded(item: &Item, step: &i32) -> Item {
    Item { size: item.size / step, ..*item }
}

fn with_owner(item: &Item, owner: Option<&char>) -> Item {
    Item { size: item.size + owner.map_or(0, |it| *it as i32), ..*item }
}

fn limited(q: &Query<Db>) -> Table<u32, Item> {
    q.get(items.filter((is_kept, 2 + *q.get(|db: &Db| db.limit)))).clone()
}

fn pairs<K: Clone, V: Clone>(table: &Table<K, V>) -> Vec<(K, V)> {
    table.iter().map(|(key, value)| (key.clone(), value.clone())).collect()
}

impl Op {
    fn random(rng: &mut Rng) -> Self {
        match rng.u8(..9) {
            0 | 1 => Self::Filter(rng.i32(2..6)),
            2 => Self::Map(rng.i32(1..4)),
            3 | 4 => Self::Sort(rng.i32(1..9)),
            5 => Self::SortFalling,
            6 => Self::Window(rng.usize(..10), rng.usize(5..200)),
            7 => Self::Group(rng.bool().then_some(1)),
            _ => Self::Join,
        }
    }

    fn live(self, rows: Live<Db, Table<u32, Item>>) -> Live<Db, Table<u32, Item>> {
        match self {
            Self::Filter(modulus) => rows.filter((is_kept, modulus)),
            Self::Limited => limited.window(..),
            Self::Map(step) => rows.map((rounded, step)),
            Self::Sort(step) => rows.sort_by_key((|it: &Item, step: &i32| it.size / step, step)),
            Self::SortFalling => {
                rows.sort_by_key(|id: &u32, it: &Item| Reverse((it.owner, id % 3)))
            }
            Self::Window(start, end) => rows.window(start..end),
            Self::Group(owner) => rows.group_by(|it: &Item| it.owner).group(owner),
            Self::Join => rows
                .join(owners.sort_by_key(|name: &char| *name), |it: &Item| it.owner)
                .map(|(it, owner): &(std::sync::Arc<Item>, Option<std::sync::Arc<char>>)| {
                    with_owner(it, owner.as_deref())
                }),
        }
    }

    fn plain(self, db: &Db, mut rows: Rows) -> Rows {
        match self {
            Self::Filter(modulus) => rows.retain(|(_, it)| is_kept(it, &modulus)),
            Self::Limited => rows.retain(|(_, it)| is_kept(it, &(2 + db.limit))),
            Self::Map(step) => rows.iter_mut().for_each(|(_, it)| *it = rounded(it, &step)),
            Self::Sort(step) => rows.sort_by_key(|(_, it)| it.size / step),
            Self::SortFalling => rows.sort_by_key(|(id, it)| Reverse((it.owner, id % 3))),
            Self::Window(start, end) => return rows.into_iter().take(end).skip(start).collect(),
            Self::Group(owner) => rows.retain(|(_, it)| it.owner == owner),
            Self::Join => rows.iter_mut().for_each(|(_, it)| {
                *it = with_owner(it, it.owner.and_then(|owner| db.owners.get(&owner)));
            }),
        }
        rows
    }
}

fn random_item(rng: &mut Rng) -> Item {
    Item { size: rng.i32(-5..40), owner: (rng.u8(..4) > 0).then(|| rng.u8(..3) * rng.u8(1..4)) }
}

fn act(db: &mut Db, rng: &mut Rng, keys: u32) {
    let (key, other) = (rng.u32(..keys), rng.u32(..keys));
    match rng.u8(..30) {
        0..9 => db.items.push(key, random_item(rng)),
        9 => db.items.push_front(key, random_item(rng)),
        10..13 => drop(db.items.remove(&key)),
        13..16 => db.items.move_before(&key, rng.bool().then_some(&other)),
        16 => db.items.swap(&key, &other),
        // Enough to use up a gap, in the table and in what is sorted.
        17 => (0..30).for_each(|_| db.items.move_before(&rng.u32(..keys), Some(&other))),
        18 => (0..30).for_each(|_| db.items.push(rng.u32(..keys), Item { size: 7, owner: None })),
        19 | 20 => db.items.undo(),
        21 => db.items.redo(),
        22 => *db.items = pairs(&db.items).into_iter().skip(rng.usize(..2)).collect(),
        23 => *db.items = (0..keys).map(|_| (rng.u32(..keys), random_item(rng))).collect(),
        24 => db.items.sort_by(|a, b| a.1.owner.cmp(&b.1.owner)),
        25 => db.items.update_all(|_, it| it.size += i32::from(rng.u8(..9) == 0)),
        26 => db.limit = rng.i32(0..3),
        27 => drop(db.owners.remove(&rng.u8(..4))),
        _ => db.owners.push(rng.u8(..4), rng.lowercase()),
    }
}

/// Compares a subscription with what it should be, and checks that it tells of just the changes.
struct Check(Box<Compare>, #[expect(dead_code)] Listener);

type Compare = dyn FnMut(&Db, &Rows, &str);

fn check<T: Value + Clone, P: PartialEq + Debug + 'static>(
    store: &Store<Db>,
    live: Live<Db, T>,
    read: fn(&T) -> P,
    plain: fn(&Rows) -> P,
) -> Check {
    let (reader, is_told) = (store.subscribe(live.clone()), Rc::new(Cell::new(false)));
    let (told, mut last) = (is_told.clone(), read(&reader.get()));
    let listener = reader.on_change(move || told.set(true));
    let mut step = 0;
    let compare = move |db: &Db, rows: &Rows, case: &str| {
        let expected = plain(rows);
        assert_eq!(is_told.take(), expected != last, "{case}");
        assert_eq!(read(&reader.get()), expected, "{case}");
        step += 1;
        if step % 20 == 0 {
            assert_eq!(read(&db.eval(live.clone())), expected, "{case}");
        }
        last = expected;
    };
    Check(Box::new(compare), listener)
}

fn groups(rows: &Rows) -> Vec<(i32, Rows)> {
    let mut groups = BTreeMap::<i32, Rows>::new();
    rows.iter().for_each(|row| groups.entry(row.1.size / 2).or_default().push(row.clone()));
    groups.into_iter().collect()
}

fn checks(store: &Store<Db>, chain: &Live<Db, Table<u32, Item>>) -> [Check; 8] {
    let (rows, size) = (|| chain.clone(), |it: &Item| it.size);
    let grouped = || rows().group_by(|it: &Item| it.size / 2);
    [
        check(store, rows(), pairs, Rows::clone),
        check(store, rows().count(), usize::clone, Rows::len),
        check(store, rows().sum(size), i32::clone, |it| it.iter().map(|it| it.1.size).sum()),
        check(store, rows().min(size), Option::clone, |it| it.iter().map(|it| it.1.size).min()),
        check(store, rows().max(size), Option::clone, |it| it.iter().map(|it| it.1.size).max()),
        check(
            store,
            rows().values(),
            |it| it.iter().cloned().collect::<Vec<_>>(),
            |it| it.iter().map(|it| it.1.clone()).collect(),
        ),
        check(
            store,
            grouped(),
            |it| it.iter().map(|(name, rows)| (*name, pairs(rows))).collect(),
            groups,
        ),
        check(store, grouped().sum_each(size), pairs, |rows| {
            let sum = |rows: Rows| rows.iter().map(|it| it.1.size).sum();
            groups(rows).into_iter().map(|(name, rows)| (name, sum(rows))).collect()
        }),
    ]
}

#[test]
fn every_chain_is_the_plain_computation_and_tells_of_just_its_changes() {
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let (store, keys) = (start(rng.u32(..80)), [5, 40, 200][seed as usize % 3]);
        let mut ops: Vec<Op> = (0..rng.u8(1..5)).map(|_| Op::random(&mut rng)).collect();
        ops.splice(..0, rng.bool().then_some(Op::Limited));
        let chain = ops.iter().fold(items.window(..), |rows, op| op.live(rows));
        let (mut checks, reader) = (checks(&store, &chain), store.subscribe(chain.clone()));
        for step in 0..100 {
            let mut own = rng.fork();
            change(&store, move |db| (0..own.u8(1..3)).for_each(|_| act(db, &mut own, keys)));
            let (db, case) = (store.db(), format!("seed {seed}, step {step}, {ops:?}"));
            let rows = ops.iter().fold(pairs(&db.items), |rows, op| op.plain(&db, rows));
            checks.iter_mut().for_each(|check| check.0(&db, &rows, &case));

            // At first no key is looked up, so that the table has no index.
            for key in (0..keys).filter(|key| step > 30 && key % 7 == step % 7) {
                assert_eq!(
                    reader.get().position(&key),
                    rows.iter().position(|it| it.0 == key),
                    "{case}"
                );
            }
        }
        drop((checks, reader));
        change(&store, |_| {});
        assert_eq!(store.subscription_count(), 0);
    }
}

#[test]
fn a_derived_table_can_be_changed_like_any_other() {
    for (seed, op) in (0..40)
        .zip([Op::Filter(2), Op::Sort(3), Op::Window(5, 30), Op::Group(Some(1))].iter().cycle())
    {
        let derived = start(200).db().eval(op.live(items.window(..)));
        let own = pairs(&derived).into_iter().collect();
        let mut dbs = [derived, own].map(|it| Db { items: Undoable::new(it), ..Db::default() });
        for step in 0..60 {
            dbs.iter_mut().for_each(|db| act(db, &mut Rng::with_seed(seed * 100 + step), 200));
            assert_eq!(pairs(&dbs[0].items), pairs(&dbs[1].items), "seed {seed}");
        }
    }
}
