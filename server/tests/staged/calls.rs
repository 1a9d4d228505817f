//! The order of a peer's messages.

use leptos_domino::prelude::*;
use serde_json::json;

use crate::app::Place;

#[tokio::test]
async fn a_subscription_is_handled_before_the_call_that_follows_it() {
    for place in Place::both() {
        let mut peer = place.serve(|_, _, _, _| Effects::none()).await.join().await;
        peer.post("block").await;
        peer.send(json!({ "subscribe": [7, "Cards null"] })).await;
        peer.post("pay").await;
        peer.reply().await;
        assert_eq!(peer.next().await, json!({ "value": ["Cards null", []] }), "{}", place.name());
    }
}
