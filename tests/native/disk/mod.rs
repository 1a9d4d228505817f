//! Rows, kept queries and the outbox, on a fake database.

mod app;
mod outbox;
mod rows;
mod simulation;
