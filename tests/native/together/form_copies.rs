//! A form that is a copy of another, under undo.

use leptos_domino::{
    Builder,
    form::*,
    prelude::*,
    undo::{self, Edit, Undoable},
};

#[derive(FormValue)]
struct Note {
    text: String,
}

impl FormRules for Note {}

#[derive(Clone, Default)]
struct Db {
    forms: Undoable<Table<u32, Form<Note>>>,
}

#[derive(Debug)]
enum Event {
    Form(u32, FormEvent),
    Sent(u32),
    Duplicate(u32, u32),
    Undo,
}

const FORMS: ChildTable<Db, u32, Form<Note>> = child!(forms[..], Event::Form);

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Form(id, event) => {
                let effects = FORMS.handle(self, id, event, cx);
                let note = self.forms.get_mut(&id).and_then(Form::take_submission);
                let send = |_| Http::post(format!("/{id}")).text(move |_| Event::Sent(id));
                return effects.and(note.map(send));
            }
            Event::Sent(id) => self.forms.get_mut(&id).unwrap().accept(),
            Event::Duplicate(from, to) => {
                let copy = self.forms.get(&from).unwrap().clone();
                self.forms.push(to, copy);
            }
            Event::Undo => self.forms.undo(),
        }
        Effects::none()
    }
}

fn with_forms(count: u32) -> Builder<Db> {
    let forms = Undoable::new((0..count).map(|id| (id, Form::default())).collect());
    let edit = |event: &Event| (!matches!(event, Event::Undo)).then(|| Edit::new("Any"));
    Store::builder(Db { forms }).intercept(undo::record(|db: &mut Db| &mut db.forms, edit))
}

fn submitting(db: &Db) -> Vec<u32> {
    db.forms.iter().filter(|(_, form)| form.is_submitting()).map(|(id, _)| *id).collect()
}

#[test]
fn a_form_whose_duplicate_was_submitted_is_not_left_submitting_by_undo() {
    let mut test = with_forms(1).test();
    test.send(Event::Form(0, FormEvent::Submit));
    test.expect::<Http>().respond(200, "");
    test.send(Event::Duplicate(0, 1));
    test.send(Event::Form(1, FormEvent::Submit));
    test.expect::<Http>().respond(200, "");
    while test.db().forms.can_undo() {
        test.send(Event::Undo);
        assert_eq!(submitting(&test.db()), [0; 0], "no request is running");
    }
}

#[test]
fn the_end_of_a_duplicates_submission_does_not_end_the_originals() {
    let mut test = with_forms(1).test();
    test.send(Event::Form(0, FormEvent::Submit));
    test.expect::<Http>().respond(200, "");
    test.send(Event::Duplicate(0, 1));
    (0..2).for_each(|id| test.send(Event::Form(id, FormEvent::Submit)));
    let (original, duplicate) = (test.expect::<Http>(), test.expect::<Http>());
    duplicate.respond(200, "");
    test.send(Event::Undo);
    assert_eq!(submitting(&test.db()), [0]);
    original.respond(200, "");
}
