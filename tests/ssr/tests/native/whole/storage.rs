//! With `Persist` and `PersistRows`.

use super::*;

fn persisted(plan: Plan) -> Builder<Db> {
    store(plan)
        .with(Persist::new(CART, |db: &Db| db.cart.clone(), Event::Cart).on_trouble(Event::Trouble))
}

#[tokio::test]
async fn the_trouble_of_persist_outlasts_a_whole_db_from_the_server() {
    let app = || persisted(|_, _| Effects::none());
    let storage = FakeStorage::new();
    storage.set(&CART, r#"{"$version":9,"$data":[]}"#);
    assert!(app().with(storage.clone()).test().db().has_trouble);
    let mut test = app().with(storage).test_hydrated(&html(app).await);
    test.advance(SECOND);
    assert!(test.db().has_trouble);
}

fn with_rows(plan: Plan) -> Builder<Db> {
    store(plan).with(PersistRows::new(DISK, "rows", Db::ROWS, Event::Rows))
}

#[tokio::test]
async fn a_row_that_the_server_has_loaded_joins_the_saved_rows() {
    let plan: Plan = |_, _| {
        after_a_reply(|db, _| {
            db.rows.push(1, "loaded".into());
            Effects::none()
        })
    };
    let disk = FakeDatabase::new();
    let open = |plan| with_rows(plan).with(disk.clone());
    open(|_, _| Effects::none()).test().send(Event::Do(|db, _| {
        db.rows.push(2, "mine".into());
        Effects::none()
    }));

    let mut test = open(plan).test_hydrated(&html(move || with_rows(plan)).await);
    test.expect_all::<Http>().into_iter().for_each(|it| it.respond(200, "1"));
    test.advance(SECOND);
    let later = open(|_, _| Effects::none()).test();
    assert_eq!((test.db().rows.len(), later.db().rows.len()), (2, 2), "{:?}", test.db().rows);
}

#[tokio::test]
async fn a_row_that_the_server_has_loaded_is_saved_on_a_first_visit() {
    let plan: Plan = |_, _| {
        after_a_reply(|db, _| {
            db.rows.push(1, "loaded".into());
            Effects::none()
        })
    };
    let disk = FakeDatabase::new();
    let mut test =
        with_rows(plan).with(disk.clone()).test_hydrated(&html(move || with_rows(plan)).await);
    test.expect_all::<Http>().into_iter().for_each(|it| it.respond(200, "1"));
    test.advance(SECOND);
    let later = with_rows(|_, _| Effects::none()).with(disk).test();
    assert_eq!((test.db().rows.len(), later.db().rows.len()), (1, 1));
}

#[tokio::test]
async fn what_another_tab_saves_while_hydration_waits_is_kept() {
    let plan: Plan = |_, _| after_a_reply(|_, _| Effects::every(SECOND, || Event::Trouble(None)));
    let storage = FakeStorage::new();
    let mut test =
        persisted(plan).with(storage.clone()).test_hydrated(&html(move || persisted(plan)).await);
    let request = test.expect::<Http>();
    let mut other = persisted(|_, _| Effects::none()).with(storage.clone()).test();
    other.send(Event::Do(|db, _| {
        db.cart.push("tea".into());
        Effects::none()
    }));
    other.advance(SECOND);
    request.respond(200, "1");
    test.advance(SECOND);
    test.waive_all();
    assert_eq!(test.db().cart, ["tea"]);
}
