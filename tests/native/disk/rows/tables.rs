//! Several tables in one store, whose rows are children.

use super::*;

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
    let mut test = builder(&disk).intercept(validate(check)).test();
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
