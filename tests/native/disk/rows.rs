use leptos_domino::{
    persist::PersistError,
    storage::StorageError,
    testing::{FakeDatabase, TestStore},
};

use super::app::*;

fn two_tabs(disk: &FakeDatabase) -> [TestStore<Db>; 2] {
    let mut first = tab(disk);
    (1..4).for_each(|id| first.send(put(id, "")));
    [first, tab(disk)]
}

/// Neither tab hears of the other's events before its own.
fn at_once(disk: &FakeDatabase, tabs: &mut [TestStore<Db>; 2], events: [Event; 2]) -> String {
    disk.set_paused(true);
    tabs.iter_mut().zip(events).for_each(|(tab, event)| tab.send(event));
    disk.set_paused(false);
    settle(&[&tabs[0], &tabs[1]]);
    assert_eq!([shown(&tabs[1]), shown(&tab(disk))], [shown(&tabs[0]), shown(&tabs[0])]);
    shown(&tabs[0])
}

#[test]
fn a_save_writes_only_the_rows_that_changed() {
    let disk = FakeDatabase::new();
    let mut test = tab(&disk);
    test.send(Event::Fill(20_000));
    for event in [put(7, "x"), Event::Move(19_000, Some(3)), Event::Remove(5), put(50_000, "y")] {
        let before = disk.write_count();
        test.send(event);
        assert_eq!(disk.write_count() - before, 1);
    }
    let before = disk.write_count();
    assert_eq!((shown(&tab(&disk)), disk.write_count()), (shown(&test), before));
}

#[test]
fn edits_before_the_load_are_kept_and_the_status_says_how_far_it_is() {
    let disk = FakeDatabase::new();
    tab(&disk).send(put(1, "old"));
    disk.set_paused(true);
    let mut test = tab(&disk);
    test.send(put(2, "early"));
    assert!(!test.db().status.is_loaded);
    disk.set_paused(false);
    assert!(test.db().status.is_loaded && test.db().status.is_saved);
    assert_eq!(shown(&tab(&disk)), "2early 1old");

    disk.set_paused(true);
    test.send(put(1, "new"));
    assert!(!test.db().status.is_saved);
    disk.set_paused(false);
    assert!(test.db().status.is_saved);
}

#[test]
fn tabs_merge_by_row() {
    for (events, expected) in [
        ([put(1, "a"), put(2, "b")], "1a 2b 3"),
        ([put(1, "a"), put(1, "b")], "1b 2 3"),
        ([Event::Remove(1), put(1, "b")], "2 3"),
        ([put(1, "a"), Event::Remove(1)], "2 3"),
        ([Event::Remove(1), Event::Move(1, None)], "2 3"),
        ([put(1, "a"), Event::Move(1, None)], "2 3 1a"),
        ([Event::Move(1, None), put(1, "b")], "2 3 1b"),
        ([Event::Remove(3), put(4, "b")], "1 2 4b"),
        ([put(2, "a"), Event::Reverse], "3 2a 1"),
    ] {
        let disk = FakeDatabase::new();
        assert_eq!(at_once(&disk, &mut two_tabs(&disk), events), expected);
    }
}

#[test]
fn a_merge_gets_the_row_that_both_knew() {
    let (disk, merge) =
        (FakeDatabase::new(), |base: Option<&Note>, mine: &Note, theirs: &Note| Note {
            text: format!("({}|{}|{})", base.map_or("-", |it| &it.text), mine.text, theirs.text),
            weight: 0.0,
        });
    let mut tabs = [(); 2].map(|()| open(without_rows().with(rows!().merge(merge)), &disk));
    assert_eq!(at_once(&disk, &mut tabs, [put(1, "a"), put(1, "b")]), "1(-|b|a)");
    assert_eq!(at_once(&disk, &mut tabs, [put(1, "c"), put(1, "d")]), "1((-|b|a)|d|c)");
}

#[test]
fn undo_leaves_the_other_tabs_rows_alone() {
    let disk = FakeDatabase::new();
    let mut tabs = two_tabs(&disk);
    at_once(&disk, &mut tabs, [Event::Remove(2), put(4, "b")]);
    tabs[0].send(Event::Undo);
    assert_eq!(shown(&tabs[1]), "1 2 3 4b");
}

#[test]
fn a_tab_that_has_slept_through_more_than_the_log_catches_up() {
    let disk = FakeDatabase::new();
    let [mut busy, asleep] = two_tabs(&disk);
    busy.send(Event::Remove(2));
    (0..600).for_each(|count| busy.send(put(3, &count.to_string())));
    assert_eq!(shown(&asleep), "1 3599");
    assert!(disk.records(DISK).len() < 300);
}

#[test]
fn a_full_or_blocked_database_is_trouble_until_the_next_change_is_saved() {
    let upsets: [fn(&FakeDatabase, bool); 2] =
        [|disk, on| disk.set_quota(on.then_some(0)), FakeDatabase::set_blocked];
    for upset in upsets {
        let disk = FakeDatabase::new();
        let mut test = tab(&disk);
        upset(&disk, true);
        test.send(put(1, "a"));
        assert!(
            matches!(test.db().status.trouble, Some(PersistError::Storage(_)))
                && !test.db().status.is_saved
        );
        upset(&disk, false);
        test.send(put(2, "b"));
        assert_eq!((test.db().status.trouble.clone(), shown(&tab(&disk))), (None, "1a 2b".into()));
    }
}

#[test]
fn after_an_eviction_the_next_change_writes_all_rows_again() {
    let disk = FakeDatabase::new();
    let [mut first, second] = two_tabs(&disk);
    disk.set_records(DISK, Default::default());
    first.page(leptos_domino::page::PageEvent::Shown);
    assert_eq!(first.db().status.trouble, Some(PersistError::Storage(StorageError::Evicted)));
    tab(&disk).send(put(9, "fresh"));
    settle(&[&first, &second]);
    assert_eq!([shown(&first), shown(&second), shown(&tab(&disk))], ["1 2 3 9fresh"; 3]);
    assert_eq!(first.db().status.trouble, None);
}

#[test]
fn erasing_empties_every_tab_and_keeps_what_is_added_afterwards() {
    let disk = FakeDatabase::new();
    let [mut first, mut second] = two_tabs(&disk);
    disk.set_paused(true);
    first.send(Event::Erase);
    first.send(put(7, "later"));
    second.send(put(1, "secret"));
    disk.set_paused(false);
    settle(&[&first, &second]);
    assert_eq!([shown(&first), shown(&second)], ["7later"; 2]);
    assert!(!format!("{:?}", disk.records(DISK)).contains("secret"));
}

#[test]
fn a_row_without_a_json_form_keeps_its_last_save_and_holds_up_no_other() {
    let disk = FakeDatabase::new();
    let [mut test, _] = two_tabs(&disk);
    test.send(Event::Weigh(1, f64::NAN));
    test.send(put(2, "b"));
    assert!(matches!(
        test.db().status.trouble,
        Some(PersistError::Storage(StorageError::Encode(_)))
    ));
    assert_eq!((shown(&tab(&disk)), test.db().status.is_saved), ("1 2b 3".into(), false));
    test.send(Event::Weigh(1, 2.0));
    assert!(test.db().status.is_saved);
}

#[test]
fn three_tabs_come_to_agree_and_lose_no_edit_to_a_row_of_their_own() {
    for seed in 0..60 {
        let (mut rng, disk) = (fastrand::Rng::with_seed(seed), FakeDatabase::new());
        let (mut tabs, mut expected) =
            ([(); 3].map(|()| tab(&disk)), std::collections::BTreeMap::new());
        for step in 0..80 {
            let index = rng.usize(..3);
            let own = rng.u32(..6) * 3 + index as u32;
            match rng.u8(..9) {
                0 => {
                    tabs[index].send(Event::Remove(own));
                    expected.remove(&own);
                }
                1 | 2 => {
                    tabs[index].send(Event::Move(rng.u32(..18), rng.bool().then(|| rng.u32(..18))))
                }
                3 => tabs[index].send(Event::Reverse),
                4 => disk.set_paused(rng.bool()),
                5 => disk.set_blocked(rng.u8(..3) == 0),
                _ => {
                    tabs[index].send(put(own, &format!("s{step}")));
                    expected.insert(own, format!("s{step}"));
                }
            }
        }
        disk.set_blocked(false);
        disk.set_paused(false);
        tabs.iter_mut().for_each(|tab| tab.page(leptos_domino::page::PageEvent::Shown));
        settle(&tabs.each_ref());
        let fresh = tab(&disk);
        assert_eq!(tabs.each_ref().map(shown), [(); 3].map(|()| shown(&fresh)), "seed {seed}");
        let texts = fresh.db().notes.iter().map(|(id, it)| (*id, it.text.clone())).collect();
        assert_eq!(expected, texts, "seed {seed}");
        tabs.iter_mut().for_each(|tab| drop(tab.take_errors()));
    }
}
