mod shapes;

use std::{collections::BTreeMap, panic};

use leptos_domino::{
    Builder,
    cache::*,
    form::*,
    http::{Multipart, Response},
    prelude::*,
    recorder::{CrashReport, Recorder},
    testing::{FakeStorage, TestStore},
};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::script::Shared;

/// Every encoding changes it, and none changes `FISH`.
const AWKWARD: &str = "sw\"ord\\ é😀\u{200b}&+/%41\nfish";
const FISH: &str = "fish";
const SESSION: Stored = Stored::local("session");
const TOKEN: Stored = Stored::local("token");

#[derive(Debug, Serialize, FormValue)]
struct Login {
    email: String,
    password: String,
}

impl FormRules for Login {
    fn check(rules: &mut Rules<Self>) {
        rules.require(Self::PASSWORD, |password| password.len() >= 8, "Use 8 characters.");
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Profile(String);

impl Cached for Profile {
    type Data = Value;

    fn watch(&self) -> Watch {
        Watch::new(Http::get("/me").query("key", &self.0).header("x-token", &self.0)).tag("me")
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
enum Strength {
    #[default]
    Weak,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Db {
    cache: Cache,
    form: Form<Login>,
    password: String,
    password_strength: Strength,
    token_id: Option<Uuid>,
    pin: u16,
    pinned: Table<u8, String>,
    notes: Vec<Value>,
    counts: BTreeMap<String, u32>,
}

#[derive(Debug, Serialize, Deserialize)]
enum Event {
    Cache(CacheEvent),
    Form(FormEvent),
    Open(String),
    Type(String),
    Dial(u16),
    Mark(u8),
    Identify(Uuid),
    Note(Value),
    Count(String),
    Request(Http),
    Reply(Response),
    Token(String),
    Read,
    Explode(String),
}

const CACHE: Child<Db, Cache> = child!(cache, Event::Cache);
const FORM: Child<Db, Form<Login>> = child!(form, Event::Form);

impl App for Db {
    type Event = Event;

    fn start(&mut self, cx: &Coeffects) -> Effects<Event> {
        self.notes.extend(TOKEN.child("early").read(cx).unwrap_or_default().map(Value::from));
        Effects::none()
    }

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Cache(event) => return CACHE.handle(self, event, cx),
            Event::Form(event) => {
                let effects = FORM.handle(self, event, cx);
                let send = |login| Mutation::new(Http::post("/login").json_body(&login));
                return effects.and(self.form.take_submission().map(send));
            }
            Event::Open(key) => return Profile(key).watch().into(),
            Event::Type(password) => self.password = password,
            Event::Dial(pin) => self.pin = pin,
            Event::Mark(row) => self.pinned.push(row, String::new()),
            Event::Identify(id) => self.token_id = Some(id),
            Event::Note(note) => self.notes.push(note),
            Event::Count(key) => *self.counts.entry(key).or_default() += 1,
            Event::Request(_) | Event::Reply(_) | Event::Token(_) => {}
            Event::Read => {
                let session: Value = SESSION.read_json(cx).unwrap().unwrap();
                let token: String = TOKEN.read_json(cx).unwrap().unwrap();
                self.notes.extend([session["token"].clone(), token.into()]);
                drop(SESSION.child(&self.password).read(cx));
            }
            Event::Explode(message) => panic!("{message}"),
        }
        Effects::none()
    }
}

fn builder() -> Builder<Db> {
    Store::builder(Db::default()).with(CACHE)
}

fn redacting() -> Recorder<Db> {
    Recorder::new().redact("password").redact("token").redact("pin")
}

fn start(builder: Builder<Db>, recorder: &Recorder<Db>) -> TestStore<Db> {
    let mut test = builder.with(recorder.clone()).test();
    test.waive_all();
    test
}

fn export(recorder: Recorder<Db>, events: impl IntoIterator<Item = Event>) -> String {
    let mut test = start(builder(), &recorder);
    events.into_iter().for_each(|event| test.send(event));
    recorder.export()
}

fn note(value: impl Into<Value>) -> Event {
    Event::Note(value.into())
}

fn prefixes(text: &str) -> impl Iterator<Item = String> {
    text.char_indices().map(|(at, last)| text[..at + last.len_utf8()].to_owned())
}

/// Asserts that no secret is in `file`, as text or as bytes, and gives the db of its replay.
#[track_caller]
fn replay_without(file: &str, secrets: &[&str]) -> Db {
    let mut json: Value = file.parse().unwrap();
    // A hash may have a PIN's digits by chance.
    json["events"].as_array_mut().unwrap().iter_mut().for_each(|event| event["db"] = Value::Null);
    let text = json.to_string();
    for secret in secrets {
        let bytes = json!(secret.as_bytes()).to_string();
        let is_there = text.contains(secret) || text.contains(bytes.trim_matches(['[', ']']));
        assert!(!is_there, "{secret} is in {file}");
    }
    builder().replay(file).unwrap_or_else(|error| panic!("{error}\n{file}")).db().clone()
}

fn crash(events: impl IntoIterator<Item = Event>) -> CrashReport {
    let reports = Shared::<Vec<CrashReport>>::default();
    let sink = reports.clone();
    let recorder = Recorder::new().on_crash(move |report| sink.borrow_mut().push(report.clone()));
    let store = builder().with(recorder).with(redacting()).start();
    let run = || events.into_iter().for_each(|event| store.dispatch_sync(event));
    assert!(panic::catch_unwind(panic::AssertUnwindSafe(run)).is_err());
    reports.borrow()[0].clone()
}

#[test]
fn a_typed_and_submitted_password_is_hidden_and_the_form_replays() {
    for password in [AWKWARD, "password1fish", "texts+Submit+fish"] {
        let typed = prefixes(password).map(|text| Login::PASSWORD.input(text));
        let events = [Login::EMAIL.input("ada@example.com"), Login::EMAIL.blur()]
            .into_iter()
            .chain(typed)
            .chain([Login::PASSWORD.blur(), FormEvent::Submit]);
        let file = export(redacting(), events.map(Event::Form));
        let db = replay_without(&file, &[FISH, "\"sw", "\"pass\"", "password1"]);
        assert!(db.form.is_submitting() && file.contains("/login"));
        assert_eq!(db.form.text(Login::EMAIL), "ada@example.com");
        assert!(file.lines().rev().nth(1).unwrap().contains("\"db\""), "the end is compared");
    }
}

#[test]
fn a_token_in_a_cached_reply_and_in_the_key_of_a_query_is_hidden_and_the_cache_replays() {
    for token in [AWKWARD, "swordfish"] {
        let recorder = redacting();
        let mut test = start(builder(), &recorder);
        test.send(Event::Open(token.into()));
        test.expect::<Http>().respond_json(&json!({ "name": "Ada", "newToken": "goldfish" }));
        let file = recorder.export();
        let db = replay_without(&file, &[FISH]);
        assert_eq!(file.matches("\"db\"").count(), 3);
        let key = file.parse::<Value>().unwrap()["events"][0]["event"]["Open"].take();
        let profile = db.cache.get(&Profile(key.as_str().unwrap().into()));
        assert_eq!(profile.value().unwrap()["name"], "Ada");
    }
}

#[test]
fn a_secret_is_found_under_a_name_of_any_kind() {
    let post = || Http::post("/");
    for secret in [AWKWARD, "fish", "zq"] {
        let json = json!({ "user": { "password": secret } }).to_string();
        let nested = (0..5).fold(json.clone(), |inner, _| json!({ "body": inner }).to_string());
        let url = Http::get("/back").query("token", secret);
        let requests = [
            post().header("X-Token", secret),
            post().form_body([("user[password]", secret)]),
            post().multipart_body(Multipart::new().text("password", secret)),
            post().multipart_body(Multipart::new().file(
                "token",
                "a",
                "b",
                format!("{secret}...."),
            )),
            post().query("page", 2).query("access_token", secret),
            post().query("next", url.url()),
            post().text_body(&nested),
            post().text_body(json.trim_end_matches('}')),
            post().bytes_body([b"\xff", json.as_bytes(), b"\xfe"].concat()),
        ];
        let others = [
            Event::Reply(Response::new(200, json.clone())),
            Event::Reply(Response::new(200, "").with_header("x-token", secret)),
            note(serde_json::to_string(&post().header("token", secret)).unwrap()),
            note(json!({ "Input": ["password", [secret]] }).to_string()),
            note(format!("Login {{ password: Some({secret:?}) }}")),
        ];
        for event in requests.map(Event::Request).into_iter().chain(others) {
            replay_without(&export(redacting(), [event]), &[FISH, "zq"]);
        }
    }
}

#[test]
fn a_secret_is_hidden_however_it_is_spelled() {
    let json = json!(AWKWARD).to_string();
    let escaped: String = AWKWARD.encode_utf16().map(|unit| format!("\\u{unit:04X}")).collect();
    let form: String = url::form_urlencoded::byte_serialize(AWKWARD.as_bytes()).collect();
    let events = [
        Event::Type(AWKWARD.into()),
        note(format!("it is {json}, or {json:?}")),
        note(format!("it is {AWKWARD:?}")),
        note(format!("it is {escaped}")),
        note(format!("it is {}", form.replace("%C3%A9", "%c3%a9"))),
        note(Http::get("/a").segment(AWKWARD).query("q", &json).url()),
        note(json!({ AWKWARD: 1 }).to_string()),
        Event::Count(AWKWARD.into()),
        Event::Request(Http::post("/").bytes_body(AWKWARD)),
    ];
    let db = replay_without(&export(redacting(), events), &[FISH, "u0066"]);
    assert_eq!(db.notes[1], "it is \"[redacted 1]\"");
    assert_eq!(db.counts["[redacted 1]"], 1);
}

#[test]
fn a_short_secret_is_hidden_where_it_is_a_value_and_other_words_are_left() {
    let events = [
        Event::Type("at".into()),
        Event::Type("fish".into()),
        note(r#"{"z":"at","a":"look at that"}"#),
        note("a fish is no fisher"),
    ];
    assert_eq!(
        replay_without(&export(redacting(), events), &[]).notes,
        [r#"{"z":"[redacted 1]","a":"look at that"}"#, "a [redacted 2] is no fisher"]
    );
}

#[test]
fn a_list_of_names_and_a_url_that_mentions_one_make_no_secret() {
    let notes = [
        json!({ "touched": ["password", "email"] }),
        json!(r#"{ "touched": ["password", "email"] }"#),
        json!([["/api/token", "email"]]),
    ];
    let file = export(redacting(), notes.clone().map(note));
    assert_eq!(replay_without(&file, &["redacted"]).notes, notes);
}

#[test]
fn stored_text_is_hidden_and_can_still_be_decoded() {
    let (recorder, storage) = (redacting(), FakeStorage::new());
    storage.set(&SESSION, r#"{"token":"swordfish"}"#);
    storage.set(&TOKEN, r#""goldfish""#);
    storage.set(&TOKEN.child("early"), "starfish");
    let mut test = start(builder().with(storage), &recorder);
    test.send(Event::Type("jellyfish".into()));
    test.send(Event::Read);
    assert_eq!(replay_without(&recorder.export(), &[FISH]).notes.len(), 3);
}

#[test]
fn secret_numbers_and_ids_get_stand_ins_that_fit_their_types() {
    let id = Uuid::from_u128(0xabcdef);
    let events = [
        Event::Mark(7),
        Event::Mark(8),
        Event::Dial(4711),
        Event::Identify(id),
        note("/unlock/4711"),
        note(r#"{"code":4711,"pin":-86.5,"other":47110}"#),
    ];
    let db = replay_without(&export(redacting().limit(4, usize::MAX), events), &["abcdef", "86.5"]);
    assert_eq!((db.pin, db.pinned.len(), db.token_id.is_some()), (1000, 2, true));
    assert_eq!(db.notes, ["/unlock/1000", r#"{"code":1000,"pin":1,"other":47110}"#]);
}

#[test]
fn a_key_that_is_not_text_is_hidden_too() {
    let key = [0xff, 0xfe, 201, 202, 203];
    let events = [note(json!({ "token": key })), Event::Reply(Response::new(200, key))];
    replay_without(&export(redacting(), events), &["201,202"]);
}

#[test]
fn a_secret_stays_hidden_after_what_named_it_was_folded_away() {
    let typing =
        || (0..40).flat_map(|round| prefixes(&format!("{round:x>30}")).collect::<Vec<_>>());
    for named in [Event::Token("swordfish".into()), Event::Type("swordfish".into())] {
        let events = [named, note("swordfish")].into_iter().chain(typing().map(Event::Type));
        replay_without(&export(redacting().limit(2, usize::MAX), events), &[FISH]);
    }
}

#[test]
fn only_so_many_folded_secrets_are_remembered() {
    let token = |number: u32| format!("secret-{number:04}");
    let tokens = (0..1025).map(token).map(Event::Token);
    let events = tokens.chain([note(token(0)), note(token(1))]);
    let db = replay_without(&export(redacting().limit(2, usize::MAX), events), &[&token(1)]);
    assert_eq!(db.notes[0], token(0));
}

#[test]
fn all_recorders_of_a_store_hide_what_one_was_told_to() {
    for is_first in [true, false] {
        let (plain, told) = (Recorder::new(), Recorder::new().redact("password"));
        let [first, last] = if is_first { [&plain, &told] } else { [&told, &plain] };
        let mut test = start(builder().with(first.clone()), last);
        let _ = told.redact("token");
        test.send(Event::Type("swordfish".into()));
        test.send(Event::Token("goldfish".into()));
        replay_without(&plain.export(), &[FISH]);
    }
    assert!(export(Recorder::new(), [Event::Type("swordfish".into())]).contains(FISH));
}

#[test]
fn a_crash_report_has_no_secret_in_its_message_or_its_events() {
    let message = format!("{AWKWARD:?} or 4711, in Session {{ token: \"goldfish\" }}");
    let report = crash([Event::Type(AWKWARD.into()), Event::Dial(4711), Event::Explode(message)]);
    assert_eq!(report.message, r#""[redacted 1]" or 1000, in Session { token: "[redacted 3]" }"#);
    assert!(!format!("{report:?}").contains(FISH), "{report:?}");
}

#[test]
fn no_text_makes_redacting_panic() {
    let pieces = [
        "\\", "\\u", "\\u{", "}", "d83d", "\\ude00", "%", "%C3", "%a9", "%25", "\"", "é", "😀",
        "token", "=", ":", "{", "[", "]", "+", " ", "0", "12", "&", "/", "Some(",
    ];
    let mut rng = fastrand::Rng::with_seed(1);
    let mut text = || (0..rng.usize(..12)).map(|_| rng.choice(pieces).unwrap()).collect::<String>();
    for _ in 0..300 {
        let events = [Event::Type(text()), note(text()), Event::Count(text()), note(text())];
        assert!(export(redacting(), events).parse::<Value>().is_ok());
    }
    // Escaped like this, the nesting is not bounded by the size.
    let escape = |text: String| text.replace('\\', "\\u005c").replace('"', "\\u0022");
    let wrap = |inner, _| format!("{}\"{}\"{}", "[".repeat(100), escape(inner), "]".repeat(100));
    assert!(export(redacting(), [note((0..100).fold(String::new(), wrap))]).contains("u005c"));
}

#[test]
fn a_full_log_of_typed_prefixes_is_hidden_beside_a_large_reply() {
    let mut rng = fastrand::Rng::with_seed(1);
    let password: String = (0..499).map(|_| rng.alphanumeric()).collect();
    let reply = json!(vec![json!({ "title": "A \"quoted\" title, 50%25 off" }); 300]).to_string();
    let events = [note(&*reply)].into_iter().chain(prefixes(&password).map(Event::Type));
    let db = replay_without(&export(redacting(), events), &[&password[..8], &password[490..]]);
    assert_eq!((&*db.password, &db.notes[0]), ("[redacted 499]", &reply.into()));
}
