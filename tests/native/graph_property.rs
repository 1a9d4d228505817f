//! Random graphs under random events, mounts and unmounts, against a model without any caching.

use std::{
    cell::{Cell, RefCell},
    collections::BTreeMap,
    rc::Rc,
};

use fastrand::Rng;
use leptos_domino::prelude::*;

const NODES: u8 = 24;
const INPUTS: u8 = 4;

#[derive(Clone, Default)]
struct Db {
    cells: [u8; INPUTS as usize],
    rows: Table<u8, u8>,
}

#[derive(Debug)]
enum Event {
    Cell(u8, u8),
    Put(u8, u8),
    Remove(u8),
    Swap(u8, u8),
    Restore(Table<u8, u8>),
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
        match event {
            Event::Cell(index, value) => self.cells[usize::from(index)] = value,
            Event::Put(key, value) => self.rows.push(key, value),
            Event::Remove(key) => drop(self.rows.remove(&key)),
            Event::Swap(a, b) => self.rows.swap(&a, &b),
            Event::Restore(rows) => self.rows = rows,
        }
        Effects::none()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Read {
    Cell(u8),
    Row(u8),
    Node(u8),
    Is(u8, u8),
}

/// What node `id` of graph `seed` computes. Which second value it reads depends on the first.
fn formula(seed: u64, id: u8, mut read: impl FnMut(Read) -> u8) -> u8 {
    let mut rng = Rng::with_seed(seed * 100 + u64::from(id));
    let [condition, then, otherwise] =
        [(); 3].map(|()| match rng.u8(..if id == 0 { 2 } else { 6 }) {
            0 => Read::Cell(rng.u8(..INPUTS)),
            1 => Read::Row(rng.u8(..INPUTS)),
            2 => Read::Is(rng.u8(..id), rng.u8(..3)),
            _ => Read::Node(rng.u8(..id)),
        });
    let first = read(condition);
    (first + read(if first == 0 { then } else { otherwise })) % 3
}

/// The value of node `id`, and in `needed` what each node on the way to it reads.
fn model(db: &Db, seed: u64, id: u8, needed: &mut BTreeMap<u8, Vec<u8>>) -> u8 {
    let mut inputs = Vec::new();
    let value = formula(seed, id, |read| {
        inputs.push(match read {
            Read::Cell(index) => db.cells[usize::from(index)],
            Read::Row(key) => db.rows.get(&key).map_or(0, |value| value + 1),
            Read::Node(other) => model(db, seed, other, needed),
            Read::Is(other, value) => u8::from(model(db, seed, other, needed) == value),
        });
        inputs[inputs.len() - 1]
    });
    needed.insert(id, inputs);
    value
}

thread_local!(static RUNS: RefCell<Vec<u8>> = RefCell::default());

fn cell(db: &Db, index: u8) -> u8 {
    db.cells[usize::from(index)]
}

fn rows(db: &Db) -> &Table<u8, u8> {
    &db.rows
}

fn node(q: &Query<Db>, (seed, id): (u64, u8)) -> u8 {
    RUNS.with_borrow_mut(|runs| runs.push(id));
    formula(seed, id, |read| match read {
        Read::Cell(index) => *q.get(cell.with(index)),
        Read::Row(key) => q.get(rows.at(key)).map_or(0, |value| value + 1),
        Read::Node(other) => *q.get(node.with((seed, other))),
        Read::Is(other, value) => u8::from(*q.get(node.with((seed, other)).is(value))),
    })
}

#[test]
fn live_subscriptions_equal_a_fresh_evaluation_and_none_runs_needlessly() {
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let store = Store::builder(Db::default()).start();
        // What each mounted view shows: it reads only when it is told to.
        let mut mounted = Vec::<(u8, Rc<Cell<u8>>, leptos_domino::Listener)>::new();
        let mut snapshots = vec![Table::new()];
        let mut before = BTreeMap::new();

        for step in 0..80 {
            match rng.u8(..5) {
                0 => {
                    let id = rng.u8(..NODES);
                    let reader = store.subscribe(node.with((seed, id)));
                    let shown = Rc::new(Cell::new(*reader.get()));
                    let view = shown.clone();
                    let listener = reader.clone().on_change(move || {
                        assert_ne!(view.replace(*reader.get()), *reader.get(), "told of no change");
                    });
                    mounted.push((id, shown, listener));
                }
                1 if !mounted.is_empty() => drop(mounted.swap_remove(rng.usize(..mounted.len()))),
                _ => {
                    for _ in 0..rng.u8(1..4) {
                        let (a, b) = (rng.u8(..INPUTS), rng.u8(..3));
                        store.dispatch(match rng.u8(..7) {
                            0..3 => Event::Cell(a, b),
                            3 => Event::Put(a, b),
                            4 => Event::Remove(a),
                            5 => Event::Swap(a, b),
                            _ => Event::Restore(rng.choice(&snapshots).unwrap().clone()),
                        });
                    }
                    store.drain();
                    snapshots.push(store.db().rows.clone());
                }
            }

            let mut needed = BTreeMap::new();
            for (id, shown, _) in &mounted {
                assert_eq!(
                    shown.get(),
                    model(&store.db(), seed, *id, &mut needed),
                    "seed {seed}, step {step}"
                );
            }
            let mut ran = RUNS.take();
            ran.sort_unstable();
            let due: Vec<u8> =
                needed.keys().filter(|id| before.get(*id) != needed.get(*id)).copied().collect();
            assert_eq!(ran, due, "seed {seed}, step {step}");
            before = needed;
        }
        mounted.clear();
        assert_eq!(store.subscription_count(), 0, "seed {seed}");
    }
}
