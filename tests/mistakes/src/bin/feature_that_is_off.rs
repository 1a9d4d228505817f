// says: the item is gated behind the `undo` feature
use leptos_domino::undo::Undoable;

fn main() {}
