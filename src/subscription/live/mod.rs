//! Live collections: operators on a subscription to a [`Table`](crate::Table) that cost what has
//! changed, however many rows there are.
//!
//! ```
//! use leptos_domino::{live::Collection, prelude::*};
//! # impl App for Db {
//! #     type Event = ();
//! #     fn handle(&mut self, (): (), _: &Coeffects) -> Effects<()> { Effects::none() }
//! # }
//!
//! struct Db {
//!     words: Table<u32, String>,
//! }
//!
//! fn words(db: &Db) -> &Table<u32, String> {
//!     &db.words
//! }
//!
//! fn contains(word: &String, part: &str) -> bool {
//!     word.contains(part)
//! }
//!
//! let db = Db { words: (0..).zip(["pear", "fig", "pea"].map(String::from)).collect() };
//! let peas = words.filter((contains, "pe"));
//! assert_eq!(db.eval(peas.clone().count()), 2);
//! assert!(db.eval(peas.sort_by_key(String::len).window(..1)).values().eq(["pea"]));
//! ```

mod chain;
mod chunks;
mod collection;
mod extreme;
mod filter;
mod group;
mod join;
mod operator;
mod order;
mod row_fn;
mod sort;
mod sum;
mod values;

pub use chain::Live;
pub use collection::Collection;
pub use row_fn::RowFn;
pub use sum::Summand;
pub use values::Values;
