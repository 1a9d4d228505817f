use leptos_domino::{prelude::*, testing::TestStore, virtual_list::ScrollTo};

use crate::{
    app::{Column, Db, Event, GRID, app},
    sale::Sale,
    subs,
};

fn rename(test: &mut TestStore<Db>, id: u32, product: &str) {
    for event in [Event::Edit(id), Event::Draft(product.into()), Event::Save(id)] {
        test.send(event);
    }
}

#[test]
fn the_rows_and_the_totals_follow_the_feed() {
    let mut test = app(2000).test();
    let (shown, totals) =
        (test.store().subscribe(subs::shown), test.store().subscribe(subs::totals()));
    for event in
        [Event::Filter(" KETTLE".into()), Event::Sort(Column::Units), Event::Sort(Column::Units)]
    {
        test.send(event);
    }
    let before = totals.get();
    test.send(Event::Feed(true));
    for _ in 0..50 {
        test.advance(Duration::from_millis(20));
        let db = test.db();
        let mut kettles: Vec<_> =
            db.sales.values().filter(|it| it.product.contains("kettle")).collect();
        kettles.sort_by_key(|sale| std::cmp::Reverse(sale.units));
        assert!(shown.get().values().eq(kettles.iter().copied()));
        let north = kettles.iter().filter(|it| it.region == "North").map(|it| it.cents()).sum();
        assert_eq!(totals.get().get("North"), Some(&north));
    }
    assert_ne!(totals.get(), before);
    test.send(Event::Feed(false));
}

#[test]
fn a_second_of_the_feed_is_a_thousand_changes() {
    let mut test = app(50_000).test();
    test.send(Event::Feed(true));
    test.advance(Duration::from_secs(1));
    test.send(Event::Feed(false));
    let changed =
        test.db().sales.iter().filter(|(id, sale)| **sale != Sale::generated(**id)).count();
    assert!((970..=1000).contains(&changed), "{changed}");
}

#[test]
fn undo_takes_back_a_new_name_and_leaves_what_the_feed_did() {
    let mut test = app(20).test();
    rename(&mut test, 7, "Teapot");
    test.send(Event::Feed(true));
    test.advance(Duration::from_secs(1));
    test.send(Event::Feed(false));
    let mut expected = test.get(subs::sales);
    expected.push(7, Sale::generated(7));
    test.send(Event::Undo);
    assert_eq!(test.get(subs::sales), expected);
}

#[test]
fn a_submitted_row_is_shown_by_an_effect() {
    let mut test = app(20).test();
    test.send(Event::Submit(7));
    assert_eq!(*test.expect::<ScrollTo<u32>>(), ScrollTo::new(GRID, 7));
}
