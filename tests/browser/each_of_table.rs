use std::{
    cell::Cell,
    hash::{Hash, Hasher},
};

use fastrand::Rng;
use leptos_domino::{live::Collection, prelude::*};
use wasm_bindgen_test::wasm_bindgen_test;

use crate::app::*;

#[wasm_bindgen_test]
async fn it_shows_a_live_collection_and_keeps_the_nodes_and_the_focus() {
    let app = mount(|store| {
        let sorted = rows.filter(|text: &String| text != "z").sort_by_key(String::len);
        let row = move |id: u32| match id % 5 {
            4 => Vec::<AnyView>::new().into_any(),
            _ => view! { <input id=format!("r{id}") /> {id} " " }.into_any(),
        };
        view! { <p>"<" <Each keys=store.subscribe(sorted) children=row /> ">"</p> }
    });
    let (mut table, mut rng) = (Table::from_iter([(0, "aa".to_owned())]), Rng::with_seed(3));
    app.send(Event::Rows(table.clone())).await;
    app.find("#r0").focus().unwrap();
    for _ in 0..2000 {
        let node = |id| app.root().query_selector(&format!("#r{id}")).unwrap();
        let before: Vec<_> = (0..30).map(node).collect();
        for _ in 0..rng.u8(1..4) {
            let (id, other) = (rng.u32(..30), rng.u32(..30));
            match rng.u8(..8) {
                0..3 => table.push(id, "a".repeat(rng.usize(..4))),
                3 => table.push(id.max(1), "z".into()),
                4 => drop(table.remove(&id.max(1))),
                5 => table.swap(&id, &other),
                6 => table.move_before(&id, Some(&other)),
                _ => table = table.iter().map(|(id, text)| (*id, text.clone())).collect(),
            }
        }
        app.store().dispatch_sync(Event::Rows(table.clone()));
        microtasks().await;

        let mut kept: Vec<_> =
            table.iter().filter(|(id, text)| *text != "z" && *id % 5 != 4).collect();
        kept.sort_by_key(|(_, text)| text.len());
        let expected: String = kept.iter().map(|(id, _)| format!("{id} ")).collect();
        assert_eq!(shown(&app), format!("<{expected}>"));
        assert!(
            (0..30)
                .map(node)
                .zip(before)
                .all(|(new, old)| new.is_none() || old.is_none() || new == old)
        );
        assert_eq!(document().active_element().unwrap().id(), "r0");
    }
}

thread_local!(static LOOKS: Cell<u32> = const { Cell::new(0) });

#[derive(Debug, Eq)]
struct Id(u32);

impl Id {
    fn look(&self) -> u32 {
        LOOKS.set(LOOKS.get() + 1);
        self.0
    }
}

impl Clone for Id {
    fn clone(&self) -> Self {
        Self(self.look())
    }
}

impl PartialEq for Id {
    fn eq(&self, other: &Self) -> bool {
        self.look() == other.0
    }
}

impl Hash for Id {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.look().hash(state);
    }
}

struct Ids(Table<Id, ()>);

impl App for Ids {
    type Event = fn(&mut Table<Id, ()>);

    fn handle(&mut self, change: Self::Event, _: &Coeffects) -> Effects<Self::Event> {
        change(&mut self.0);
        Effects::none()
    }
}

#[wasm_bindgen_test]
async fn it_looks_only_at_the_keys_that_changed() {
    let app =
        Store::builder(Ids((0..5000).map(|id| (Id(id), ())).collect())).mount_for_test(|| {
            let keys = use_store::<Ids>().select(|db| db.0.clone());
            view! { <p><Each keys let:id><i>{id.0}</i></Each></p> }
        });
    type Change = fn(&mut Table<Id, ()>);
    let changes: [(Change, &str); 3] = [
        (|ids| ids.swap(&Id(0), &Id(4999)), "4999"),
        (|ids| ids.push_front(Id(7000), ()), "7000"),
        (|ids| ids.remove(&Id(7000)).unwrap(), "4999"),
    ];
    for (change, first) in changes {
        LOOKS.set(0);
        app.send(change).await;
        assert_eq!(app.find("i").text_content().unwrap(), first);
        assert!(LOOKS.get() < 100, "{}", LOOKS.get());
    }
}
