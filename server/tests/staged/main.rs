//! A durable room together with the rest of a store. Where it can, a test first shows that a server
//! without a database does what it asks for.

mod app;
mod calls;
mod committing;
mod differential;
mod effects;
mod errands;
mod operating;
mod order;
mod rows;
mod waiting;
