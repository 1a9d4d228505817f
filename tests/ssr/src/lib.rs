//! Server rendering, tested natively: see `tests/`.
