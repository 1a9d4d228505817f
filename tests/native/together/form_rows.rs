//! Rows in a form, and forms in rows.

use leptos_domino::{
    form::*,
    prelude::*,
    undo::{self, Edit, Undoable},
};

const SECOND: Duration = Duration::from_secs(1);

#[derive(Debug, FormValue)]
struct Address {
    region: String,
    zip: String,
}

#[derive(Debug, FormValue)]
struct Route {
    stops: Vec<Address>,
}

impl FormRules for Route {
    fn check(rules: &mut Rules<Self>) {
        for stop in rules.rows(Self::STOPS) {
            let region = rules.value(stop.then(Address::REGION)).unwrap_or_default();
            let ask = move |zip| Http::get("/zips").segment(region).segment(zip).empty(|_| Ok(()));
            rules.ask_server(stop.then(Address::ZIP), ask);
        }
    }
}

fn route(stops: usize) -> Form<Route> {
    let stops = (0..stops).map(|zip| Address { region: "north".into(), zip: zip.to_string() });
    Form::new(&Route { stops: stops.collect() })
}

#[test]
fn an_edit_in_one_row_asks_the_server_about_that_row_only() {
    let mut test = Store::builder(route(100)).test();
    let first = test.db().rows(Route::STOPS).remove(0);
    test.send(first.then(Address::REGION).input("south"));
    test.advance(SECOND);
    assert_eq!(test.expect_all::<Http>().len(), 1);
}

#[test]
fn a_check_that_counts_rows_is_made_again_when_one_is_added() {
    #[derive(Debug, FormValue)]
    struct Party {
        room: String,
        guests: Vec<String>,
    }
    impl FormRules for Party {
        fn check(rules: &mut Rules<Self>) {
            let guests = rules.rows(Self::GUESTS).len();
            let verdict =
                async move { if guests == 0 { Ok(()) } else { Err("Too small.".to_owned()) } };
            rules.ask_server(Self::ROOM, move |_| Effects::future(verdict, |it| it));
        }
    }
    let mut test = Store::builder(Form::<Party>::default()).test();
    test.waive_all();
    test.send(Party::ROOM.input("attic"));
    test.advance(SECOND);
    test.expect::<leptos_domino::Async<Verdict>>().run();
    assert!(!test.db().is_checking(Party::ROOM));
    test.send(FormEvent::AddRow("guests".into()));
    assert!(test.db().is_checking(Party::ROOM));
}

#[derive(Debug, FormValue)]
struct Account {
    name: String,
}

impl FormRules for Account {
    fn check(rules: &mut Rules<Self>) {
        rules.ask_server(Self::NAME, |name| Http::get("/free").segment(name).empty(|_| Ok(())));
    }
}

struct Db {
    forms: Undoable<Table<u32, Form<Account>>>,
}

#[derive(Debug)]
enum Event {
    Form(u32, FormEvent),
    Undo,
    Redo,
}

const FORMS: ChildTable<Db, u32, Form<Account>> = child!(forms[..], Event::Form);

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Form(id, event) => return FORMS.handle(self, id, event, cx),
            Event::Undo => self.forms.undo(),
            Event::Redo => self.forms.redo(),
        }
        Effects::none()
    }
}

#[test]
fn the_repair_after_an_undo_does_not_keep_the_row_from_being_redone() {
    let edit = |event: &Event| {
        matches!(event, Event::Form(_, FormEvent::Input(..))).then(|| Edit::new("Typing"))
    };
    let db = Db { forms: Undoable::new([(1, Form::default())].into_iter().collect()) };
    let mut test =
        Store::builder(db).intercept(undo::record_rows(|db: &mut Db| &mut db.forms, edit)).test();
    test.waive_all();
    test.send(Event::Form(1, Account::NAME.input("a")));
    test.send(Event::Form(1, Account::NAME.input("ab")));
    test.send(Event::Undo);
    test.send(Event::Redo);
    assert_eq!(test.db().forms.get(&1).unwrap().text(Account::NAME), "ab");
}
