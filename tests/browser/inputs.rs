use leptos_domino::{prelude::*, testing::Mounted};
use wasm_bindgen::JsCast;
use wasm_bindgen_test::wasm_bindgen_test;
use web_sys::{HtmlInputElement, HtmlOptionElement, KeyboardEvent, KeyboardEventInit};

use crate::app::*;

pub fn input(app: &Mounted<Db>, selector: &str) -> HtmlInputElement {
    app.find(selector).unchecked_into()
}

pub fn fire(input: &HtmlInputElement, name: &str) {
    input.dispatch_event(&web_sys::Event::new(name).unwrap()).unwrap();
}

/// Types at the caret, through the browser's own editing.
pub fn type_in(input: &HtmlInputElement, text: &str) {
    input.focus().unwrap();
    let document: web_sys::HtmlDocument = document().unchecked_into();
    assert!(document.exec_command_with_show_ui_and_value("insertText", false, text).unwrap());
}

pub fn text_field(store: StoreHandle<Db>) -> impl IntoView {
    view! { <input on:keydown=move |_| store.dispatch(Event::Tick) {..store.bind_text(text, Event::Text)} /> }
}

async fn typed_between_ab_and_cd(letter: &str) -> (String, Option<u32>) {
    let app = mount(text_field);
    app.send(Event::Text("abcd".into())).await;
    let field = input(&app, "input");
    field.set_selection_range(2, 2).unwrap();
    type_in(&field, letter);
    app.settle().await;
    assert_eq!(field.value(), app.store().db().text);
    (field.value(), field.selection_start().unwrap())
}

#[wasm_bindgen_test]
async fn typing_keeps_the_caret() {
    assert_eq!(typed_between_ab_and_cd("X").await, ("abXcd".into(), Some(3)));
}

#[wasm_bindgen_test]
async fn a_refused_letter_goes_and_the_caret_stays() {
    assert_eq!(typed_between_ab_and_cd("7").await, ("abcd".into(), Some(2)));
    assert_eq!(typed_between_ab_and_cd("😀7").await, ("ab😀cd".into(), Some(4)));
}

#[wasm_bindgen_test]
async fn no_character_is_lost_behind_a_long_queue() {
    let app = mount(text_field);
    let field = input(&app, "input");
    for letter in "the quick fox".chars() {
        (0..5000).for_each(|_| app.store().dispatch(Event::Tick));
        type_in(&field, &letter.to_string());
        app.settle().await;
    }
    let last = |event: &Event| matches!(event, Event::Text(text) if text == "the quick fox");
    app.wait_for(Duration::from_secs(15), last).await.unwrap();
    assert_eq!(field.value(), "the quick fox");
}

#[wasm_bindgen_test]
async fn a_composition_is_left_alone_and_its_enter_is_not_the_apps() {
    let app = mount(text_field);
    let field = input(&app, "input");
    let enter = |key_code| {
        let init = KeyboardEventInit::new();
        init.set_key("Enter");
        init.set_key_code(key_code);
        init.set_cancelable(true);
        field
            .dispatch_event(
                &KeyboardEvent::new_with_keyboard_event_init_dict("keydown", &init).unwrap(),
            )
            .unwrap()
    };
    fire(&field, "compositionstart");
    type_in(&field, "ni3");
    app.settle().await;
    assert_eq!(field.value(), "ni3");
    assert!(!enter(13));
    field.set_value("你");
    fire(&field, "compositionend");
    assert!(!enter(229), "Safari's order");
    app.settle().await;
    assert_eq!(
        (field.value(), app.store().db().text.clone(), app.store().db().ticks),
        ("你".into(), "你".into(), 0)
    );
    assert!(enter(13));
    app.settle().await;
    assert_eq!(app.store().db().ticks, 1);
}

#[wasm_bindgen_test]
async fn a_textarea_is_bound_both_ways() {
    let app = mount(|store| view! { <textarea {..store.bind_text(text, Event::Text)} /> });
    app.send(Event::Text("a\nb".into())).await;
    type_in(&input(&app, "textarea"), "c");
    app.settle().await;
    assert_eq!(app.store().db().text, "a\nbc");
}

#[wasm_bindgen_test]
async fn a_checkbox_shows_the_db_when_the_handler_refuses() {
    let app = mount(
        |store| view! { <input type="checkbox" {..store.bind_checked(checked, Event::Checked)} /> },
    );
    let tick = input(&app, "input");
    tick.click();
    app.send(Event::Change(|db| db.locked = true)).await;
    tick.click();
    assert!(!tick.checked());
    app.settle().await;
    assert!(tick.checked() && app.store().db().checked);
}

fn choice(db: &Db) -> u8 {
    db.choice
}

#[wasm_bindgen_test]
async fn radio_buttons_go_back_when_the_handler_refuses() {
    let app = mount(|store| {
        [0, 1, 2].map(|it| view! { <input type="radio" name="n" {..store.bind_radio(choice, it, Event::Choice)} value=it /> })
    });
    assert_eq!(input(&app, ":checked").value(), "0");
    app.find("[value='1']").click();
    app.send(Event::Change(|db| db.locked = true)).await;
    app.find("[value='2']").click();
    app.settle().await;
    assert_eq!((input(&app, ":checked").value().as_str(), app.store().db().choice), ("1", 1));
}

#[wasm_bindgen_test]
async fn a_select_shows_the_db_even_if_its_options_come_later() {
    let app = mount(|store| {
        view! {
            <select {..store.bind_select(choice, Event::Choice)}>
                <Each keys=store.subscribe(keys) let:key><option>{key}</option></Each>
            </select>
        }
    });
    let select = input(&app, "select");
    app.send(Event::Choice(2)).await;
    app.send(Event::Keys(vec!['1', '2', '3', 'x'])).await;
    assert_eq!(select.value(), "2");
    for picked in ["3", "x"] {
        select.set_value(picked);
        fire(&select, "change");
        app.settle().await;
        assert_eq!((select.value().as_str(), app.store().db().choice), ("3", 3));
    }
}

#[wasm_bindgen_test]
async fn a_multiple_select_is_bound_both_ways() {
    let app = mount(|store| {
        view! {
            <select multiple {..store.bind_select_many(store.select(|db| db.choices.clone()), Event::Choices)}>
                <option>1</option> <option>2</option> <option>3</option>
            </select>
        }
    });
    app.send(Event::Choices(vec![3])).await;
    app.find("option").unchecked_into::<HtmlOptionElement>().set_selected(true);
    fire(&input(&app, "select"), "change");
    app.settle().await;
    assert_eq!(app.store().db().choices, [1, 3]);
}

#[wasm_bindgen_test]
async fn a_rebuilt_view_binds_once() {
    let app = mount(|store| {
        let rerun = store.subscribe(checked);
        move || {
            rerun.track();
            text_field(store)
        }
    });
    app.send(Event::Checked(true)).await;
    type_in(&input(&app, "input"), "a");
    app.settle().await;
    assert_eq!(format!("{:?}", app.events()), r#"[Checked(true), Text("a")]"#);
}
