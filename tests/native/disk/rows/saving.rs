//! Saving, loading and merging.

use super::*;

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
fn a_new_row_without_a_json_form_is_saved_in_its_place_once_it_has_one() {
    let disk = three_rows();
    let mut test = tab(&disk);
    disk.set_blocked(true);
    test.send(put(4, "d"));
    test.send(Event::Weigh(4, f64::NAN));
    disk.set_blocked(false);
    test.send(put(5, "e"));
    test.send(Event::Weigh(4, 1.0));
    assert_eq!(shown(&tab(&disk)), shown(&test));
}

#[test]
fn a_tab_that_could_not_save_keeps_its_edits_through_a_large_import_by_another() {
    let disk = three_rows();
    let mut test = tab(&disk);
    disk.set_blocked(true);
    [put(9000, "mine"), Event::Remove(2)].into_iter().for_each(|event| test.send(event));
    disk.set_blocked(false);
    tab(&disk).send(Event::Fill(3000));
    test.page(PageEvent::Shown);
    let fresh = tab(&disk);
    assert_eq!(shown(&fresh), shown(&test));
    assert!(shown(&fresh).starts_with("1 3 9000mine 0 4"));
}

#[test]
fn the_trouble_with_a_row_without_a_json_form_ends_when_another_tab_removes_it() {
    let disk = three_rows();
    let mut test = tab(&disk);
    test.send(Event::Weigh(1, f64::NAN));
    tab(&disk).send(Event::Remove(1));
    assert_eq!(shown(&test), "2b 3c");
    let status = test.db().status.clone();
    assert_eq!((status.is_saved, status.trouble), (true, None));
}

/// The first tab puts row after row before `next`, and the last while the second moves `moved`.
fn crowd_while_moving(count: u32, next: fn(u32) -> u32, moved: u32) -> Vec<u32> {
    let disk = holding([Event::Fill(5)]);
    let mut tabs = [tab(&disk), tab(&disk)];
    let insert = |it| [put(100 + it, ""), Event::Move(100 + it, Some(next(it)))];
    send_all(&mut tabs[0], (0..count).flat_map(insert));
    settle(&tabs.each_ref());
    disk.set_paused(true);
    tabs[1].send(Event::Move(moved, None));
    send_all(&mut tabs[0], insert(count));
    disk.set_paused(false);
    settle(&tabs.each_ref());
    assert_eq!(shown(&tabs[0]), shown(&tabs[1]));
    tabs[0].db().notes.keys().copied().filter(|id| *id < 5).collect()
}

#[test]
fn making_room_for_a_row_takes_back_no_move_of_another_tab() {
    for count in 0..50 {
        assert_eq!(crowd_while_moving(count, |_| 2, 2), [0, 1, 3, 4, 2], "after {count}");
    }
}

#[test]
fn a_row_that_has_made_room_does_not_follow_one_that_another_tab_moves() {
    let before_the_last = |it| if it == 0 { 3 } else { 99 + it };
    for count in 0..50 {
        assert_eq!(crowd_while_moving(count, before_the_last, 1), [0, 2, 3, 4, 1], "after {count}");
    }
}

#[test]
fn a_table_that_is_collected_anew_writes_only_what_has_changed() {
    let disk = holding([Event::Fill(100)]);
    let (mut test, before) = (tab(&disk), disk.write_count());
    test.send(Event::Skip(1));
    assert_eq!((disk.write_count() - before, shown(&tab(&disk))), (1, shown(&test)));
}

#[test]
fn two_tabs_that_move_rows_into_one_gap_lose_none_and_write_few() {
    let disk = holding([Event::Fill(500)]);
    let (mut tabs, before) = ([tab(&disk), tab(&disk)], disk.write_count());
    for it in 0..200 {
        disk.set_paused(true);
        tabs[0].send(Event::Move(10 + it, Some(1)));
        tabs[1].send(Event::Move(250 + it, Some(1)));
        disk.set_paused(false);
        settle(&tabs.each_ref());
    }
    assert_eq!(tabs.each_ref().map(shown), [(); 2].map(|()| shown(&tab(&disk))));
    assert_eq!(tabs[0].db().notes.position(&1), Some(401));
    assert!(disk.write_count() - before < 4000);
}
