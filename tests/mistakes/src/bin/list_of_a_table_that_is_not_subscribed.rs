// says: cannot be the `keys` of an `<Each>`
// says: pass a `Sub` of a `Table`
use leptos_domino::prelude::*;

fn main() {
    let names: Table<u32, String> = Table::new();
    view! { <Each keys=names let:id><li>{u32::to_string(&id)}</li></Each> };
}
