//! Rows, kept queries and the outbox, on a fake database.

mod app;
mod outbox;
mod outbox_again;
mod outbox_together;
mod outbox_upsets;
mod rows;
mod rows_again;
mod rows_together;
mod rows_upsets;
mod simulation;
mod stored;
