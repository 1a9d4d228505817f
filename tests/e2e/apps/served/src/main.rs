use leptos_domino::{devtools::Devtools, prelude::*};
use wasm_bindgen::closure::Closure;

fn start() {
    #[cfg(target_arch = "wasm32")]
    if document().body().is_some_and(|body| body.id() == "of-leptos") {
        return leptos::mount::hydrate_body(served::Host);
    }
    served::store().with(Devtools::new()).hydrate(served::Site);
}

/// With `?wait` it leaves that to the test, as if the wasm were slow to come.
fn main() {
    match window().location().search().is_ok_and(|query| query.contains("wait")) {
        true => {
            drop(js_sys::Reflect::set(&window(), &"start".into(), &Closure::once_into_js(start)))
        }
        false => start(),
    }
}
