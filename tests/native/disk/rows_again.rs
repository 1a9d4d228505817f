//! Rows when two upsets meet: a refusal, an eviction, an erasure, an adoption or a jump.

use std::collections::BTreeMap;

use leptos_domino::{
    interceptor::validate,
    page::PageEvent,
    persist::Persist,
    prelude::*,
    testing::{FakeDatabase, FakeStorage, TestStore},
    undo::{self, Edit},
};

use super::app::*;

const OLD: Stored = Stored::local("notes");

fn three_rows() -> FakeDatabase {
    let disk = FakeDatabase::new();
    send_all(&mut tab(&disk), [put(1, "a"), put(2, "b"), put(3, "c")]);
    disk
}

fn send_all(test: &mut TestStore<Db>, events: impl IntoIterator<Item = Event>) {
    events.into_iter().for_each(|event| test.send(event));
}

fn evict(disk: &FakeDatabase) {
    disk.set_records(DISK, Default::default());
}

fn strict(disk: &FakeDatabase) -> TestStore<Db> {
    let check = |db: &Db| match db.notes.values().any(|it| it.text == "bad") {
        true => Err("a bad note"),
        false => Ok(()),
    };
    open(store().intercept(validate(check)), disk)
}

fn adopting(disk: &FakeDatabase, storage: &FakeStorage) -> TestStore<Db> {
    open(without_rows().with(rows!().adopt(OLD)).with(storage.clone()), disk)
}

/// A tab of the release that had `Persist`, which is still open.
fn persisting(storage: &FakeStorage) -> TestStore<Db> {
    let persist = Persist::new(OLD, notes, |_| Event::Status(Default::default()));
    open(without_rows().with(persist).with(storage.clone()), &FakeDatabase::new())
}

#[test]
fn a_tab_that_has_refused_a_load_moves_a_row_without_taking_back_anothers_edit() {
    let disk = three_rows();
    let mut test = strict(&disk);
    send_all(&mut tab(&disk), [put(4, "bad"), put(1, "new")]);
    settle(&[&test]);
    test.send(Event::Move(1, Some(3)));
    test.take_errors();
    assert_eq!(shown(&tab(&disk)), "2b 1new 3c 4bad");
}

#[test]
fn a_tab_that_has_refused_a_load_does_not_bring_back_a_row_that_another_has_removed() {
    let disk = three_rows();
    let mut test = strict(&disk);
    send_all(&mut tab(&disk), [put(4, "bad"), Event::Remove(1)]);
    settle(&[&test]);
    test.send(put(1, "edited"));
    test.take_errors();
    assert_eq!(shown(&tab(&disk)), "2b 3c 4bad");
}

#[test]
fn moving_a_repaired_row_does_not_write_the_repair() {
    let disk = three_rows();
    let repairing = store().on_replace(|now| {
        let claims = now.db.notes.get(&1).is_some_and(|it| it.text == "a");
        claims.then(|| Effects::dispatch(put(1, "repaired")))
    });
    open(repairing, &disk).send(Event::Move(1, None));
    assert_eq!(shown(&tab(&disk)), "2b 3c 1a");
}

#[test]
fn a_tab_that_has_refused_a_load_does_not_empty_the_others_after_an_eviction() {
    let disk = three_rows();
    let mut other = tab(&disk);
    other.send(put(4, "bad"));
    let mut test = strict(&disk);
    evict(&disk);
    test.send(put(5, "e"));
    settle(&[&test, &other]);
    test.take_errors();
    other.take_errors();
    assert_eq!(other.db().notes.len(), 5, "it shows {}", shown(&other));
}

#[test]
fn rows_that_a_jump_has_hidden_outlast_an_eviction() {
    let disk = three_rows();
    let mut test = tab(&disk);
    let past = test.db().clone();
    test.send(put(4, "d"));
    let mut other = tab(&disk);
    assert!(test.store().replace_db(past).is_ok());
    evict(&disk);
    test.send(put(1, "A"));
    settle(&[&test, &other]);
    other.take_errors();
    assert_eq!(shown(&other), "1A 2b 3c 4d");
}

#[test]
fn a_removal_stays_when_a_new_tab_was_the_first_to_write_after_an_eviction() {
    let disk = three_rows();
    let [mut test, asleep] = [tab(&disk), tab(&disk)];
    evict(&disk);
    tab(&disk).send(put(4, "d"));
    settle(&[&test]);
    test.send(Event::Remove(2));
    settle(&[&asleep, &test]);
    assert!(!test.db().notes.contains_key(&2), "it shows {}", shown(&test));
}

#[test]
fn undo_while_an_erasure_is_under_way_brings_back_no_row() {
    let disk = three_rows();
    let mut test = tab(&disk);
    test.send(Event::Remove(1));
    disk.set_paused(true);
    send_all(&mut test, [Event::Erase, Event::Undo]);
    disk.set_paused(false);
    settle(&[&test]);
    assert_eq!(shown(&tab(&disk)), "");
}

#[test]
fn undo_brings_back_no_row_from_before_an_erasure_that_validate_refused_at_first() {
    let disk = three_rows();
    let check = |db: &Db| match db.status.is_loaded && db.notes.is_empty() {
        true => Err("the open note is gone"),
        false => Ok(()),
    };
    let edit = |event: &Event| matches!(event, Event::Remove(_)).then(|| Edit::new("Remove"));
    let builder = Store::builder(Db::default())
        .intercept(validate(check))
        .intercept(undo::record_rows(|db: &mut Db| &mut db.notes, edit));
    let mut test = open(builder.with(rows!()), &disk);
    test.send(Event::Remove(1));
    tab(&disk).send(Event::Erase);
    settle(&[&test]);
    tab(&disk).send(put(9, "next"));
    assert_eq!(shown(&test), "9next");
    test.send(Event::Undo);
    test.take_errors();
    assert_eq!(shown(&tab(&disk)), "9next");
}

#[test]
fn a_row_that_is_added_after_two_erasures_is_kept() {
    let disk = three_rows();
    let mut test = tab(&disk);
    disk.set_paused(true);
    send_all(&mut test, [Event::Erase, put(8, "between"), Event::Erase, put(9, "next")]);
    disk.set_paused(false);
    settle(&[&test]);
    assert_eq!(shown(&test), "9next");
}

#[test]
fn a_tab_whose_first_load_has_failed_is_emptied_by_anothers_erasure() {
    let disk = three_rows();
    let mut other = tab(&disk);
    disk.set_blocked(true);
    let mut test = tab(&disk);
    test.send(put(4, "secret"));
    disk.set_blocked(false);
    other.send(Event::Erase);
    settle(&[&test, &other]);
    test.take_errors();
    assert_eq!(shown(&tab(&disk)), "");
}

#[test]
fn a_removed_row_is_not_adopted_again_after_an_eviction() {
    let (disk, storage) = (FakeDatabase::new(), FakeStorage::new());
    let mut old = persisting(&storage);
    old.send(Event::Fill(2));
    let mut test = adopting(&disk, &storage);
    evict(&disk);
    test.send(Event::Remove(0));
    old.send(put(5, "late"));
    old.advance(Duration::from_secs(1));
    assert_eq!(shown(&adopting(&disk, &storage)), "1 5late");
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

#[test]
fn a_row_that_another_tab_moves_behind_one_that_is_left_out_moves_here_too() {
    let disk = three_rows();
    tab(&disk).send(put(4, "d"));
    let leaving_out = || {
        let repair = store().on_replace(|now| {
            now.db.notes.contains_key(&2).then(|| Effects::dispatch(Event::Remove(2)))
        });
        open(repair, &disk)
    };
    let test = leaving_out();
    tab(&disk).send(Event::Move(4, Some(3)));
    assert_eq!([shown(&test), shown(&leaving_out())], ["1a 4d 3c"; 2]);
}

#[test]
fn an_older_tab_takes_no_row_from_a_later_version_after_an_eviction() {
    let disk = three_rows();
    let mut old = tab(&disk);
    let mut new = open(without_rows().with(rows!().migrate(|old: Note| old)), &disk);
    send_all(&mut new, [put(2, "B"), put(4, "d")]);
    settle(&[&old]);
    evict(&disk);
    old.page(PageEvent::Shown);
    old.send(put(1, "A"));
    settle(&[&old, &new]);
    old.take_errors();
    assert!(shown(&new).ends_with("2B 3c 4d"), "it shows {}", shown(&new));
}

#[test]
fn a_row_without_a_json_form_keeps_its_last_save_through_an_eviction() {
    let disk = three_rows();
    let [mut test, other] = [tab(&disk), tab(&disk)];
    test.send(Event::Weigh(1, f64::NAN));
    evict(&disk);
    test.send(put(4, "d"));
    settle(&[&test, &other]);
    assert_eq!(shown(&other), "1a 2b 3c 4d");
}

#[test]
fn moving_a_row_after_a_jump_takes_back_no_edit_of_another_tab() {
    let disk = three_rows();
    let mut test = tab(&disk);
    let past = test.db().clone();
    tab(&disk).send(put(1, "new"));
    settle(&[&test]);
    assert!(test.store().replace_db(past).is_ok());
    test.send(Event::Move(1, None));
    assert_eq!(shown(&tab(&disk)), "2b 3c 1new");
}

fn recover(disk: &FakeDatabase, tabs: &mut [TestStore<Db>; 3]) {
    disk.set_quota(None);
    disk.set_blocked(false);
    disk.set_paused(false);
    tabs.iter_mut().for_each(|tab| tab.page(PageEvent::Shown));
    settle(&tabs.each_ref());
}

#[test]
fn three_tabs_lose_and_bring_back_no_row_through_evictions_erasures_and_a_bad_disk() {
    for seed in 0..40 {
        let (mut rng, disk) = (fastrand::Rng::with_seed(seed), FakeDatabase::new());
        let (mut tabs, mut expected) = ([(); 3].map(|()| tab(&disk)), BTreeMap::new());
        for step in 0..50 {
            let index = rng.usize(..3);
            let own = rng.u32(..3) * 3 + index as u32;
            match rng.u8(..14) {
                0 | 1 => {
                    expected.remove(&own);
                    tabs[index].send(Event::Remove(own));
                }
                2 => tabs[index].send(Event::Move(rng.u32(..9), rng.bool().then(|| rng.u32(..9)))),
                3 => tabs[index].send(Event::Reverse),
                4 | 5 => disk.set_paused(rng.bool()),
                6 => disk.set_blocked(rng.bool()),
                7 => disk.set_quota(rng.bool().then_some(0)),
                8 => {
                    recover(&disk, &mut tabs);
                    evict(&disk);
                }
                9 if rng.bool() => {
                    disk.set_blocked(false);
                    disk.set_quota(None);
                    tabs[index].send(Event::Erase);
                    recover(&disk, &mut tabs);
                    tabs[index].send(Event::Undo);
                    expected.clear();
                }
                _ => {
                    expected.insert(own, format!("s{step}"));
                    tabs[index].send(put(own, &format!("s{step}")));
                }
            }
        }
        recover(&disk, &mut tabs);
        // After an eviction, only a change writes the rows again.
        expected.insert(9, String::new());
        tabs[0].send(put(9, ""));
        recover(&disk, &mut tabs);
        tabs.iter_mut().for_each(|tab| drop(tab.take_errors()));
        let fresh = tab(&disk);
        let texts = fresh.db().notes.iter().map(|(id, it)| (*id, it.text.clone())).collect();
        assert_eq!(expected, texts, "seed {seed}");
        assert_eq!(tabs.each_ref().map(shown), [(); 3].map(|()| shown(&fresh)), "seed {seed}");
        assert!(tabs.iter().all(|tab| tab.db().status.is_saved), "seed {seed}");
    }
}
