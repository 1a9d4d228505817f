use std::{
    sync::LazyLock,
    time::{Instant, SystemTime, UNIX_EPOCH},
};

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
