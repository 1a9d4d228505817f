//! Tabs under seeded chance.

use super::*;

fn recover(disk: &FakeDatabase, tabs: &mut [TestStore<Db>; 3]) {
    disk.set_quota(None);
    disk.set_blocked(false);
    disk.set_paused(false);
    tabs.iter_mut().for_each(|tab| tab.page(PageEvent::Shown));
    settle(&tabs.each_ref());
}

fn edits(_: &Db, dice: &mut Dice) -> [Event; 1] {
    let [a, b] = [(); 2].map(|()| dice.below(6) as u32);
    [match dice.below(8) {
        0 => Event::Remove(a),
        1 => Event::Move(a, Some(b)),
        2 => Event::Undo,
        3 => Event::Reverse,
        _ => put(a, &dice.below(1000).to_string()),
    }]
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

#[test]
fn simulated_tabs_agree_through_erasures() {
    let actions = |db: &Db, dice: &mut Dice| match dice.below(8) {
        0 => [Event::Erase],
        _ => edits(db, dice),
    };
    Simulation::new(store, actions)
        .tabs(3)
        .at_rest("all is saved", |db, _| db.status.is_saved)
        .run(0..40)
        .unwrap();
}

#[test]
fn a_simulated_release_with_a_migration_and_a_merge_saves_beside_the_earlier_one() {
    let longer = |_: Option<&Note>, mine: &Note, theirs: &Note| Note {
        text: format!("{:.4}{:.4}", mine.text, theirs.text),
        weight: 0.0,
    };
    let later = move || without_rows().with(rows!().migrate(|old: Note| old).merge(longer));
    Simulation::new(later, edits)
        .beside(Simulation::new(store, edits))
        .tabs(3)
        .at_rest("all is saved", |db, _| db.status.is_saved && db.status.trouble.is_none())
        .run(0..20)
        .unwrap();
}
