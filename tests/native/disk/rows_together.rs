//! Rows together with the other parts.

use leptos_domino::{
    Builder,
    database::Erase,
    interceptor,
    live::Collection,
    persist::{PersistRows, RowChanges, RowsStatus},
    prelude::*,
    recorder::Recorder,
    testing::{
        FakeDatabase, TestStore,
        simulator::{Dice, Simulation},
    },
    undo::{self, Edit},
};
use serde::{Deserialize, Serialize};

use super::app::*;

fn holding(events: impl IntoIterator<Item = Event>) -> FakeDatabase {
    let disk = FakeDatabase::new();
    let mut test = tab(&disk);
    events.into_iter().for_each(|event| test.send(event));
    disk
}

fn strict(disk: &FakeDatabase) -> TestStore<Db> {
    let check = |db: &Db| match db.notes.values().any(|it| it.text == "bad") {
        true => Err("a bad note"),
        false => Ok(()),
    };
    open(store().intercept(interceptor::validate(check)), disk)
}

#[test]
fn a_row_of_a_refused_load_is_copied_aside_when_its_key_is_used_again() {
    let disk = holding([put(1, "bad")]);
    let mut test = strict(&disk);
    test.send(put(1, "new"));
    test.take_errors();
    assert!(disk.records(DISK).values().any(|it| it.contains("bad")));
}

#[test]
fn a_refused_load_is_trouble_for_as_long_as_its_rows_are_missing() {
    let disk = holding([put(1, "good"), put(2, "bad")]);
    let mut test = strict(&disk);
    tab(&disk).send(put(3, "c"));
    test.take_errors();
    assert!(test.db().status.trouble.is_some(), "it shows {}", shown(&test));
}

#[test]
fn the_rows_load_once_another_tab_has_removed_the_one_that_validate_refused() {
    let disk = holding([put(1, "good"), put(2, "bad")]);
    let mut test = strict(&disk);
    tab(&disk).send(Event::Remove(2));
    test.take_errors();
    assert_eq!(shown(&test), "1good");
}

#[test]
fn rows_whose_erasure_validate_refuses_are_not_written_again() {
    let disk = holding([put(1, "secret")]);
    let check = |db: &Db| match db.status.is_loaded && db.notes.is_empty() {
        true => Err("the open note is gone"),
        false => Ok(()),
    };
    let mut test = open(store().intercept(interceptor::validate(check)), &disk);
    tab(&disk).send(Event::Erase);
    settle(&[&test]);
    test.send(put(2, "next"));
    test.take_errors();
    assert_eq!(shown(&tab(&disk)), "2next");
}

#[test]
fn the_repair_of_a_loaded_row_is_not_written_over_the_tab_that_is_at_work() {
    let disk = holding([put(1, "uploading")]);
    let repairing = store().on_replace(|now| {
        let claims = now.db.notes.get(&1).is_some_and(|it| it.text == "uploading");
        claims.then(|| Effects::dispatch(put(1, "interrupted")))
    });
    assert_eq!(shown(&open(repairing, &disk)), "1interrupted");
    assert_eq!(shown(&tab(&disk)), "1uploading");
}

#[test]
fn undo_of_a_whole_value_removes_no_row_of_another_tab() {
    let disk = FakeDatabase::new();
    let edit = |event: &Event| matches!(event, Event::Put(..)).then(|| Edit::new("Edit"));
    let record = undo::record(|db: &mut Db| &mut db.notes, edit);
    let mut test = open(Store::builder(Db::default()).intercept(record).with(rows!()), &disk);
    test.send(put(1, "a"));
    tab(&disk).send(put(2, "b"));
    settle(&[&test]);
    [put(3, "c"), Event::Undo, Event::Undo].into_iter().for_each(|event| test.send(event));
    assert_eq!(shown(&tab(&disk)), "1a 2b");
}

#[test]
fn a_run_with_loads_replays_and_writes_nothing() {
    let (disk, recorder) = (holding([Event::Fill(600)]), Recorder::new());
    let mut test = open(store().with(recorder.clone()), &disk);
    test.send(Event::Remove(1));
    tab(&disk).send(put(700, "theirs"));
    settle(&[&test]);
    test.send(Event::Undo);

    let other = FakeDatabase::new();
    let replayed = store().with(other.clone()).replay(recorder.export()).unwrap();
    assert_eq!((shown(&replayed), other.write_count()), (shown(&test), 0));
}

#[test]
fn an_edit_after_a_jump_removes_no_row_that_the_jump_has_hidden() {
    let disk = holding([put(1, "a")]);
    let mut test = tab(&disk);
    let past = test.db().clone();
    test.send(put(2, "b"));
    assert!(test.store().replace_db(past).is_ok());
    test.send(put(1, "A"));
    assert_eq!(shown(&tab(&disk)), "1A 2b");
}

#[test]
fn an_unsaved_row_that_is_still_there_after_a_jump_is_saved() {
    let disk = holding([put(1, "a")]);
    let mut test = tab(&disk);
    disk.set_quota(Some(0));
    test.send(put(2, "b"));
    let past = test.db().clone();
    test.send(put(3, "c"));
    assert!(test.store().replace_db(past).is_ok());
    disk.set_quota(None);
    test.send(put(4, "d"));
    assert!(test.db().status.is_saved);
    assert_eq!(shown(&tab(&disk)), shown(&test));
}

fn without_drafts(db: &Db) -> Notes {
    db.eval(notes.filter(|note: &Note| note.text != "draft"))
}

#[test]
fn a_load_of_any_size_leaves_the_rows_that_a_filter_keeps_from_the_disk() {
    for count in [5, 600] {
        let disk = FakeDatabase::new();
        let rows = PersistRows::new(DISK, "notes", without_drafts, Event::Loaded);
        let mut test = open(without_rows().with(rows), &disk);
        test.send(put(9000, "draft"));
        tab(&disk).send(Event::Fill(count));
        assert!(test.db().notes.contains_key(&9000), "after {count} rows");
    }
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

/// A row that is a child.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Card {
    owner: Option<Owner>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Owner {
    name: String,
}

impl App for Card {
    type Event = Option<&'static str>;

    fn handle(&mut self, name: Self::Event, _: &Coeffects) -> Effects<Self::Event> {
        self.owner = name.map(|name| Owner { name: name.into() });
        Effects::none()
    }
}

#[derive(Clone, Default, Fields)]
struct Board {
    #[fields(child = BoardEvent::Card)]
    cards: Table<u32, Card>,
    archive: Table<u32, Card>,
    status: RowsStatus,
}

#[derive(Debug)]
enum BoardEvent {
    Add(u32),
    Archive(u32),
    Card(u32, Option<&'static str>),
    Lower(u32),
    Retain(u32),
    SignOut,
    Cards(RowChanges<u32, Card>),
    Archived(RowChanges<u32, Card>),
    Status(RowsStatus),
}

impl App for Board {
    type Event = BoardEvent;

    fn handle(&mut self, event: BoardEvent, cx: &Coeffects) -> Effects<BoardEvent> {
        match event {
            BoardEvent::Add(id) => self.cards.push(id, Card::default()),
            BoardEvent::Archive(id) => {
                self.archive.extend(self.cards.get(&id).map(|card| (id, card.clone())));
                self.cards.remove(&id);
            }
            BoardEvent::Card(..) => return self.forward(event, cx),
            BoardEvent::Lower(id) => self.cards.move_before(&id, None),
            BoardEvent::Retain(without) => self.cards.retain(|id, _| *id != without),
            BoardEvent::SignOut => {
                *self = Self::default();
                return Erase(DISK).into();
            }
            BoardEvent::Cards(changes) => changes.apply(&mut self.cards),
            BoardEvent::Archived(changes) => changes.apply(&mut self.archive),
            BoardEvent::Status(status) => self.status = status,
        }
        Effects::none()
    }
}

fn cards(board: &Board) -> &Table<u32, Card> {
    &board.cards
}

fn board(disk: &FakeDatabase) -> TestStore<Board> {
    builder(disk).test()
}

fn builder(disk: &FakeDatabase) -> Builder<Board> {
    let cards = PersistRows::new(DISK, "cards", cards, BoardEvent::Cards);
    let builder: Builder<Board> = Store::builder(Board::default())
        .with(cards.on_status(BoardEvent::Status))
        .with(PersistRows::new(DISK, "cards/old", Board::ARCHIVE, BoardEvent::Archived));
    builder.with(disk.clone())
}

fn ids(test: &TestStore<Board>) -> [Vec<u32>; 2] {
    let db = test.db();
    [&db.cards, &db.archive].map(|table| table.keys().copied().collect())
}

#[test]
fn two_tables_of_one_store_are_saved_apart_and_erased_together() {
    let disk = FakeDatabase::new();
    let [mut first, second] = [board(&disk), board(&disk)];
    (1..3).for_each(|id| first.send(BoardEvent::Add(id)));
    first.send(BoardEvent::Card(2, Some("Ada")));
    first.send(BoardEvent::Archive(1));
    assert_eq!(ids(&second), [[2], [1]]);
    assert_eq!(second.db().cards, first.db().cards);
    first.send(BoardEvent::SignOut);
    assert_eq!([ids(&second), ids(&board(&disk))], <[[Vec<u32>; 2]; 2]>::default());
}

#[test]
fn a_db_that_is_reset_on_signing_out_is_told_again_that_its_rows_are_loaded() {
    let mut test = board(&FakeDatabase::new());
    test.send(BoardEvent::SignOut);
    assert!(test.db().status.is_loaded);
}

#[test]
fn retaining_some_rows_leaves_another_tabs_move() {
    let disk = FakeDatabase::new();
    let mut first = board(&disk);
    (1..5).for_each(|id| first.send(BoardEvent::Add(id)));
    let mut second = board(&disk);
    disk.set_paused(true);
    first.send(BoardEvent::Lower(2));
    second.send(BoardEvent::Retain(1));
    disk.set_paused(false);
    assert_eq!(ids(&second)[0], [3, 4, 2]);
}

#[test]
fn unknown_members_go_with_an_object_that_is_removed_from_its_row() {
    let disk = FakeDatabase::new();
    let row = r#"8000000000000000 {"owner":{"name":"Ada","mail":"ada@example.com"}}"#;
    let records = [("\"rows/cards\"", "[5,1]"), ("\"rows/cards\":1", row)];
    disk.set_records(DISK, records.map(|(key, text)| (key.into(), text.into())).into());
    let mut test = board(&disk);
    test.send(BoardEvent::Card(1, None));
    test.send(BoardEvent::Card(1, Some("Alan")));
    let stored = &disk.records(DISK)["\"rows/cards\":1"];
    assert!(!stored.contains("ada@"), "{stored}");
}

#[test]
fn rows_that_refer_to_a_table_that_loads_later_are_offered_again() {
    let disk = FakeDatabase::new();
    let mut test = board(&disk);
    for event in [BoardEvent::Add(1), BoardEvent::Archive(1), BoardEvent::Add(2)] {
        test.send(event);
    }
    let check = |db: &Board| match !db.cards.is_empty() && db.archive.is_empty() {
        true => Err("a card without its predecessor"),
        false => Ok(()),
    };
    let mut test = builder(&disk).intercept(interceptor::validate(check)).test();
    assert_eq!((ids(&test), test.take_errors().len()), ([vec![2], vec![1]], 1));
    assert_eq!(test.db().status.trouble, None);
}

#[test]
fn undo_brings_back_no_row_of_a_table_that_was_empty_when_it_was_erased() {
    let disk = holding([put(1, "secret")]);
    let mut test = tab(&disk);
    test.send(Event::Remove(1));
    tab(&disk).send(Event::Erase);
    settle(&[&test]);
    test.send(Event::Undo);
    assert_eq!(shown(&test), "");
}
