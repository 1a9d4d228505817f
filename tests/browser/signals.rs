use leptos_domino::prelude::*;
use wasm_bindgen_test::wasm_bindgen_test;

use crate::app::*;

fn rows(db: &Db) -> &Table<u32, String> {
    &db.rows
}

#[component]
fn TakesSignal(
    #[prop(into)] value: Signal<String>,
    #[prop(into)] maybe: MaybeProp<bool>,
) -> impl IntoView {
    view! { <b>{value} {move || maybe.get()}</b> }
}

#[wasm_bindgen_test]
async fn a_sub_goes_wherever_a_signal_does() {
    let app = mount(|store| {
        let (text, checked) = (store.subscribe(text), store.subscribe(checked));
        let length = Memo::new(move |_| text.read().len());
        view! {
            <p title=text class:on=checked style:color=text prop:lang=text>{text} {length}</p>
            <TakesSignal value=text maybe=checked />
        }
    });
    app.send(Event::Change(|db| (db.text, db.checked) = ("red".into(), true))).await;
    assert_eq!(shown(&app), "red3redtrue");
    app.find("p.on[title=red][lang=red][style*=red]");
}

#[wasm_bindgen_test]
async fn direct_text_and_classes_follow_the_db_also_in_templates_and_after_a_rebuild() {
    let rerun = RwSignal::new(0);
    let app = mount(move |store| {
        move || {
            rerun.track();
            let (text, checked) = (store.subscribe(text), store.subscribe(checked));
            let plain =
                view! { <p class:own=true class=checked.class("on")>{text.text(|it| it)}</p> };
            (plain, template! { <i class=checked.class("on")>"<" {text.text(|it| it)} ">"</i> })
        }
    });
    for (word, on) in [("<a>", true), ("b", false), ("c", true)] {
        app.send(Event::Text(word.into())).await;
        app.send(Event::Checked(on)).await;
        for _ in 0..2 {
            assert_eq!(shown(&app), format!("{word}<{word}>"));
            assert_eq!(
                app.root().query_selector_all("p.own.on, i.on").unwrap().length(),
                if on { 2 } else { 0 }
            );
            rerun.update(|count| *count += 1);
            app.settle().await;
        }
    }
}

#[wasm_bindgen_test]
async fn of_two_views_that_share_a_subscription_the_second_outlives_the_first() {
    let app = mount(|store| {
        let hidden = store.subscribe(checked);
        (move || (!hidden.get()).then(|| store.subscribe(text)), store.subscribe(text))
    });
    app.send(Event::Text("a".into())).await;
    assert_eq!(shown(&app), "aa");
    app.send(Event::Checked(true)).await;
    app.send(Event::Text("b".into())).await;
    assert_eq!(shown(&app), "b");
}

#[wasm_bindgen_test]
async fn a_row_can_be_deleted_while_a_view_reads_it() {
    let app = mount(|store| {
        let (tick, ids) = (
            store.select(|db| db.ticks),
            store.select(|db| db.rows.keys().copied().collect::<Vec<_>>()),
        );
        view! {
            <Each keys=ids let:id>{let row = store.entry(rows, id); move || format!("{}{}", row.get(), tick.get())}</Each>
            "|" {store.entry(rows, 1)}
        }
    });
    assert_eq!(shown(&app), "|");
    app.send(Event::Change(|db| db.rows.extend([(1, "a".into()), (2, "b".into())]))).await;
    assert_eq!(shown(&app), "a0b0|a");
    app.send(Event::Change(|db| {
        db.rows.remove(&1);
        db.ticks += 1;
    }))
    .await;
    assert_eq!(shown(&app), "b1|a");
}

#[wasm_bindgen_test]
async fn an_option_can_become_none_while_a_view_reads_it() {
    let app = mount(|store| {
        view! { <IfSome value=store.select(|db| db.user.clone()) let:name fallback=|| "nobody"><b>{name}</b></IfSome> }
    });
    assert_eq!(shown(&app), "nobody");
    app.send(Event::Change(|db| db.user = Some("Ada".into()))).await;
    let node = app.find("b");
    app.send(Event::Change(|db| db.user = Some("Bo".into()))).await;
    assert_eq!((shown(&app).as_str(), app.find("b")), ("Bo", node));
    app.send(Event::Change(|db| db.user = None)).await;
    assert_eq!(shown(&app), "nobody");
}

#[wasm_bindgen_test]
async fn a_store_drops_into_a_leptos_app_and_stops_with_its_component() {
    let (show, kept) = (RwSignal::new(true), StoredValue::new(None));
    let outer = mount(move |outer| {
        let island = move || {
            let store = Store::builder(Db { text: "inner".into(), ..Db::default() }).start();
            let weak = send_wrapper::SendWrapper::new(store.downgrade());
            store.view(move || {
                kept.set_value(Some((use_store::<Db>(), weak)));
                use_store::<Db>().subscribe(text)
            })
        };
        (outer.subscribe(text), move || show.get().then(island))
    });
    let (inner, weak) = kept.get_value().unwrap();
    outer.send(Event::Text("outer ".into())).await;
    assert_eq!(shown(&outer), "outer inner");
    inner.dispatch(Event::Text("changed".into()));
    outer.settle().await;
    assert_eq!(shown(&outer), "outer changed");

    show.set(false);
    outer.settle().await;
    inner.dispatch(Event::Tick);
    assert!(weak.upgrade().is_none());
}

#[wasm_bindgen_test]
async fn two_stores_side_by_side_share_nothing_even_in_views_that_are_built_later() {
    let widget = |name: &str| {
        let store = Store::builder(Db { text: name.into(), ..Db::default() }).start();
        store.view(|| move || use_store::<Db>().subscribe(text))
    };
    assert_eq!(shown(&mount(move |_| (widget("left "), widget("right")))), "left right");
}
