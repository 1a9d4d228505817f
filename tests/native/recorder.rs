use leptos_domino::{
    prelude::*,
    recorder::{CrashReport, Recorder, RecordingError},
};
use serde::{Deserialize, Serialize};

use crate::script::Shared;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Db {
    rolls: Vec<(u64, Uuid, Timestamp)>,
    note: String,
    password: String,
}

#[derive(Debug, Serialize, Deserialize)]
enum Event {
    Roll,
    Note(String),
    Type(String),
    Explode,
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Roll => self.rolls.push((cx.get(leptos_domino::Random), cx.uuid(), cx.now())),
            Event::Note(note) => self.note = note,
            Event::Type(password) => self.password = password,
            Event::Explode => panic!("boom"),
        }
        Effects::none()
    }
}

fn record(recorder: Recorder<Db>, events: impl IntoIterator<Item = Event>) -> (String, Db) {
    let store = Store::builder(Db::default()).with(recorder.clone()).start();
    events.into_iter().for_each(|event| store.dispatch_sync(event));
    (recorder.export(), store.db().clone())
}

fn replay(file: impl AsRef<[u8]>) -> Result<Db, RecordingError> {
    Store::builder(Db::default()).replay(file).map(|test| test.db().clone())
}

fn sample() -> (String, Db) {
    record(Recorder::new(), [Event::Roll, Event::Note("é😀".into()), Event::Roll])
}

#[test]
fn a_file_replays_to_the_same_db_however_an_editor_has_saved_it() {
    let (text, db) = sample();
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let pretty =
        serde_json::to_vec_pretty(&serde_json::from_str::<serde_json::Value>(&text).unwrap())
            .unwrap();
    for file in [
        utf16(&windows, u16::to_le_bytes),
        utf16(&windows, u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
        windows.into_bytes(),
        pretty,
    ] {
        assert_eq!(replay(file), Ok(db.clone()));
    }
}

#[test]
fn a_file_that_is_cut_off_anywhere_says_so() {
    let (text, _) = sample();
    for len in 1..text.trim_end().len() {
        assert_eq!(replay(&text.as_bytes()[..len]), Err(RecordingError::CutOff), "at {len}");
    }
}

#[test]
fn other_bad_files_name_their_cause() {
    let (text, _) = sample();
    for (file, cause) in [
        (Vec::new(), "it is empty"),
        (b"[1]".to_vec(), "not a Domino recording"),
        (b"\x89PNG\xff".to_vec(), "not text"),
        (vec![b' '; (32 << 20) + 1], "larger than 32 MiB"),
        (text.replace("\"version\":1", "\"version\":2").into_bytes(), "of version 2"),
        (text.replace("\"note\":\"\"", "\"note\":5").into_bytes(), "at start.note: invalid type"),
        (text.replace("Note", "Memo").into_bytes(), "at events[1]: unknown variant"),
    ] {
        let message = replay(file).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_replay_names_the_first_event_at_which_it_differs() {
    let shout = leptos_domino::interceptor::enrich(|db: &mut Db| db.note = db.note.to_uppercase());
    let error = Store::builder(Db::default()).intercept(shout).replay(sample().0).unwrap_err();
    assert_eq!(error.to_string(), r#"the replay differs first at event 2: {"Note":"é😀"}"#);
}

#[test]
fn old_events_are_folded_into_the_start() {
    for recorder in [Recorder::new().limit(3, usize::MAX), Recorder::new().limit(usize::MAX, 500)] {
        let (text, db) = record(recorder, (0..50).map(|_| Event::Roll));
        assert_eq!((text.matches("\"Roll\"").count(), replay(text)), (3, Ok(db)));
    }
}

#[test]
fn a_secret_is_gone_from_the_whole_recording_which_still_replays() {
    let typed = ["s", "sw", "swordfish"].map(|text| Event::Type(text.into()));
    let events = typed
        .into_iter()
        .chain([Event::Note("it was swordfish".into()), Event::Type(String::new())]);
    let (text, _) = record(Recorder::new().redact("Password"), events);
    assert!(!text.contains("\"sw") && !text.contains("fish") && !text.contains("\"s\""), "{text}");
    assert_eq!(replay(text).unwrap().note, "it was [redacted 3]");
}

#[test]
fn a_crash_report_has_the_event_and_a_recording_that_crashes_again() {
    let reports = Shared::<Vec<CrashReport>>::default();
    let sink = reports.clone();
    let recorder = Recorder::new()
        .redact("password")
        .on_crash(move |report| sink.borrow_mut().push(report.clone()));
    let run = std::panic::AssertUnwindSafe(|| {
        record(recorder, [Event::Type("secret".into()), Event::Explode])
    });
    assert!(std::panic::catch_unwind(run).is_err());

    let report = reports.borrow()[0].clone();
    assert_eq!((&*report.message, report.event.as_deref()), ("boom", Some("\"Explode\"")));
    assert_eq!(report.earlier, [r#"{"Type":"[redacted 1]"}"#]);
    assert!(report.place.contains("recorder.rs"));
    assert!(std::panic::catch_unwind(|| replay(&report.recording)).is_err());
}
