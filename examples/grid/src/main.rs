//! A table of sales that is filtered, sorted, summed and edited while a feed changes it. `?rows=N`
//! says how many there are.

mod app;
mod sale;
mod subs;
#[cfg(test)]
mod tests;
mod views;

use leptos_domino::prelude::*;
use web_sys::UrlSearchParams;

const USUAL_ROWS: u32 = 100_000;

/// Wasm has 4 GB of memory.
const MOST_ROWS: u32 = 2_000_000;

fn main() {
    let query = location().search().and_then(|query| UrlSearchParams::new_with_str(&query));
    let asked = query.ok().and_then(|query| query.get("rows"));
    match asked.map_or(Ok(USUAL_ROWS), |rows| rows.parse()) {
        Ok(rows @ ..=MOST_ROWS) => app::app(rows).mount(views::Sales),
        _ => mount_to_body(|| {
            let most = views::grouped(MOST_ROWS.into());
            view! { <p role="alert">"In the address, rows must be a whole number from 0 to " {most} "."</p> }
        }),
    }
}
