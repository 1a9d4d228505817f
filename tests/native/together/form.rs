use leptos_domino::{
    Builder,
    form::*,
    interceptor::validate,
    persist::Persist,
    prelude::*,
    testing::{FakeStorage, TestStore},
    time::Delay,
    undo::{self, Edit, Undoable},
};

use crate::script::ms;

#[derive(FormValue)]
struct Address {
    name: String,
    region: String,
    zip: Option<String>,
}

impl FormRules for Address {
    fn check(rules: &mut Rules<Self>) {
        let region = rules.value(Self::REGION);
        // The request does not show the region: only the verdict depends on it.
        rules.ask_server(Self::ZIP, |zip| {
            Http::get("/zip").query("zip", zip.unwrap_or_default()).text(move |reply| {
                (reply.ok() == region).then_some(()).ok_or("Not in that region.".into())
            })
        });
    }
}

#[derive(Clone, Default)]
struct Db {
    form: Undoable<Form<Address>>,
    is_broken: bool,
}

#[derive(Debug)]
enum Event {
    Form(FormEvent),
    Send,
    Sent(Result<String, HttpError>),
    Loaded(Form<Address>),
    Undo,
    BreakLater,
    Break,
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            // Without a `Child`, and with the request one event later.
            Event::Form(event) => {
                let effects = self.form.handle(event, cx).map(Event::Form);
                return effects
                    .and(self.form.take_submission().map(|_| Effects::dispatch(Event::Send)));
            }
            Event::Send => return Http::post("/").text(Event::Sent),
            Event::Sent(reply) => {
                self.is_broken = reply.is_ok_and(|text| text == "bad");
                self.form.accept();
            }
            Event::Loaded(form) => *self.form = form,
            Event::Undo => self.form.undo(),
            Event::BreakLater => return Effects::dispatch(Event::Break),
            Event::Break => self.is_broken = true,
        }
        Effects::none()
    }
}

fn store() -> Builder<Db> {
    Store::builder(Db::default())
        .intercept(validate(|db: &Db| if db.is_broken { Err("broken") } else { Ok(()) }))
        .intercept(undo::record(|db: &mut Db| &mut db.form, |_| Some(Edit::new("Any"))))
}

fn persisted(storage: &FakeStorage) -> TestStore<Db> {
    let persist = Persist::new(Stored::local("draft"), |db: &Db| (*db.form).clone(), Event::Loaded);
    let mut test = store().with(persist).with(storage.clone()).test();
    test.waive::<Delay>();
    test
}

fn send<const N: usize>(test: &mut TestStore<Db>, events: [FormEvent; N]) {
    events.into_iter().for_each(|event| test.send(Event::Form(event)));
}

#[test]
fn a_draft_that_was_being_submitted_can_be_submitted_after_a_reload() {
    let storage = FakeStorage::new();
    let mut test = persisted(&storage);
    send(&mut test, [Address::NAME.input("a"), FormEvent::Submit]);
    test.expect::<Http>();
    drop(test);

    let mut test = persisted(&storage);
    assert!(!test.db().form.is_submitting() && test.db().form.text(Address::NAME) == "a");
    send(&mut test, [FormEvent::Submit]);
    assert_eq!(test.expect::<Http>().method(), "POST");
}

#[test]
fn a_check_that_a_reload_cut_off_is_made_before_submitting() {
    let storage = FakeStorage::new();
    send(&mut persisted(&storage), [Address::ZIP.input("1")]);
    let mut test = persisted(&storage);
    assert!(!test.db().form.is_checking(Address::ZIP));
    send(&mut test, [FormEvent::Submit]);
    test.expect::<Http>().respond(200, "elsewhere");
    assert_eq!(test.db().form.messages(Address::ZIP), ["Not in that region."]);
}

#[test]
fn after_undo_during_a_check_it_submits_by_the_verdict_on_its_own_text() {
    let mut test = store().test();
    send(&mut test, [Address::ZIP.input("1"), Address::ZIP.input("12")]);
    test.advance(ms(300));
    let outdated = test.expect::<Http>();
    test.send(Event::Undo);
    assert!(outdated.is_cancelled() && test.db().form.can_redo());
    assert!(!test.db().form.is_checking(Address::ZIP));
    send(&mut test, [FormEvent::Submit]);
    test.expect_where(|http: &Http| http.url() == "/zip?zip=1").respond(200, "");
    assert_eq!(test.expect::<Http>().method(), "POST");
}

#[test]
fn a_submission_whose_reply_is_refused_or_undone_has_ended() {
    for reply in ["bad", "good"] {
        let mut test = store().test();
        send(&mut test, [Address::NAME.input("a"), FormEvent::Submit]);
        test.expect::<Http>().respond(200, reply);
        if test.take_errors().is_empty() {
            test.send(Event::Undo);
        }
        assert!(!test.db().form.is_submitting() && test.db().form.is_dirty(), "{reply}");
    }
}

#[test]
fn a_check_and_a_submission_outlast_a_rollback_of_something_else() {
    let mut test = store().test();
    send(&mut test, [Address::ZIP.input("1"), FormEvent::Submit]);
    test.advance(ms(300));
    for method in ["GET", "POST"] {
        test.send(Event::BreakLater);
        assert!(test.take_errors().len() == 1 && test.db().form.is_submitting());
        test.expect_where(|http: &Http| http.method() == method).respond(200, "");
    }
    assert!(!test.db().form.is_dirty());
}

#[test]
fn what_is_typed_during_a_submission_is_dirty_against_what_was_submitted() {
    let mut test = store().test();
    send(&mut test, [Address::NAME.input("a"), FormEvent::Submit, Address::NAME.input("ab")]);
    test.expect::<Http>().respond(200, "");
    assert!(test.db().form.is_dirty() && test.db().form.text(Address::NAME) == "ab");
    send(&mut test, [FormEvent::Reset]);
    assert_eq!(test.db().form.text(Address::NAME), "a");
}

#[test]
fn a_check_follows_the_fields_that_it_read_and_no_others() {
    let mut test = store().test();
    send(&mut test, [Address::ZIP.input("1")]);
    test.advance(ms(300));
    test.expect::<Http>().respond(200, "north");
    send(&mut test, [Address::NAME.input("a")]);
    assert!(!test.db().form.is_valid());

    send(&mut test, [Address::REGION.input("north")]);
    assert!(test.db().form.messages(Address::ZIP).is_empty());
    test.advance(ms(300));
    test.expect::<Http>().respond(200, "north");
    assert!(test.db().form.is_valid());
}

#[test]
fn a_form_shows_a_parents_test_no_effects_that_are_only_for_the_store() {
    let effects = Form::<Address>::default().handle(FormEvent::Submit, &Coeffects::new());
    assert!(effects.is_empty() && format!("{:?}", effects.scoped("form")) == "[]");
}
