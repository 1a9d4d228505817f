// says: `bind_text` needs a subscription to a `String`
// says: for an `Option<String>`, bind a function such as
use leptos_domino::prelude::*;
use mistakes::{Db, Event, MenuEvent};

fn note(db: &Db) -> Option<String> {
    db.names.get(&0).cloned()
}

fn main() {
    use_store::<Db>().bind_text(note, |_| Event::Menu(MenuEvent::Open));
}
