//! The fake server.

use leptos_domino::{
    http::{Body, Response},
    prelude::*,
    testing::simulator::Backend,
};
use serde::{Deserialize, Serialize};

#[derive(Debug, Serialize, Deserialize)]
pub struct Shout;

/// Its value is the name of whoever asks.
#[derive(Debug, Serialize, Deserialize)]
pub struct Inbox;

leptos_domino::protocol! {
    pub struct Live, version 1;
    events ();
    pushes String;
    calls LiveCall { Shout -> () }
    topics LiveTopic { Inbox -> String }
}

#[derive(Default)]
pub struct Server {
    pub items: [u32; 3],
    shouts: Vec<String>,
}

pub fn is_known(region: &str, zip: &str) -> bool {
    (region == "south") == (zip == "2")
}

fn respond(server: &mut Server, request: &Http) -> Response {
    let words: Vec<&str> = request.url().split(['/', '?', '&', '=']).skip(1).collect();
    match (&words[..], request.body().unwrap()) {
        (["api", "items", id], body) => {
            let item = &mut server.items[id.parse::<usize>().unwrap()];
            if let Body::Json(value) = body {
                *item = value.parse().unwrap();
            }
            Response::new(200, item.to_string())
        }
        (["api", "me"], _) if request.header_value("authorization").is_some() => {
            Response::new(200, "1")
        }
        (["api", "me" | "expired"], _) => Response::new(401, ""),
        (["api", "zip", _, region, _, zip], _) if !is_known(region, zip) => Response::new(422, ""),
        _ => Response::new(200, ""),
    }
}

pub fn backend() -> Backend<Server> {
    Backend::new(Server::default)
        .http(respond)
        .topic(|_, caller, Inbox| caller.url.replace("/live?", ""))
        .call(|server, caller, Shout| {
            server.shouts.push(caller.url.clone());
            Ok(())
        })
        .pushes(|server| std::mem::take(&mut server.shouts))
}
