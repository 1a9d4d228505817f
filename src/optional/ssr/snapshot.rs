//! What a page carries beside its HTML. It is read only by the build that wrote it.

use std::{
    any::Any,
    fmt::{self, Debug, Write},
};

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use uuid::Uuid;

use crate::{
    Key,
    effect::AnyFx,
    history::History,
    http::{Http, HttpError, Response},
    json,
    page::CookieWrite,
    store::gate::{Arrival, Role},
};

/// The text of the comment before a store's nodes. The snapshot's element follows them.
pub(super) const START: &str = "domino";
const OPENING: &str = "<script type=\"application/json\" data-domino>";

pub(super) fn write_island(html: &mut String, view: &str, json: &str) {
    html.extend(["<!--", START, "-->", view, OPENING, json, "</script>"]);
}

pub(super) type Outcome = Result<Response, HttpError>;

#[derive(Serialize, Deserialize)]
pub(crate) struct Snapshot {
    pub(super) parts: Vec<Box<RawValue>>,
    /// The parts that the server's builder has filled, by index: as they were then, unless they still are.
    pub(super) seeds: Vec<(usize, Option<Box<RawValue>>)>,
    /// The ids that the handlers have asked for, in order, as far as the parts hold them.
    pub(super) ids: Vec<Option<Uuid>>,
    /// The hash of the route's URL, if there is a router.
    pub(super) route: Option<u32>,
    /// Those of the keys that were pending.
    pub(super) pending: Vec<u32>,
    /// In the order in which they started.
    pub(super) effects: Vec<Entry>,
}

/// An effect that the server has met.
#[derive(Serialize, Deserialize)]
pub(super) struct Entry {
    pub(super) mark: u32,
    pub(super) fate: Fate,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) headers: Vec<u16>,
    /// For a request that has gone out, and must not again.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) write: Option<u32>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) has_failed: bool,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Fate {
    /// It was still running or was left alone, and is the browser's to run.
    Open,
    /// The same, and it has started after some output of a load.
    Sequel,
    /// It was still running, and the parts hold some of its outputs.
    HalfDone,
    /// It has ended, and what came of it is in the parts.
    Ended,
    /// It has ended, but the browser's handlers can go on only if they get its output too.
    Needed,
    /// The same, and its reply says nothing that the parts do not. That was the n-th answer.
    Replied(usize, Response),
}

impl Snapshot {
    pub(crate) fn parse(json: &str) -> Result<Self, String> {
        json::decode(json.as_bytes())
            .map_err(|why| format!("what the server has sent cannot be read: {why}"))
    }

    /// That of a whole page.
    pub(crate) fn find(html: &str) -> Option<&str> {
        Some(html.rsplit_once(OPENING)?.1.split_once("</script>")?.0)
    }

    /// With no `<`, by which a text could end the element around it.
    #[cfg(feature = "ssr")]
    pub(crate) fn to_json(&self) -> String {
        serde_json::to_string(self).unwrap_or_default().replace('<', "\\u003c")
    }

    pub(super) fn is_pending(&self) -> impl Fn(&Key) -> bool + use<> {
        let mut pending = self.pending.clone();
        pending.sort_unstable();
        move |key| pending.binary_search(&hash(key)).is_ok()
    }
}

/// FNV-1a of the `Debug` output, which both sides agree on. It is too short to give a text away.
pub(super) fn hash(value: &dyn Debug) -> u32 {
    struct Fnv(u32);
    impl Write for Fnv {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.0 = text
                .bytes()
                .fold(self.0, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(16_777_619));
            Ok(())
        }
    }
    let mut fnv = Fnv(2_166_136_261);
    let _ = write!(fnv, "{value:?}");
    fnv.0
}

/// How a browser knows an effect again, and its role. There is none for one that runs on both sides
/// unnoticed.
pub(super) fn mark(fx: &dyn AnyFx, arrival: &Arrival<'_>) -> Option<(u32, Option<Role>)> {
    let any: &dyn Any = fx;
    let moves = any.downcast_ref().is_some_and(|it| !matches!(it, History::SetTitle(_)));
    let role = arrival.role(any);
    // Timers look alike but for their keys. Those of loads may count what differs between the sides.
    let key = || arrival.key().filter(|_| role != Some(Role::Load));
    let cookie = || {
        any.downcast_ref().filter(|it: &&CookieWrite| !it.is_http_only()).map(CookieWrite::header)
    };
    (!moves && !matches!(role, Some(Role::Inner | Role::Redirect)))
        .then(|| (hash(&(fx, key(), cookie())), role))
}

/// For a request that must not be sent twice: a mark of its method and path alone.
pub(super) fn write_mark(http: &Http, arrival: &Arrival<'_>) -> Option<u32> {
    let is_once = !http.is_idempotent() && !arrival.prepared(http.clone()).may_be_repeated();
    is_once.then(|| hash(&http.label()))
}

/// Enough to tell two tokens apart, and no help in guessing one.
pub(super) fn default_headers(http: &Http) -> Vec<u16> {
    http.default_headers().map(|header| (hash(header) >> 16) as u16).collect()
}
