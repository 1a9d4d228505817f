//! The requests of each case. Every result comes back as JSON.

use leptos_domino::{
    http::{Credentials, Multipart, Retry},
    prelude::*,
};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
struct Team {
    people: Vec<Person>,
}

#[derive(Serialize, Deserialize)]
struct Person {
    name: String,
}

fn show<T: Serialize>(result: Result<T, HttpError>) -> String {
    serde_json::to_string(&result).unwrap_or_default()
}

pub fn case(name: &str, url: &str) -> Effects<String> {
    let (get, post) = (Http::get(url), Http::post(url));
    let quickly = Retry::times(2).pauses(Duration::from_millis(10), Duration::from_secs(5));
    let request = match name {
        "typed" => return get.json(show::<Team>),
        "bytes" => return get.bytes(show),
        "empty" => return Http::delete(url).empty(show),
        "whole" => return get.then(show),
        "latest" => {
            let search = |text, wait| {
                get.clone()
                    .query("q", text)
                    .text(show)
                    .latest("search")
                    .delay(Duration::from_millis(wait))
            };
            return search("a", 0).and(search("an", 300)).and(search("a", 600));
        }
        "query" => get.segment("a/b?").query("q", "1 1+1&é").query("q", 2),
        "json-body" => post.json_body(&Person { name: "Åsa".into() }),
        "form-body" => post.form_body([("a b", "1+1&"), ("c", "é")]),
        "text-body" => post.text_body("é"),
        "bytes-body" => post.bytes_body([0, 255]).header("Content-Type", "image/png"),
        "multipart-body" => post.multipart_body(
            Multipart::new().text("a", "é").file("f", "n.txt", "text/csv", *b"1,2"),
        ),
        "no-cookies" => get.credentials(Credentials::Omit),
        "timeout" => get.timeout(Duration::from_millis(300)),
        "retry" => get.retry(quickly),
        "retry-post" => post.retry(quickly),
        "bad-header" => get.header("x-note", "two\nlines"),
        "cookie-header" => get.header("Cookie", "a=1"),
        "no-redirects" => get.header("x-api-key", "k").follow_redirects(false).retry(quickly),
        "error-text" => {
            return get.json(|it: Result<Team, _>| show(Ok(it.err().map(|it| it.to_string()))));
        }
        "get-with-body" => get.text_body("no"),
        method => Http::new(method, url),
    };
    request.text(show)
}
