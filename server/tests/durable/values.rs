//! Values that JSON cannot hold.

use std::fmt::Debug;

use leptos_domino::prelude::*;
use leptos_domino_server::*;
use serde::{Deserialize, Deserializer, Serialize, de::DeserializeOwned};
use serde_json::{Value, json};

use crate::{
    Database,
    script::{Say, Test, TestCall, TestTopic, peer},
    service::listen,
};

trait Plain: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync + 'static {}

impl<T> Plain for T where
    T: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync + 'static
{
}

#[derive(Clone)]
struct Holder<T>(T, Vec<T>);

impl<T: Plain> App for Holder<T> {
    type Event = Incoming<Test>;

    fn handle(&mut self, event: Self::Event, _: &Coeffects) -> Effects<Self::Event> {
        let Incoming::Call(_, TestCall::Say(Say(word), responder)) = event else {
            return Effects::none();
        };
        if word == "keep" {
            self.1.push(self.0.clone());
        }
        Respond::to(responder, Ok(format!("{:?}", self.1))).into()
    }
}

impl<T: Plain> Service for Holder<T> {
    type Protocol = Test;
    type Context = ();

    fn topic(TestTopic::Level(_, feed): TestTopic) -> Served<Self> {
        Served::by(feed, |_: &Self| 0)
    }
}

/// Whether it was stored. If so, it is the same after a restart.
async fn is_kept<T: Plain>(value: T) -> bool {
    let (database, mut replies) = (Database::sqlite(), Vec::new());
    for word in ["keep", ""] {
        let value = value.clone();
        let durable = Durable::new(database.place()).value("it", |db: &mut Holder<T>| &mut db.1);
        let server = Server::new(move || Store::builder(Holder(value.clone(), Vec::new())));
        let node = server.durable(durable).open().await.unwrap();
        replies.push(peer(listen(node.route()).await).await.say(word).await);
        node.shutdown().await;
    }
    let is_kept = replies[0] != "[failed]";
    assert_eq!(replies[1], if is_kept { &*replies[0] } else { "[]" }, "after a restart");
    is_kept
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Place {
    city: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Flat<T> {
    name: Option<String>,
    #[serde(flatten)]
    rest: T,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
enum Cell {
    Empty,
    Number(f64),
}

fn present<'a, D: Deserializer<'a>>(it: D) -> Result<Option<Option<u8>>, D::Error> {
    Option::deserialize(it).map(Some)
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Patch {
    #[serde(default, deserialize_with = "present", skip_serializing_if = "Option::is_none")]
    age: Option<Option<u8>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct PatchWithoutSkip {
    #[serde(default, deserialize_with = "present")]
    age: Option<Option<u8>>,
}

#[tokio::test]
async fn ordinary_values_with_nulls_are_stored() {
    assert!(is_kept(json!({ "a": null, "b": [null, 1.5, "null", u64::MAX] })).await);
    assert!(is_kept(Some(json!([null]))).await);
    assert!(is_kept(Flat { name: None, rest: Place { city: None } }).await);
    assert!(is_kept(Flat { name: None, rest: json!({ "x": null }) }).await);
    assert!(is_kept((Cell::Empty, Cell::Number(0.1), None::<Cell>, Ok::<(), ()>(()))).await);
    assert!(is_kept([Patch { age: Some(None) }, Patch { age: None }]).await);
    assert!(is_kept((u128::MAX, f32::MAX, f64::MIN_POSITIVE, "\0".to_owned(), ())).await);
}

#[tokio::test]
async fn values_that_would_come_back_as_none_are_refused() {
    assert!(!is_kept(Some(Value::Null)).await);
    assert!(!is_kept(Some(Cell::Empty)).await);
    assert!(!is_kept(Cell::Number(f64::INFINITY)).await);
}

#[tokio::test]
async fn a_none_does_not_come_back_as_some_none() {
    assert!(!is_kept(PatchWithoutSkip { age: None }).await);
}
