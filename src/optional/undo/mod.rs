//! Undo and redo for a part of the db (feature `undo`).
//!
//! ```
//! use leptos_domino::{prelude::*, undo::{self, Edit, Undoable}};
//!
//! #[derive(Default)]
//! struct Db {
//!     text: Undoable<String>,
//! }
//!
//! #[derive(Debug)]
//! enum Event {
//!     Type(char),
//!     Undo,
//! }
//!
//! impl App for Db {
//!     type Event = Event;
//!
//!     fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
//!         match event {
//!             Event::Type(letter) => self.text.push(letter),
//!             Event::Undo => self.text.undo(),
//!         }
//!         Effects::none()
//!     }
//! }
//!
//! fn can_undo(db: &Db) -> bool {
//!     db.text.can_undo()
//! }
//!
//! let edit = |event: &Event| matches!(event, Event::Type(_)).then(|| Edit::new("Typing").merging("text"));
//! let mut test = Store::builder(Db::default()).intercept(undo::record(|db: &mut Db| &mut db.text, edit)).test();
//! "hi".chars().for_each(|letter| test.send(Event::Type(letter)));
//! assert!(test.get(can_undo));
//! test.send(Event::Undo);
//! assert_eq!(*test.db().text, "");
//! ```

mod history;
mod record;
mod rows;
mod steps;

pub use history::Undoable;
pub use record::{Edit, record, record_rows};
