//! One feature for each page.

pub mod article;
pub mod auth;
pub mod editor;
pub mod home;
pub mod profile;
pub mod settings;
