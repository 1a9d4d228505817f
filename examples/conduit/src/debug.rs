//! Keeps the object current that `window.__conduit_debug__` in debug.js reads.

use js_sys::{JSON, Reflect};
use leptos_domino::{Builder, prelude::*};
use serde_json::json;

use crate::{app::Db, session::Session};

pub fn publish(builder: Builder<Db>) -> Builder<Db> {
    builder.on_change(
        |db: &Db| db.session.clone(),
        |session, _| {
            let state = match **session {
                Session::Unauthenticated => "unauthenticated",
                Session::Unknown | Session::Loading(_) => "loading",
                Session::Unavailable(_) => "unavailable",
                Session::Authenticated(_) => "authenticated",
            };
            let json = json!({ "state": state, "token": session.token(), "user": session.user() });
            let _ = JSON::parse(&json.to_string())
                .and_then(|it| Reflect::set(&window(), &"__conduit_session__".into(), &it));
        },
    )
}
