//! Compiles every Rust block of the README and docs/, and runs the tests among them. The blocks of
//! one page form one module, so a page needs no hidden lines and repeats nothing.
#![cfg(test)]
#![allow(dead_code, reason = "a page shows functions that only the reader's app would call")]

include!(concat!(env!("OUT_DIR"), "/pages.rs"));
