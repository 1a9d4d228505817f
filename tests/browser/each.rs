use std::{collections::HashMap, sync::Arc};

use fastrand::Rng;
use leptos_domino::{StoreError, prelude::*, testing::Mounted};
use wasm_bindgen::{JsCast, closure::Closure};
use wasm_bindgen_test::wasm_bindgen_test;
use web_sys::{Element, MutationObserver, MutationObserverInit, MutationRecord};

use crate::app::*;

fn list(store: StoreHandle<Db>) -> impl IntoView {
    view! { <ul><Each keys=store.subscribe(keys) let:key><li>{key}</li></Each></ul> }
}

async fn show(app: &Mounted<Db>, order: &str) {
    app.store().dispatch_sync(Event::Keys(order.chars().collect()));
    microtasks().await;
}

fn nodes(app: &Mounted<Db>) -> HashMap<String, Element> {
    let items =
        std::iter::successors(app.find("ul").first_element_child(), Element::next_element_sibling);
    items.map(|item| (item.text_content().unwrap(), item)).collect()
}

async fn assert_shows_keeping_nodes(app: &Mounted<Db>, order: &str) {
    let before = nodes(app);
    show(app, order).await;
    assert_eq!(shown(app), order);
    for (key, node) in nodes(app) {
        assert!(before.get(&key).is_none_or(|old| *old == node), "{key} was rebuilt in {order}");
    }
}

fn random_order(rng: &mut Rng) -> String {
    let mut letters: Vec<char> = ('a'..='l').collect();
    rng.shuffle(&mut letters);
    letters[..rng.usize(..=12)].iter().collect()
}

#[wasm_bindgen_test]
async fn orders_that_keyed_lists_get_wrong() {
    let app = mount(list);
    for order in ["abc", "xycba", "dgbcaf", "jibgd", "bdic", "edfcihbj"] {
        assert_shows_keeping_nodes(&app, order).await;
    }
}

#[wasm_bindgen_test]
async fn after_any_change_of_keys_it_shows_exactly_that_order() {
    let (app, mut rng) = (mount(list), Rng::with_seed(1));
    for _ in 0..3000 {
        assert_shows_keeping_nodes(&app, &random_order(&mut rng)).await;
    }
}

#[wasm_bindgen_test]
async fn rows_of_any_shape_stay_between_their_neighbours() {
    let row = |key: char| match key {
        'a' | 'b' => Vec::<AnyView>::new().into_any(),
        'c' | 'd' => view! { <b>{key}</b> {key} }.into_any(),
        'e' | 'f' => view! { <Each keys=move || [1, 2] let:_n>{key}</Each> }.into_any(),
        'g' => (move || Some(key)).into_any(),
        _ => key.into_any(),
    };
    let app = mount(
        move |store| view! { <p>"<" <Each keys=store.subscribe(keys) children=row /> ">"</p> },
    );
    let mut rng = Rng::with_seed(2);
    for _ in 0..1000 {
        let order = random_order(&mut rng);
        show(&app, &order).await;
        let times = |key| {
            [("ab", 0), ("cdef", 2)].iter().find(|it| it.0.contains(key)).map_or(1, |it| it.1)
        };
        let expected: String =
            order.chars().map(|key| key.to_string().repeat(times(key))).collect();
        assert_eq!(shown(&app), format!("<{expected}>"));
    }
}

#[wasm_bindgen_test]
async fn a_repeated_key_is_reported_and_the_list_stays_usable() {
    let (builder, errors) = with_errors();
    let app = builder.mount_for_test(|| list(use_store()));
    show(&app, "abac").await;
    assert_eq!(shown(&app), "abc");
    assert_eq!(*errors.borrow(), [StoreError::DuplicateKey { key: "'a'".into() }]);
    assert_shows_keeping_nodes(&app, "cab").await;
}

#[wasm_bindgen_test]
async fn it_moves_as_few_nodes_as_it_can() {
    let app = mount(list);
    let counts = std::rc::Rc::new(std::cell::Cell::new((0, 0)));
    let seen = counts.clone();
    let count = Closure::<dyn Fn(Vec<MutationRecord>)>::new(move |records: Vec<MutationRecord>| {
        for record in records {
            seen.update(|(added, removals)| {
                (
                    added + record.added_nodes().length(),
                    removals + record.removed_nodes().length().min(1),
                )
            });
        }
    });
    let (observer, what) = (
        MutationObserver::new(count.as_ref().unchecked_ref()).unwrap(),
        MutationObserverInit::new(),
    );
    what.set_child_list(true);
    observer.observe_with_options(&app.find("ul"), &what).unwrap();

    // Clearing is one removal, and puts back the comment that marks the list's place.
    for (order, insertions_and_removals) in [
        ("abcdefgh", (8, 0)),
        ("agcdefbh", (2, 2)),
        ("gcdefbha", (1, 1)),
        ("gcdfbha", (0, 1)),
        ("gcdfbhaxy", (2, 0)),
        ("", (1, 1)),
    ] {
        show(&app, order).await;
        assert_eq!(counts.take(), insertions_and_removals, "{order}");
    }
    observer.disconnect();
}

#[wasm_bindgen_test]
async fn removed_rows_leave_nothing_behind() {
    let alive = Arc::new(());
    let token = alive.clone();
    let app = mount(move |store| {
        let row = move |key: char| {
            StoredValue::new(token.clone());
            let selected = store.subscribe(text.is(key.to_string()));
            view! { <li class=selected.class("on") on:click=|_| {}>{move || selected.get()}</li> }
        };
        view! { <ul><Each keys=store.subscribe(keys) children=row /></ul> }
    });
    let idle = (Arc::strong_count(&alive), app.store().subscription_count());
    for _ in 0..30 {
        show(&app, "abcdefghij").await;
        show(&app, "j").await;
    }
    show(&app, "").await;
    assert_eq!((Arc::strong_count(&alive), app.store().subscription_count()), idle);
}

#[wasm_bindgen_test]
async fn an_attribute_on_the_list_goes_to_each_row() {
    let app = mount(
        |store| view! { <Each keys=store.subscribe(keys) let:key attr:title="row"><i>{key}</i></Each> },
    );
    show(&app, "ab").await;
    assert_eq!(app.root().query_selector_all("i[title=row]").unwrap().length(), 2);
}

#[wasm_bindgen_test]
async fn the_focused_row_is_never_taken_out_of_the_page() {
    let app = mount(|store| {
        let blur = move |_| store.dispatch(Event::Tick);
        view! { <ul><Each keys=store.subscribe(keys) let:key><li>{key}<input id=key on:blur=blur /></li></Each></ul> }
    });
    let mut rng = Rng::with_seed(2);
    show(&app, "mab").await;
    app.find("#m").focus().unwrap();
    for _ in 0..300 {
        let mut order = random_order(&mut rng);
        order.insert(rng.usize(..=order.len()), 'm');
        assert_shows_keeping_nodes(&app, &order).await;
        assert_eq!(document().active_element().unwrap().id(), "m", "{order}");
    }
    assert_eq!(app.store().db().ticks, 0);
}

#[wasm_bindgen_test]
async fn a_row_that_moves_keeps_its_selected_text() {
    let app = mount(list);
    show(&app, "abc").await;
    let selection = document().get_selection().unwrap().unwrap();
    selection.select_all_children(&app.find("li")).unwrap();
    assert_shows_keeping_nodes(&app, "bca").await;
    assert_eq!(String::from(selection.to_string()).trim(), "a");
}
