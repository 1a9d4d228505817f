use leptos_domino::{StoreError, prelude::*};
use wasm_bindgen_test::wasm_bindgen_test;

use crate::app::*;

const PATIENCE: Duration = Duration::from_secs(10);

fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

#[wasm_bindgen_test]
async fn a_click_is_rendered_within_its_task() {
    let app = mount(
        |store| view! { <button on:click=move |_| store.dispatch(Event::Tick)>{store.select(|db| db.ticks)}</button> },
    );
    app.find("button").click();
    assert_eq!(shown(&app), "0");
    microtasks().await;
    assert_eq!(shown(&app), "1");
}

#[wasm_bindgen_test]
async fn timers_and_input_get_through_an_endless_chain() {
    let (builder, errors) = with_errors();
    let app = builder.mount_for_test(|| use_store::<Db>().subscribe(text));
    app.store().dispatch(Event::Spin);
    while errors.borrow().is_empty() {
        app.settle().await;
    }
    app.send(Event::Text("alive".into())).await;
    assert_eq!(shown(&app), "alive");
    assert_eq!(*errors.borrow(), [StoreError::Runaway { event: "Spin".into() }]);
}

#[wasm_bindgen_test]
async fn real_timers_fire_in_order_and_a_very_long_one_does_not_wrap() {
    let app = mount(|_| ());
    app.store().dispatch(Event::Run(|| {
        let after = |wait, choice| Effects::dispatch(Event::Choice(choice)).delay(wait);
        after(ms(1 << 32), 9)
            .and(after(Duration::MAX, 9))
            .and(after(ms(40), 2))
            .and(after(ms(5), 1))
    }));
    for expected in [1, 2] {
        let event =
            app.wait_for(PATIENCE, |event| matches!(event, Event::Choice(_))).await.unwrap();
        assert!(matches!(event, Event::Choice(choice) if choice == expected), "{event:?}");
    }
}

#[wasm_bindgen_test]
async fn an_interval_stops_with_its_store_and_a_wait_that_times_out_lists_what_it_saw() {
    let app = mount(|_| ());
    app.store().dispatch(Event::Run(|| Effects::every(ms(2), || Event::Tick)));
    for _ in 0..3 {
        app.wait_for(PATIENCE, |event| matches!(event, Event::Tick)).await.unwrap();
    }
    app.send(Event::Choice(4)).await;
    app.store().stop();
    let ticks = app.store().db().ticks;
    let timed_out = app.wait_for(ms(30), |event| matches!(event, Event::Spin)).await.unwrap_err();
    assert!(timed_out.to_string().contains("Choice(4)"), "{timed_out}");
    assert_eq!(app.store().db().ticks, ticks);
}

#[wasm_bindgen_test]
async fn after_paint_comes_after_the_next_animation_frame() {
    let app = mount(|_| ());
    app.store().dispatch_sync(Event::Run(|| Effects::dispatch(Event::Choice(1)).after_paint()));
    let store = app.store().clone();
    request_animation_frame(move || store.dispatch(Event::Tick));
    app.wait_for(PATIENCE, |event| matches!(event, Event::Choice(1))).await.unwrap();
    assert!(matches!(app.events()[1..], [Event::Tick, Event::Choice(1)]));
}

#[wasm_bindgen_test]
fn the_browser_provides_the_coeffects() {
    let cx = Coeffects::new();
    assert!((cx.now().as_millis() as f64 - js_sys::Date::now()).abs() < 60_000.0);
    assert_ne!(cx.uuid(), cx.uuid());
    assert_ne!(cx.random(), cx.random());
}
