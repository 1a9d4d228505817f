//! Where parts meet: each file has one part, beside undo, `validate`, `Persist` and other tabs.

mod cache;
mod children;
mod drafts;
mod form;
mod form_copies;
mod form_rows;
mod link;
mod notifications;
mod outside;
mod releases;
mod tabs;
mod undo;
