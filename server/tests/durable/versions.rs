//! What other releases have stored: of the app, and of Domino.

use crate::{
    Client, Database,
    database::on_both,
    opening::open,
    service::{Db, PATIENCE, Running, Step::*, durable, put},
};
use leptos_domino::Store;
use leptos_domino_server::{Durable, Server};

on_both!(
    old_rows_are_migrated_and_newer_ones_are_left_whole,
    a_new_part_starts_as_the_app_makes_it_and_an_unknown_one_is_kept,
    a_newer_schema_is_refused,
    the_first_schema_opens_whole,
);

fn only_rows(database: &Database) -> Durable<Db> {
    Durable::new(database.place()).patience(PATIENCE).table("rows", |db: &mut Db| &mut db.rows)
}

async fn session(durable: Durable<Db>, steps: &[crate::service::Step]) -> Result<Vec<f64>, String> {
    let running = Running::start(|server| server.durable(durable)).await;
    let seen = Client::join(running.address, "").await.attempt(steps).await;
    running.node.shutdown().await;
    Ok(seen?.rows.into_iter().map(|(_, value)| value).collect())
}

async fn old_rows_are_migrated_and_newer_ones_are_left_whole(database: Database) {
    let second = || only_rows(&database).migrate(|old: f64| old * 10.0);
    let third = || second().migrate(|old: f64| old + 1.0);
    assert_eq!(session(only_rows(&database), &[put("a", 1)]).await, Ok(vec![1.0]));
    assert_eq!(session(second(), &[put("b", 2)]).await, Ok(vec![10.0, 2.0]));

    assert_eq!(session(only_rows(&database), &[put("b", 0)]).await, Err("limited".into()));
    let error = open(only_rows(&database)).await.unwrap_err();
    assert!(error.contains(r#"`rows` cannot be read: row "b": it has version 2"#), "{error}");
    let wrong = || Durable::new(database.place()).value("rows", |db: &mut Db| &mut db.count);
    assert!(open(wrong()).await.unwrap_err().contains("stored as a table"));
    assert!(open(second().migrate(|_: f64| -> f64 { panic!() })).await.is_err());
    assert_eq!(session(third(), &[]).await, Ok(vec![11.0, 3.0]));
}

async fn a_new_part_starts_as_the_app_makes_it_and_an_unknown_one_is_kept(database: Database) {
    let seeded = async |seed: &'static str, steps: &[crate::service::Step]| {
        let db = Db { rows: [(seed.to_owned(), 1.0)].into_iter().collect(), ..Db::default() };
        let server = Server::new(|| Store::builder(db)).durable(durable(&database.place()));
        let node = server.open().await.unwrap();
        let address = crate::service::listen(node.route()).await;
        let seen = Client::join(address, "").await.call(steps).await;
        node.shutdown().await;
        (seen.keys(), seen.count)
    };
    assert_eq!(seeded("a", &[Add]).await, ("a".into(), 1));
    assert_eq!(session(only_rows(&database), &[Remove("a".into()), Add]).await, Ok(vec![]));
    assert_eq!(seeded("b", &[]).await, (String::new(), 1));
}

async fn a_newer_schema_is_refused(database: Database) {
    open(only_rows(&database)).await.unwrap();
    database.hand().await.run("UPDATE domino_schema SET version = 2").await;
    assert!(open(only_rows(&database)).await.unwrap_err().contains("schema has version 2"));
}

async fn the_first_schema_opens_whole(database: Database) {
    if let Database::Sqlite(_) = database {
        let file = include_bytes!("../../../tests/fixtures/server-1.sqlite");
        std::fs::write(database.place(), file).unwrap();
    } else {
        let dump = include_str!("../../../tests/fixtures/server-1.postgres.sql");
        database.hand().await.run(dump).await;
    }
    let running = Running::on(&database.place()).await;
    let mut a = Client::join(running.address, "wall").await;
    a.post_once(2, &[Add]).await;
    let kept = a.reply().await.unwrap();
    crate::until(async || a.call(&[]).await.left.last() == Some(&kept.me)).await;
    let seen = a.call(&[]).await;
    assert_eq!(seen.rows, [("a".into(), 0.5), ("b".into(), 1.0), ("é\"".into(), 2.0)]);
    assert_eq!((kept.starts, seen.starts, seen.count, seen.peers.len()), (2, 3, 2, 1));
}
