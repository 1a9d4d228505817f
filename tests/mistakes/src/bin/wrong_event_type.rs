// says: expected `Event`, found `MenuEvent`
// says: try wrapping the expression in `mistakes::Event::Menu`
use leptos_domino::prelude::*;
use mistakes::{Db, MenuEvent};

fn main() {
    use_store::<Db>().dispatch(MenuEvent::Open);
}
