//! A form whose rules see a part of the db.

use leptos_domino::{
    Builder,
    form::*,
    persist::Persist,
    prelude::*,
    testing::{FakeStorage, TestStore},
    time::Delay,
    undo::{self, Edit, Undoable},
};

#[derive(FormValue)]
struct Order {
    count: u32,
    coupon: Option<String>,
}

impl FormRules for Order {
    fn check(rules: &mut Rules<Self>) {
        let stock = rules.context::<u32>().unwrap_or(0);
        rules.require(Self::COUNT, |count| *count <= stock, "Too many.");
        // The request does not show the stock: only the verdict depends on it.
        rules.ask_server(Self::COUPON, move |coupon| {
            Http::get("/least-stock").query("for", coupon.unwrap_or_default()).json(move |least| {
                least.is_ok_and(|it: u32| it <= stock).then_some(()).ok_or("Not now.".into())
            })
        });
    }
}

#[derive(Default, Fields)]
struct Db {
    stock: u32,
    ordered: Vec<u32>,
    #[fields(child)]
    form: Undoable<Form<Order>>,
}

#[derive(Debug)]
enum Event {
    Form(FormEvent),
    Stock(u32),
    Loaded(Form<Order>),
    Undo,
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        let mut effects = Effects::none();
        match event {
            Event::Form(_) => {
                self.form.set_context(&self.stock);
                effects = self.forward(event, cx);
                if let Some(order) = self.form.take_submission() {
                    self.ordered.push(order.count);
                    self.form.accept();
                }
            }
            Event::Stock(stock) => self.stock = stock,
            Event::Loaded(form) => *self.form = form,
            Event::Undo => self.form.undo(),
        }
        self.form.set_context(&self.stock);
        effects
    }
}

fn store(stock: u32) -> Builder<Db> {
    let edit = |event: &Event| matches!(event, Event::Form(_)).then(|| Edit::new("Type"));
    Store::builder(Db { stock, ..Db::default() })
        .intercept(undo::record(|db: &mut Db| &mut db.form, edit))
}

fn send<const N: usize>(test: &mut TestStore<Db>, events: [FormEvent; N]) {
    events.into_iter().for_each(|event| test.send(Event::Form(event)));
}

#[test]
fn a_message_follows_the_context_without_any_typing_also_through_undo() {
    let mut test = store(1).test();
    send(&mut test, [Order::COUNT.input("3"), FormEvent::Submit]);
    assert_eq!(test.db().form.messages(Order::COUNT), ["Too many."]);
    test.send(Event::Stock(5));
    assert!(test.db().form.is_valid());

    send(&mut test, [Order::COUNT.input("9")]);
    test.send(Event::Undo);
    send(&mut test, [FormEvent::Submit]);
    assert_eq!(test.db().ordered, [3]);
}

#[test]
fn a_stored_draft_is_judged_by_the_context_of_now() {
    let storage = FakeStorage::new();
    let open = |stock| {
        let draft =
            Persist::new(Stored::local("draft"), |db: &Db| (*db.form).clone(), Event::Loaded);
        let mut test = store(stock).with(draft).with(storage.clone()).test();
        test.waive::<Delay>();
        test
    };
    send(&mut open(5), [Order::COUNT.input("3")]);
    let mut later = open(1);
    send(&mut later, [FormEvent::Submit]);
    assert_eq!(later.db().form.messages(Order::COUNT), ["Too many."]);
}

#[test]
fn a_submission_that_waits_for_a_check_is_held_to_the_context_at_its_end() {
    let mut test = store(5).test();
    send(&mut test, [Order::COUNT.input("3"), Order::COUPON.input("x"), FormEvent::Submit]);
    test.advance(Duration::from_millis(300));
    test.send(Event::Stock(2));
    test.expect::<Http>().respond_json(&0);
    assert!(test.db().ordered.is_empty() && !test.db().form.is_submitting());
}

#[test]
fn a_servers_verdict_that_has_used_the_context_goes_when_that_changes() {
    let mut test = store(5).test();
    send(&mut test, [Order::COUNT.input("3"), Order::COUPON.input("x")]);
    test.advance(Duration::from_millis(300));
    test.expect::<Http>().respond_json(&10);
    assert_eq!(test.db().form.messages(Order::COUPON), ["Not now."]);

    test.send(Event::Stock(20));
    send(&mut test, [FormEvent::Submit]);
    test.expect_all::<Http>().into_iter().for_each(|check| check.respond_json(&10));
    assert_eq!(test.db().ordered, [3]);
}

#[test]
fn a_context_that_spoils_a_submission_before_it_is_taken_frees_the_form() {
    let mut form = Form::new(&Order { count: 3, coupon: None });
    form.set_context(&5);
    drop(form.handle(FormEvent::Submit, &Coeffects::new()));
    form.set_context(&2);
    assert!(form.take_submission().is_none());
    assert!(!form.is_submitting());
}
