use leptos_domino::devtools::Devtools;

fn main() {
    app::store().with(Devtools::new()).mount(app::Site);
}
