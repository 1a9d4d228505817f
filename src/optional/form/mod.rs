//! Forms whose values, typed text and errors live in the db (feature `form`).
//!
//! A [`Form`] is a feature, mounted as a [`Child`](crate::Child). It holds what the user typed as
//! text, and makes the typed value only when it is submitted.
//!
//! ```
//! use leptos_domino::{form::*, prelude::*};
//!
//! #[derive(Debug, PartialEq, FormValue)]
//! struct Order {
//!     item: String,
//!     count: u8,
//! }
//!
//! impl FormRules for Order {
//!     fn check(rules: &mut Rules<Self>) {
//!         rules.require(Self::COUNT, |count| *count > 0, "Order at least one.");
//!     }
//! }
//!
//! #[derive(Default)]
//! struct Db {
//!     form: Form<Order>,
//!     placed: Option<Order>,
//! }
//!
//! const FORM: Child<Db, Form<Order>> = child!(form, |event| event);
//!
//! impl App for Db {
//!     type Event = FormEvent;
//!
//!     fn handle(&mut self, event: FormEvent, cx: &Coeffects) -> Effects<FormEvent> {
//!         let effects = FORM.handle(self, event, cx);
//!         if let Some(order) = self.form.take_submission() {
//!             self.placed = Some(order);
//!             self.form.accept();
//!         }
//!         effects
//!     }
//! }
//!
//! #[component]
//! fn OrderForm() -> impl IntoView {
//!     let form = use_form(FORM);
//!     view! {
//!         <form {..form.bind()}>
//!             <Field form path=Order::ITEM label="Item" />
//!             <Field form path=Order::COUNT label="How many" />
//!             <button>"Order"</button>
//!         </form>
//!     }
//! }
//!
//! let mut test = Store::builder(Db::default()).test();
//! test.send(Order::COUNT.input(" 12 "));
//! test.send(FormEvent::Submit);
//! assert_eq!(test.db().placed, Some(Order { item: String::new(), count: 12 }));
//! ```

mod checks;
mod components;
mod controls;
mod date;
mod digits;
mod event;
mod focus;
mod handle;
mod handler;
mod leaving;
mod number;
mod path;
mod reads;
mod rules;
mod state;
mod unreadable;
mod value;

pub use components::{Field, FieldProps, Messages, MessagesProps};
pub use event::FormEvent;
pub use handle::{FormHandle, use_form};
pub use leptos_domino_macros::FormValue;
pub use path::Path;
pub use rules::{FormRules, Rules, Verdict};
pub use state::Form;
#[doc(hidden)]
pub use value::Place;
pub use value::{FormText, FormValue};

pub use crate::browser::Date;
