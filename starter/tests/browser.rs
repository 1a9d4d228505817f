#![cfg(target_arch = "wasm32")]

use app::Event;
use leptos_domino::{history::MemoryHistory, testing::FakeStorage};
use wasm_bindgen_test::{wasm_bindgen_test, wasm_bindgen_test_configure};

wasm_bindgen_test_configure!(run_in_browser);

#[wasm_bindgen_test]
async fn the_heading_greets_by_name() {
    let store = app::store().with(MemoryHistory::at("/")).with(FakeStorage::new());
    let page = store.mount_for_test(app::Site);
    page.send(Event::NameTyped("Ada".into())).await;
    assert_eq!(page.find("h1").inner_text(), "Hello, Ada!");
}
