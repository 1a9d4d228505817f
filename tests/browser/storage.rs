use leptos_domino::{prelude::*, storage::StorageError};
use wasm_bindgen_test::wasm_bindgen_test;

use crate::app::*;

const LOCAL: Stored = Stored::local("test");
const SESSION: Stored = Stored::session("test");

#[wasm_bindgen_test]
async fn each_storage_keeps_bare_text_and_json_until_it_is_removed() {
    let (app, cx) = (mount(|_| ()), Coeffects::new());
    app.send(Event::Run(|| {
        Effects::from(LOCAL.write("bare \"text\"")).and(SESSION.write_json(&[1, 2]))
    }))
    .await;
    assert_eq!(LOCAL.read(&cx), Ok(Some("bare \"text\"".into())));
    assert_eq!(SESSION.read_json(&cx), Ok(Some([1, 2])));
    assert!(matches!(LOCAL.read_json::<String>(&cx), Err(StorageError::Decode(_))));
    app.send(Event::Run(|| Effects::from(LOCAL.remove()).and(SESSION.remove()))).await;
    assert_eq!([LOCAL.read(&cx), SESSION.read(&cx)], [Ok(None), Ok(None)]);
}

#[wasm_bindgen_test]
async fn a_failed_write_that_has_no_event_goes_to_the_error_sink() {
    let (builder, errors) = with_errors();
    let app = builder.mount_for_test(|| ());
    app.send(Event::Run(|| LOCAL.write("x".repeat(11 << 20)).into())).await;
    assert!(errors.borrow()[0].to_string().ends_with("storage is full"));
}
