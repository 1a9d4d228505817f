use leptos_domino::{Now, Random, prelude::*};

#[derive(Debug)]
struct Double(u8);

impl Cofx for Double {
    type Value = u8;

    fn read(&self) -> u8 {
        self.0 * 2
    }
}

#[derive(Default)]
struct Samples(Vec<(Timestamp, u64, Uuid, u8)>);

impl App for Samples {
    type Event = ();

    fn handle(&mut self, (): (), cx: &Coeffects) -> Effects<()> {
        self.0.push((cx.now(), cx.get(Random), cx.uuid(), cx.get(Double(2))));
        Effects::none()
    }
}

#[test]
fn the_real_sources_give_the_time_and_fresh_values() {
    let cx = Coeffects::new();
    assert!(cx.now() > Timestamp::from_millis(1_700_000_000_000));
    assert_ne!(cx.uuid(), cx.uuid());
    assert_eq!(cx.uuid().get_version_num(), 4);
    assert_ne!(cx.get(Random), cx.get(Random));
}

#[test]
fn random_numbers_stay_in_range_at_both_extremes() {
    let [low, high] = [0, u64::MAX].map(|bits| Coeffects::new().with(move |_: &Random| bits));
    assert_eq!((low.random(), low.random_in(3..7)), (0.0, 3));
    assert_eq!((high.random() < 1.0, high.random_in(3..7), high.random_in(5..5)), (true, 6, 5));
}

#[test]
fn a_test_store_gives_the_same_values_in_every_run() {
    let run = || {
        let mut test = Store::builder(Samples::default()).test();
        test.send(());
        test.advance(Duration::from_secs(2));
        test.send(());
        test.db().0.clone()
    };
    let samples = run();
    assert_eq!(samples, run());
    assert_eq!(samples[1].0 - samples[0].0, Duration::from_secs(2));
    assert_ne!(samples[0].1, samples[1].1);
    assert_eq!((samples[1].2, samples[1].3), (Uuid::from_u128(2), 4));
}

#[test]
fn any_source_can_be_replaced() {
    let mut test = Store::builder(Samples::default())
        .reg_cofx(|_: &Now| Timestamp::from_millis(5))
        .reg_cofx(|double: &Double| double.0 + 40)
        .test();
    test.send(());
    let (now, _, _, own) = test.db().0[0];
    assert_eq!((now.as_millis(), own), (5, 42));
}

#[test]
fn a_played_value_that_does_not_fit_gives_way_to_the_next_tape_and_all_record_in_order() {
    use std::{cell::RefCell, rc::Rc};

    use serde_json::{Value, json};

    struct Playing(Value, Rc<RefCell<Vec<[Value; 2]>>>);

    impl leptos_domino::Tape for Playing {
        fn play(&self, cofx: &str) -> Option<Value> {
            (cofx == "Double(2)").then(|| self.0.clone())
        }

        fn record(&self, cofx: &str, value: &Value) {
            self.1.borrow_mut().extend(self.play(cofx).map(|own| [own, value.clone()]));
        }
    }

    let (log, played) = (Rc::default(), [json!("nine"), json!(9), json!(7)]);
    let tapes = played.clone().map(|value| Rc::new(Playing(value, Rc::clone(&log))));
    let builder = Store::builder(Samples::default());
    let mut test = tapes.into_iter().fold(builder, |builder, it| builder.tape_cofx(it)).test();
    test.send(());
    assert_eq!(test.db().0[0].3, 9);
    assert_eq!(log.take(), played.map(|own| [own, json!(9)]));
}
