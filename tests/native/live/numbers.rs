use std::cmp::Reverse;

use fastrand::Rng;
use leptos_domino::{Value, live::Collection, prelude::*};

struct Numbers<N>(Table<u32, N>);

impl<N: Value + Clone + std::fmt::Debug> App for Numbers<N> {
    type Event = (u32, N);

    fn handle(&mut self, (key, number): (u32, N), _: &Coeffects) -> Effects<(u32, N)> {
        self.0.push(key, number);
        Effects::none()
    }
}

fn of<N>(numbers: impl IntoIterator<Item = N>) -> Numbers<N> {
    Numbers((0..).zip(numbers).collect())
}

fn all<N>(db: &Numbers<N>) -> &Table<u32, N> {
    &db.0
}

fn sum(numbers: &[f64]) -> f64 {
    of(numbers.iter().copied()).eval(all.sum(|it: &f64| *it))
}

#[test]
fn a_sum_of_floats_has_no_memory_of_what_was_in_it() {
    let store = Store::builder(of([0.1, 0.2])).start();
    let total = store.subscribe(all.sum(|it: &f64| *it));
    for passing in [1e300, -f64::MAX, f64::INFINITY, f64::NAN, 5e-324] {
        store.dispatch_sync((7, passing));
        assert_eq!(total.get().to_string(), (0.1 + 0.2 + passing).to_string());
        store.dispatch_sync((7, 0.0));
        assert_eq!(*total.get(), 0.1 + 0.2);
    }
}

#[test]
fn a_sum_of_floats_is_rounded_once() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..5000 {
        // The sum of two is rounded once by the processor too.
        let a = f64::from_bits(rng.u64(..) >> (rng.u8(..4) * 4));
        let b =
            f64::from_bits(a.to_bits() ^ rng.u64(..) >> rng.u8(..12)) * f64::from(rng.i8(-1..2));
        let other = f64::from_bits(rng.u64(..) >> 2);
        let (got, expected) = (sum(&[a, other, b, -other]), a + b);
        assert!(got == expected || got.is_nan() && expected.is_nan(), "{a:e} + {b:e} = {got:e}");
    }
    assert_eq!(sum(&[0.1; 10]), 1.0);
    assert_eq!(sum(&[f64::MAX, f64::MAX, -f64::MAX]), f64::MAX);
    assert_eq!(sum(&[f64::MAX, f64::MAX]), f64::INFINITY);
    assert!(sum(&[f64::INFINITY, f64::NEG_INFINITY]).is_nan());
    assert_eq!(of([0.5_f32, 0.25]).eval(all.sum(|it: &f32| *it)), 0.75);
    assert_eq!(of([16_777_216.0, 1.0, 1e-10]).eval(all.sum(|it: &f32| *it)), 16_777_218.0);
}

#[test]
fn a_sum_of_integers_stops_at_the_limit_and_comes_back() {
    let store = Store::builder(of([200_u8, 100])).start();
    let total = store.subscribe(all.sum(|it: &u8| *it));
    assert_eq!(*total.get(), 255);
    store.dispatch_sync((0, 1));
    assert_eq!(*total.get(), 101);
}

#[test]
fn a_nan_sorts_last_and_is_neither_least_nor_greatest() {
    let (db, own) = (of([2.0, f64::NAN, -1.0, f64::NAN, 7.0]), |it: &f64| *it);
    assert!(db.eval(all.sort_by_key(own)).keys().eq(&[2, 0, 4, 1, 3]));
    assert!(db.eval(all.sort_by_key(|it: &f64| Reverse(*it))).keys().eq(&[4, 0, 2, 1, 3]));
    assert_eq!((db.eval(all.min(own)), db.eval(all.max(own))), (Some(-1.0), Some(7.0)));
    assert_eq!(of([f64::NAN]).eval(all.max(own)), None);
}

#[test]
fn the_operators_leave_the_methods_of_numbers_and_iterators_alone() {
    assert_eq!(
        (
            std::hint::black_box(1).max(2),
            2.5_f64.min(1.0),
            (1..4).map(|it| it * 2).filter(|it| *it > 2).count()
        ),
        (2, 1.0, 2)
    );
}

#[test]
fn a_sum_stays_right_when_a_row_changes_in_what_its_equality_leaves_out() {
    /// Equal by its version, as a row from a server may be.
    #[derive(Clone, Debug)]
    struct Line {
        version: u32,
        cents: i64,
    }
    impl PartialEq for Line {
        fn eq(&self, other: &Self) -> bool {
            self.version == other.version
        }
    }
    struct Lines(Table<u32, Line>);
    impl App for Lines {
        type Event = Vec<(u32, Line)>;

        fn handle(&mut self, lines: Self::Event, _: &Coeffects) -> Effects<Self::Event> {
            self.0.extend(lines);
            Effects::none()
        }
    }
    fn lines(db: &Lines) -> &Table<u32, Line> {
        &db.0
    }
    let line = |version, cents| Line { version, cents };
    let store = Store::builder(Lines([(1, line(0, 10))].into_iter().collect())).start();
    let total = store.subscribe(lines.sum(|it: &Line| it.cents));
    assert_eq!(*total.get(), 10);
    store.dispatch_sync(vec![(1, line(0, 50)), (2, line(0, 0))]);
    total.get();
    store.dispatch_sync(vec![(1, line(1, 70))]);
    assert_eq!(*total.get(), 70);
}
