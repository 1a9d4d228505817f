use leptos_domino::{
    Builder,
    prelude::*,
    testing::Mounted,
    virtual_list::{ScrollTo, VirtualList},
};
use wasm_bindgen_test::wasm_bindgen_test;
use web_sys::Element;

use crate::app::*;

const VIEW: f64 = 300.0;

/// A row is 20 px tall, and as much again for each letter of its text if it is measured.
async fn open(builder: Builder<Db>, count: u32, measured: bool) -> Mounted<Db> {
    let app = builder.mount_for_test(move || {
        let store = use_store::<Db>();
        let height = move |id| store.entry(rows, id).map(|text| format!("{}px", 20 + 20 * text.len()));
        view! {
            <VirtualList id="list" rows=store.subscribe(rows) row_height=20.0 measured style:height="300px" let:id>
                <div style:height=height(id)>
                    <button id=format!("r{id}") style:height="10px" style:display="block" />
                </div>
            </VirtualList>
        }
    });
    let text = |id: u32| "x".repeat(if measured { id as usize % 3 } else { 0 });
    app.send(Event::Rows((0..count).map(|id| (id, text(id))).collect())).await;
    frames().await;
    app
}

async fn plain(count: u32, measured: bool) -> Mounted<Db> {
    open(Store::builder(Db::default()), count, measured).await
}

async fn frames() {
    for _ in 0..3 {
        let frame = js_sys::Promise::new(&mut |resolve, _| {
            drop(window().request_animation_frame(&resolve))
        });
        wasm_bindgen_futures::JsFuture::from(frame).await.unwrap();
    }
}

async fn pause() {
    let wait = &mut |resolve, _| {
        _ = window().set_timeout_with_callback_and_timeout_and_arguments_0(&resolve, 200)
    };
    wasm_bindgen_futures::JsFuture::from(js_sys::Promise::new(wait)).await.unwrap();
    frames().await;
}

async fn scroll(app: &Mounted<Db>, to: i32) {
    app.find("#list").set_scroll_top(to);
    frames().await;
}

async fn change(app: &Mounted<Db>, change: impl FnOnce(&mut Table<u32, String>)) {
    let mut table = app.store().db().rows.clone();
    change(&mut table);
    app.send(Event::Rows(table)).await;
    frames().await;
}

/// The top and the bottom of a row, from the top of the list.
fn edges(app: &Mounted<Db>, row: &Element) -> (f64, f64) {
    let (row, top) =
        (row.get_bounding_client_rect(), app.find("#list").get_bounding_client_rect().top());
    ((row.top() - top).round(), (row.bottom() - top).round())
}

fn row(app: &Mounted<Db>, id: u32) -> Element {
    app.find(&format!("#r{id}")).closest("[role=listitem]").unwrap().unwrap()
}

/// The first row in sight and its top. Those in sight must fill the view, and say where they are.
fn first(app: &Mounted<Db>) -> (u32, f64) {
    let (db, mounted) = (app.store().db(), app.find("[role=listitem]"));
    let all: Vec<_> =
        std::iter::successors(Some(mounted.into()), Element::next_element_sibling).collect();
    assert!(all.len() < 50, "{} rows are mounted", all.len());
    let seen: Vec<_> =
        all.iter().filter(|it| edges(app, it).1 > 0.0 && edges(app, it).0 < VIEW).collect();
    let id = |row: &Element| {
        row.query_selector("button").unwrap().unwrap().id()[1..].parse::<u32>().unwrap()
    };
    let start = db.rows.position(&id(seen[0])).unwrap();
    for (index, row) in (start..).zip(&seen) {
        let said = ["aria-posinset", "aria-setsize"].map(|name| row.get_attribute(name).unwrap());
        assert_eq!(
            (id(row), said),
            (*db.rows.nth(index).unwrap().0, [index + 1, db.rows.len()].map(|it| it.to_string()))
        );
    }
    assert!(edges(app, seen[0]).0 <= 0.0 && edges(app, seen[seen.len() - 1]).1 >= VIEW);
    (id(seen[0]), edges(app, seen[0]).0)
}

#[wasm_bindgen_test]
async fn it_mounts_the_rows_at_the_scroll_position() {
    let app = plain(5000, false).await;
    assert_eq!((first(&app), app.find("#list").scroll_height()), ((0, 0.0), 100_000));
    for (to, expected) in [(45, (2, -5.0)), (60_010, (3000, -10.0)), (999_999, (4985, 0.0))] {
        scroll(&app, to).await;
        assert_eq!(first(&app), expected);
    }
}

#[wasm_bindgen_test]
async fn the_place_holds_when_rows_come_and_go_above_it() {
    for measured in [false, true] {
        let app = plain(2000, measured).await;
        scroll(&app, 20_005).await;
        let (place, node) = (first(&app), row(&app, first(&app).0));
        change(&app, |rows| (5000..5500).for_each(|id| rows.push_front(id, String::new()))).await;
        assert_eq!(first(&app), place);
        change(&app, |rows| rows.retain(|id, _| *id >= place.0 || id % 2 == 0)).await;
        assert_eq!(first(&app), place);
        change(&app, |rows| {
            *rows = rows.iter().skip(9).map(|(id, it)| (*id, it.clone())).collect()
        })
        .await;
        pause().await;
        assert_eq!((first(&app), row(&app, place.0)), (place, node));

        let next = edges(&app, &row(&app, place.0 + 1));
        change(&app, |rows| rows.move_before(&place.0, None)).await;
        assert_eq!(edges(&app, &row(&app, place.0 + 1)), next);
    }
}

#[wasm_bindgen_test]
async fn at_its_top_it_shows_the_rows_that_come_in_front() {
    let app = plain(100, false).await;
    change(&app, |rows| rows.push_front(500, String::new())).await;
    assert_eq!(first(&app), (500, 0.0));
}

#[wasm_bindgen_test]
async fn measured_rows_follow_the_scroll_and_stay_when_one_above_grows() {
    let app = plain(3000, true).await;
    scroll(&app, 30_000).await;
    for _ in 0..8 {
        let (id, top) = first(&app);
        scroll(&app, app.find("#list").scroll_top() - 130).await;
        assert_eq!(edges(&app, &row(&app, id)).0, top + 130.0);
    }
    let place = first(&app);
    change(&app, |rows| rows.push(place.0 - 1, "x".repeat(9))).await;
    assert_eq!(first(&app), place);
    pause().await;
    assert_eq!(first(&app), place);

    scroll(&app, 999_999).await;
    assert_eq!(edges(&app, &row(&app, 2999)).1, VIEW);
    scroll(&app, 0).await;
    assert_eq!(first(&app), (0, 0.0));
}

#[wasm_bindgen_test]
async fn an_effect_scrolls_to_a_key_and_says_what_it_cannot_find() {
    for measured in [false, true] {
        let (builder, errors) = with_errors();
        let app = open(builder, 3000, measured).await;
        for (id, edge, y) in [(2000_u32, 1, VIEW), (700, 0, 0.0), (2999, 1, VIEW)] {
            app.store().run(ScrollTo::new("list", id).into());
            frames().await;
            assert_eq!(<[f64; 2]>::from(edges(&app, &row(&app, id)))[edge], y);
        }
        let place = first(&app);
        app.store().run(Effects::from(ScrollTo::new("list", 9999_u32)));
        app.store()
            .run(Effects::from(ScrollTo::new("lost", 1_u32)).and(ScrollTo::new("list", "a")));
        frames().await;
        let errors: Vec<_> = errors.take().iter().map(ToString::to_string).collect();
        assert!(
            errors[0].ends_with("has the id `lost`") && errors[1].ends_with("not of type `&str`"),
            "{errors:?}"
        );
        assert_eq!((first(&app), errors.len()), (place, 2));
    }
}

#[wasm_bindgen_test]
async fn the_focused_row_stays_mounted_wherever_it_goes() {
    for measured in [false, true] {
        let app = plain(3000, measured).await;
        let button = app.find("#r3");
        button.focus().unwrap();
        // WebKit scrolls to a focused element later.
        frames().await;
        let has_focus = || document().active_element().as_ref() == Some(&button);
        scroll(&app, 30_000).await;
        assert!(first(&app).0 > 500 && has_focus());
        change(&app, |rows| rows.move_before(&3, None)).await;
        assert!(first(&app).0 < 2000 && has_focus());
        assert_eq!(row(&app, 3).get_attribute("aria-posinset").unwrap(), "3000");
        scroll(&app, 999_999).await;
        assert!(edges(&app, &row(&app, 3)).1 == VIEW && has_focus());
        button.blur().unwrap();
        scroll(&app, 0).await;
        assert!(!button.is_connected());
    }
}

#[wasm_bindgen_test]
async fn it_keeps_its_place_while_hidden_and_follows_its_size() {
    let app = plain(3000, true).await;
    scroll(&app, 30_000).await;
    let (place, style) = (first(&app), web_sys::HtmlElement::style(&app.find("#list")));
    style.set_property("display", "none").unwrap();
    change(&app, |rows| rows.push_front(5000, String::new())).await;
    pause().await;
    style.remove_property("display").unwrap();
    frames().await;
    assert_eq!(first(&app), place);

    style.remove_property("height").unwrap();
    frames().await;
    assert_eq!(
        f64::from(app.find("#list").offset_height()),
        window().inner_height().unwrap().as_f64().unwrap()
    );
}

#[wasm_bindgen_test]
async fn it_can_be_emptied_and_leaves_nothing_behind() {
    let app = plain(3000, true).await;
    scroll(&app, 30_000).await;
    change(&app, Table::clear).await;
    assert_eq!((app.find("#list").scroll_top(), app.store().subscription_count()), (0, 1));
    let store = app.store().clone();
    drop(app);
    frames().await;
    assert_eq!(store.subscription_count(), 0);
}
