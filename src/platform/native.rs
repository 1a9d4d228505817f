use std::{
    panic::{self, AssertUnwindSafe},
    sync::LazyLock,
    time::{Instant, SystemTime, UNIX_EPOCH},
};

use super::Stack;

const NO_RANDOMNESS: &str = "the operating system should provide random numbers";

pub(crate) fn monotonic_millis() -> f64 {
    static ORIGIN: LazyLock<Instant> = LazyLock::new(Instant::now);
    ORIGIN.elapsed().as_secs_f64() * 1000.0
}

pub(crate) fn unix_millis() -> i64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_millis() as i64)
}

pub(crate) fn random_bits() -> u64 {
    getrandom::u64().expect(NO_RANDOMNESS)
}

pub(crate) fn secure_bytes() -> [u8; 16] {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).expect(NO_RANDOMNESS);
    bytes
}

pub(crate) fn log(line: &str) {
    eprintln!("{line}");
}

pub(crate) use log as log_error;

/// The bound is for a chain without end.
pub(crate) fn stack_at(depth: usize) -> Stack {
    if depth < 100_000 { Stack::Ample } else { Stack::UsedUp }
}

pub(crate) fn with_stack(depth: usize, body: impl FnOnce()) {
    if depth < 16 { body() } else { stacker::maybe_grow(128 << 10, 4 << 20, body) }
}

/// Runs `body`. If that calls into JavaScript, which panics here, the panic says `why` instead.
pub(crate) fn outside_a_page<T>(body: impl FnOnce() -> T, why: impl FnOnce() -> String) -> T {
    panic::catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or_default();
        assert!(!text.contains("non-wasm"), "{}", why());
        panic::resume_unwind(payload)
    })
}
