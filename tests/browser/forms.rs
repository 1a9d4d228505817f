use leptos_domino::{form::*, prelude::*};
use wasm_bindgen::JsCast;
use wasm_bindgen_test::wasm_bindgen_test;

#[derive(Debug, FormValue)]
struct Card {
    front: String,
}

impl FormRules for Card {
    fn check(rules: &mut Rules<Self>) {
        rules.require(Self::FRONT, |front| !front.is_empty(), "Enter a question.");
    }
}

#[derive(Default, Fields)]
struct Db {
    #[fields(child)]
    form: Form<Card>,
    cards: Vec<String>,
}

#[derive(Clone, Debug)]
enum Event {
    Form(FormEvent),
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        let effects = self.forward(event, cx);
        if let Some(card) = self.form.take_submission() {
            self.cards.push(card.front);
            self.form = Form::default();
        }
        effects
    }
}

#[wasm_bindgen_test]
async fn leaving_a_form_that_was_just_cleared_shows_no_message_but_a_later_visit_does() {
    let page = Store::builder(Db::default()).mount_for_test(|| {
        let form = use_form(Db::FORM);
        view! { <form {..form.bind()}><input {..form.text(Card::FRONT)} /></form> }
    });
    // A window without the focus would fire none of these itself.
    let fire = async |names: &[&str]| {
        for name in names {
            page.find("input").dispatch_event(&web_sys::Event::new(name).unwrap()).unwrap();
        }
        page.settle().await;
        page.store().db().form.messages(Card::FRONT)
    };
    fire(&["focus", "focusin"]).await;
    page.send(Event::Form(Card::FRONT.input("cow"))).await;
    page.find("form").unchecked_into::<web_sys::HtmlFormElement>().request_submit().unwrap();

    assert!(fire(&["blur"]).await.is_empty());
    assert_eq!(page.store().db().cards, ["cow"]);
    assert_eq!(fire(&["focus", "focusin", "blur"]).await, ["Enter a question."]);
}
