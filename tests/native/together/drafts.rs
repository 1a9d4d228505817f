//! Forms as drafts: in storage, in two tabs, and of an earlier release.

use std::fmt::Debug;

use leptos_domino::{
    Builder,
    form::*,
    interceptor,
    persist::Persist,
    prelude::*,
    testing::{FakeStorage, TestStore},
    undo::{self, Edit, Undoable},
};

use super::tabs::KEY;

const SECOND: Duration = Duration::from_secs(1);

#[derive(Debug, FormValue)]
struct Profile {
    name: String,
}

impl FormRules for Profile {}

struct Db<T> {
    form: Undoable<Form<T>>,
    saved_as: u32,
}

impl<T> Clone for Db<T> {
    fn clone(&self) -> Self {
        Self { form: self.form.clone(), saved_as: self.saved_as }
    }
}

#[derive(Debug)]
enum Event<T> {
    Form(FormEvent),
    SubmitWithSpinner,
    Spin,
    Saved(Result<u32, HttpError>),
    Loaded(Form<T>),
    Undo,
}

impl<T: FormRules + Debug + 'static> App for Db<T> {
    type Event = Event<T>;

    fn handle(&mut self, event: Event<T>, cx: &Coeffects) -> Effects<Event<T>> {
        let child: Child<Self, Form<T>> = child!(form, Event::Form);
        match event {
            Event::Form(event) => {
                let effects = child.handle(self, event, cx);
                return effects.and(
                    self.form.take_submission().map(|_| Http::post("/save").json(Event::Saved)),
                );
            }
            Event::SubmitWithSpinner => {
                let spinner = Effects::every(SECOND, || Event::Spin).latest("spinner");
                return self.handle(Event::Form(FormEvent::Submit), cx).and(spinner);
            }
            Event::Saved(id) => {
                self.saved_as = id.unwrap();
                self.form.accept();
                return Effects::cancel("spinner");
            }
            Event::Loaded(form) => *self.form = form,
            Event::Undo => self.form.undo(),
            Event::Spin => {}
        }
        Effects::none()
    }
}

fn store<T: FormRules + Debug + 'static>() -> Builder<Db<T>> {
    Store::builder(Db { form: Undoable::default(), saved_as: 0 })
}

fn form<T>(db: &Db<T>) -> Form<T> {
    (*db.form).clone()
}

fn tab<T: FormRules + Debug + 'static>(storage: &FakeStorage) -> TestStore<Db<T>> {
    let mut tab =
        store().with(Persist::new(KEY, form::<T>, Event::Loaded)).with(storage.clone()).test();
    tab.waive_all();
    tab
}

fn draft(name: &str) -> FakeStorage {
    let storage = FakeStorage::new();
    tab::<Profile>(&storage).send(Event::Form(Profile::NAME.input(name)));
    storage
}

#[test]
fn a_draft_of_an_earlier_release_is_held_to_the_present_rules() {
    #[derive(Debug, FormValue)]
    struct Stricter {
        name: String,
    }
    impl FormRules for Stricter {
        fn check(rules: &mut Rules<Self>) {
            rules.require(Self::NAME, |name| name.len() >= 3, "Too short.");
        }
    }
    let mut tab = tab::<Stricter>(&draft("a"));
    tab.send(Event::Form(FormEvent::Submit));
    assert_eq!(tab.expect_all::<Http>().len(), 0);
}

#[test]
fn a_draft_that_lacks_a_new_field_does_not_submit_for_ever() {
    #[derive(Debug, FormValue)]
    struct Longer {
        name: String,
        age: u8,
    }
    impl FormRules for Longer {}
    let mut tab = tab::<Longer>(&draft("Ann"));
    tab.send(Event::Form(FormEvent::Submit));
    tab.advance(SECOND * 60);
    assert!(!tab.db().form.is_submitting());
}

#[test]
fn a_load_from_another_tab_does_not_let_a_running_submission_be_sent_again() {
    let storage = draft("Ann");
    let (mut first, mut second) = (tab::<Profile>(&storage), tab::<Profile>(&storage));
    first.send(Event::Form(FormEvent::Submit));
    first.advance(SECOND);
    second.send(Event::Form(Profile::NAME.blur()));
    first.send(Event::Form(FormEvent::Submit));
    assert_eq!(first.expect_all::<Http>().len(), 1);
}

#[test]
fn a_form_that_is_undone_during_a_submission_is_dirty_against_what_was_submitted() {
    let edit = |event: &Event<Profile>| {
        matches!(event, Event::Form(FormEvent::Input(..))).then(|| Edit::new("Typing"))
    };
    let mut test =
        store().intercept(undo::record(|db: &mut Db<Profile>| &mut db.form, edit)).test();
    test.send(Event::Form(Profile::NAME.input("Ann")));
    test.send(Event::Form(Profile::NAME.input("Anna")));
    test.send(Event::Form(FormEvent::Submit));
    test.send(Event::Undo);
    test.expect::<Http>().respond_json(&1);
    assert_eq!(test.db().form.text(Profile::NAME), "Ann");
    assert!(test.db().form.is_dirty(), "the server has Anna");
}

#[test]
fn a_submission_whose_reply_is_refused_ends_although_a_timer_began_with_it() {
    let check = |db: &Db<Profile>| if db.saved_as > 9 { Err("no such id") } else { Ok(()) };
    let mut test = store().intercept(interceptor::validate(check)).test();
    test.waive_all();
    test.send(Event::SubmitWithSpinner);
    test.expect::<Http>().respond_json(&10);
    test.advance(SECOND * 60);
    assert_eq!(test.take_errors().len(), 1);
    assert!(!test.db().form.is_submitting());
}
