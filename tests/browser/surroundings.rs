//! What changes a control besides its user.

use leptos_domino::{prelude::*, testing::Mounted};
use wasm_bindgen::JsCast;
use wasm_bindgen_test::wasm_bindgen_test;
use web_sys::{HtmlFormElement, ShadowRootInit, ShadowRootMode};

use crate::{
    app::*,
    inputs::{fire, input},
};

fn every_kind(store: StoreHandle<Db>) -> impl IntoView {
    let (choice, choices) = (store.select(|db| db.choice), store.select(|db| db.choices.clone()));
    view! {
        <form id="all" on:submit=move |event| { event.prevent_default(); store.dispatch(Event::Tick) }>
            <input id="text" {..store.bind_text(text, Event::Text)} />
            <textarea {..store.bind_text(text, Event::Text)} />
            <input type="checkbox" {..store.bind_checked(checked, Event::Checked)} />
            {[0, 1].map(|it| view! { <input type="radio" name="n" {..store.bind_radio(choice, it, Event::Choice)} value=it /> })}
            <select id="one" {..store.bind_select(choice, Event::Choice)}><option>0</option><option>1</option></select>
            <select multiple {..store.bind_select_many(choices, Event::Choices)}><option>0</option><option>1</option></select>
        </form>
        <input id="outside" form="all" {..store.bind_text(text, Event::Text)} />
    }
}

fn form(app: &Mounted<Db>) -> HtmlFormElement {
    app.find("form").unchecked_into()
}

#[wasm_bindgen_test]
async fn after_a_reset_every_kind_of_control_shows_the_db() {
    let app = mount(every_kind);
    let fill =
        |db: &mut Db| (db.text, db.checked, db.choice, db.choices) = ("a".into(), true, 1, vec![1]);
    app.send(Event::Change(fill)).await;
    form(&app).reset();
    app.settle().await;
    let values = ["#text", "textarea", "#outside", "[type=radio]:checked", "#one", "[multiple]"];
    assert_eq!(values.map(|it| input(&app, it).value()), ["a", "a", "a", "1", "1", "1"]);
    assert!(input(&app, "[type=checkbox]").checked());
    assert_eq!(app.events().len(), 1);
}

#[wasm_bindgen_test]
async fn a_reset_is_noticed_in_a_shadow_tree() {
    let host = document().create_element("div").unwrap();
    document().body().unwrap().append_child(&host).unwrap();
    let shadow = host.attach_shadow(&ShadowRootInit::new(ShadowRootMode::Open)).unwrap();
    let app = mount(every_kind);
    shadow.append_child(app.root()).unwrap();
    app.send(Event::Text("a".into())).await;
    form(&app).reset();
    app.settle().await;
    assert_eq!(input(&app, "#text").value(), "a");
    host.remove();
}

#[wasm_bindgen_test]
async fn autofill_reaches_the_db_once_with_whatever_events_it_fires() {
    for events in [&["input", "change"][..], &["change"], &["blur"], &["keydown", "keyup"]] {
        let app = mount(every_kind);
        input(&app, "#text").set_value("ada");
        events.iter().for_each(|name| fire(&input(&app, "#text"), name));
        app.settle().await;
        assert_eq!(format!("{:?}", app.events()), r#"[Text("ada")]"#, "{events:?}");
    }
}

#[wasm_bindgen_test]
async fn what_was_filled_in_without_any_event_comes_before_the_submission() {
    let app = mount(every_kind);
    app.settle().await;
    input(&app, "#text").set_value("ada");
    input(&app, "[type=checkbox]").set_checked(true);
    input(&app, "[type=radio][value='1']").set_checked(true);
    form(&app).request_submit().unwrap();
    app.settle().await;
    assert_eq!(format!("{:?}", app.events()), r#"[Text("ada"), Checked(true), Choice(1), Tick]"#);
}

#[wasm_bindgen_test]
async fn a_slider_shows_the_db_whenever_its_bounds_are_set() {
    let app = mount(|store| {
        let (at, max) = (store.select(|_| "500".to_owned()), store.select(|db| 1000 - db.ticks));
        view! { <input type="range" {..store.bind_text(at, Event::Text)} max=move || max.get() /> }
    });
    app.settle().await;
    assert_eq!(input(&app, "input").value(), "500");
    app.send(Event::Change(|db| db.ticks = 900)).await;
    app.send(Event::Change(|db| db.ticks = 0)).await;
    assert_eq!(input(&app, "input").value(), "500");
}
