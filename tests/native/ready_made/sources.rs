//! The browser's sources and coeffects in a native test.

use leptos_domino::{Cofx, browser::*, prelude::*, recorder::Recorder, testing::TestStore};
use serde::{Deserialize, Serialize};

#[derive(Clone, Default, Serialize, Deserialize)]
struct Db(Vec<String>);

#[derive(Debug, Serialize, Deserialize)]
enum Event {
    Note(String),
    Locate,
    Measure,
}

#[derive(Debug)]
struct Uptime;

impl Cofx for Uptime {
    type Value = f64;

    fn read(&self) -> f64 {
        window().performance().unwrap().now()
    }
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        self.0.push(match event {
            Event::Note(note) => note,
            Event::Locate => format!("{} {} {}", cx.get(Today), cx.get(TimeZone), cx.get(Language)),
            Event::Measure => cx.get(Uptime).to_string(),
        });
        Effects::none()
    }
}

fn note<F: Fx<Output: std::fmt::Debug>>(test: &TestStore<Db>, key: &'static str, source: F) {
    test.store().run(source.then(move |it| Event::Note(format!("{key} {it:?}"))).latest(key));
}

#[test]
fn a_press_goes_to_one_shortcut_until_that_is_cancelled() {
    let mut test = Store::builder(Db::default()).test();
    note(&test, "page", Shortcut::new("mod+shift+k"));
    note(&test, "list", Shortcut::new("mod+shift+k").within("ul"));
    for key in ["list", "page"] {
        assert!(test.press("Shift+Mod+K") && !test.press("mod+k"));
        test.store().run(Effects::cancel(key));
    }
    assert!(!test.press("mod+shift+k"));
    assert_eq!(test.db().0, ["list ()", "page ()"]);
}

#[test]
fn a_shortcut_of_the_page_is_quiet_while_a_modal_is_open() {
    let mut test = Store::builder(Db::default()).test();
    note(&test, "delete", Shortcut::new("delete"));
    note(&test, "ask", Modal::open("#ask"));
    let modal = test.expect::<Modal>();
    assert!(!test.press("delete"));
    modal.answer(String::new());
    assert!(test.press("delete"));
}

#[test]
fn a_source_that_starts_later_finds_the_window_as_the_test_has_left_it() {
    let mut test = Store::builder(Db::default()).test();
    note(&test, "shell", WindowSize);
    assert!(test.emit(WindowSize, (360, 640)));
    note(&test, "page", WindowSize);
    assert_eq!(test.db().0, ["shell (1280, 800)", "shell (360, 640)", "page (360, 640)"]);
}

#[test]
fn the_date_follows_the_clock_and_a_replay_has_the_users_own_place() {
    let recorder = Recorder::new();
    let builder = Store::builder(Db::default()).reg_cofx(|_: &Language| "de".into());
    let mut test = builder.with(recorder.clone()).test();
    test.advance(Duration::from_secs(59 * 86_400));
    test.send(Event::Locate);
    let replayed = Store::builder(Db::default()).replay(recorder.export()).unwrap();
    assert_eq!(replayed.db().0, ["2025-03-01 UTC de"]);
}

#[test]
#[should_panic(expected = "replace it, with `.reg_cofx(|_: &Uptime| …)`")]
fn a_coeffect_that_reads_the_browser_says_how_to_replace_it() {
    Store::builder(Db::default()).test().send(Event::Measure);
}
