//! Children that `#[derive(Fields)]` mounts.

use leptos_domino::{
    prelude::*,
    testing::TestStore,
    undo::{self, Edit, Undoable},
};

#[derive(Clone, Debug, Default, PartialEq)]
struct Loader(Option<String>);

#[derive(Debug)]
enum Load {
    Start,
    Done(String),
}

impl App for Loader {
    type Event = Load;

    fn handle(&mut self, event: Load, _: &Coeffects) -> Effects<Load> {
        let Load::Done(text) = event else {
            return Http::get("/").text(|it| Load::Done(it.unwrap())).latest("load");
        };
        self.0 = Some(text);
        Effects::none()
    }
}

#[derive(Clone, Debug, PartialEq)]
enum Page {
    Home(Loader),
    NewPost(Loader),
}

#[derive(Fields)]
struct Db {
    #[fields(child)]
    side_bar: Loader,
    #[fields(child)]
    r#box: Undoable<Option<Loader>>,
    #[fields(child = Event::Row)]
    rows: Table<u32, Loader>,
    #[fields(children(Home(Loader), NewPost(Loader)))]
    page: Page,
}

#[derive(Debug)]
enum Event {
    SideBar(Load),
    Box(Load),
    Row(u32, Load),
    Home(Load),
    NewPost(Load),
    Go(Page),
    OpenBox,
    Undo,
    Forgotten,
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Go(page) => self.page = page,
            Event::OpenBox => *self.r#box = Some(Loader(None)),
            Event::Undo => self.r#box.undo(),
            _ => return self.forward(event, cx),
        }
        Effects::none()
    }
}

fn start() -> TestStore<Db> {
    let rows = (0..2).map(|id| (id, Loader(None))).collect();
    let (side_bar, r#box) = Default::default();
    let edit = |event: &Event| matches!(event, Event::OpenBox).then(|| Edit::new("Open"));
    Store::builder(Db { side_bar, r#box, rows, page: Page::Home(Loader(None)) })
        .intercept(undo::record(|db: &mut Db| &mut db.r#box, edit))
        .test()
}

#[test]
fn children_of_one_type_each_get_their_own_reply() {
    let mut test = start();
    test.send(Event::OpenBox);
    let rows = [|it| Event::Row(0, it), |it| Event::Row(1, it)];
    for event in [Event::SideBar, Event::Box, Event::Home, rows[0], rows[1]] {
        test.send(event(Load::Start));
    }
    for text in ["a", "b", "c", "d", "e"] {
        test.expect::<Http>().respond(200, text);
    }
    let (db, got) = (test.db(), |text: &str| Loader(Some(text.into())));
    assert_eq!((&db.side_bar, &*db.r#box), (&got("a"), &Some(got("b"))));
    assert_eq!(db.page, Page::Home(got("c")));
    assert!(db.rows.values().eq(&[got("d"), got("e")]));
}

#[test]
fn another_variant_and_undo_cancel_what_a_child_has_started() {
    let mut test = start();
    for event in [Event::OpenBox, Event::Box(Load::Start), Event::Home(Load::Start)] {
        test.send(event);
    }
    let requests = test.expect_all::<Http>();
    test.send(Event::Undo);
    test.send(Event::Go(Page::NewPost(Loader(None))));
    test.send(Event::Home(Load::Done("late".into())));
    assert_eq!(requests.iter().filter(|it| it.is_cancelled()).count(), 2);
    assert_eq!(test.db().page, Page::NewPost(Loader(None)));
}

#[test]
fn forwarding_an_event_that_is_no_childs_is_reported_with_its_name() {
    let mut test = start();
    test.send(Event::Forgotten);
    let error = test.take_errors()[0].to_string();
    assert!(error.contains("Forgotten") && error.contains("no child's"), "{error}");
}
