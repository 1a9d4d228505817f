//! Input that the browser puts ahead of the queue's next task.

use leptos_domino::{prelude::*, testing::Mounted};
use wasm_bindgen_test::wasm_bindgen_test;

use crate::{
    app::*,
    inputs::{fire, input, text_field, type_in},
};

fn use_up_the_slice() {
    let after_the_slice = js_sys::Date::now() + 12.0;
    while js_sys::Date::now() < after_the_slice {}
}

fn clear() -> Event {
    Event::Change(|db| db.text.clear())
}

/// A field that holds "sent", with these events left for a later task.
async fn behind(waiting: Vec<Event>) -> Mounted<Db> {
    let app = mount(text_field);
    type_in(&input(&app, "input"), "sent");
    app.store().dispatch(Event::Change(|_| use_up_the_slice()));
    waiting.into_iter().for_each(|event| app.store().dispatch(event));
    microtasks().await;
    assert_eq!(app.store().db().text, "sent");
    app
}

async fn text_after_an_n(app: Mounted<Db>, announced_by: &str) -> String {
    let field = input(&app, "input");
    fire(&field, announced_by);
    assert_eq!(field.value(), "");
    type_in(&field, "n");
    let is_typed = |event: &Event| matches!(event, Event::Text(text) if text.ends_with('n'));
    app.wait_for(Duration::from_secs(15), is_typed).await.unwrap();
    app.store().db().text.clone()
}

#[wasm_bindgen_test]
async fn no_key_or_composition_brings_back_a_text_that_a_waiting_event_clears() {
    for start in ["keydown", "compositionstart"] {
        assert_eq!(text_after_an_n(behind(vec![clear()]).await, start).await, "n", "{start}");
    }
}

#[wasm_bindgen_test]
async fn a_key_waits_for_what_a_waiting_event_leads_to() {
    let app = behind(vec![Event::Run(|| Effects::dispatch(clear()))]).await;
    assert_eq!(text_after_an_n(app, "keydown").await, "n");
}

#[wasm_bindgen_test]
async fn a_key_waits_for_an_event_that_another_has_gone_ahead_of() {
    let app = behind(vec![Event::Run(|| Effects::dispatch_first(Event::Tick)), clear()]).await;
    assert_eq!(text_after_an_n(app, "keydown").await, "n");
}

#[wasm_bindgen_test]
async fn a_key_waits_for_an_endless_chain_only_once_and_briefly() {
    fn chain() -> Effects<Event> {
        use_up_the_slice();
        Effects::dispatch(Event::Run(chain))
    }
    let app = behind(vec![Event::Run(chain)]).await;
    let (field, before) = (input(&app, "input"), app.events().len());
    fire(&field, "compositionstart");
    let after = app.events().len();
    assert!((1..=3).contains(&(after - before)));
    fire(&field, "keydown");
    assert_eq!(app.events().len(), after);
}
