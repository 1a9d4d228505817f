use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

use super::{Http, HttpError, Response, carrier, fetch::Outcome};
use crate::{
    Now, Random, Reply, Timestamp,
    time::{Delay, backoff},
};

/// When and how often a request is tried again.
///
/// It is repeated after a network failure, a time-out, or status 408, 429, 500, 502, 503 or 504.
/// The pause doubles each time, and is cut by up to half at random so that clients spread out.
/// `Retry-After` is waited out; if it asks for more than the longest pause, the request fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[must_use]
pub struct Retry {
    times: u32,
    first_pause: Duration,
    longest_pause: Duration,
    any_method: bool,
}

impl Retry {
    /// Up to `times` more attempts, for idempotent methods only, with pauses from half a second up
    /// to 30 seconds. `Retry::times(0)` switches off a default.
    pub const fn times(times: u32) -> Self {
        let (first_pause, longest_pause) = (Duration::from_millis(500), Duration::from_secs(30));
        Self { times, first_pause, longest_pause, any_method: false }
    }

    /// Sets the first pause and the longest.
    pub const fn pauses(self, first: Duration, longest: Duration) -> Self {
        Self { first_pause: first, longest_pause: longest, ..self }
    }

    /// Repeats `POST` and `PATCH` too. The server may then carry one out twice.
    pub const fn any_method(self) -> Self {
        Self { any_method: true, ..self }
    }

    pub(super) fn suits(&self, http: &Http) -> bool {
        http.is_idempotent() || self.any_method
    }

    /// The pause before trying again, after `retries` earlier retries.
    fn pause(
        &self,
        http: &Http,
        error: &HttpError,
        retries: u32,
        reply: &Reply<Outcome>,
    ) -> Option<Duration> {
        if retries >= self.times || !may_pass(error) || !self.suits(http) {
            return None;
        }
        let asked =
            error.response().and_then(|it| retry_after(it, reply.read(Now))).unwrap_or_default();
        let backoff = backoff(self.first_pause, self.longest_pause, retries, reply.read(Random));
        (asked <= self.longest_pause).then(|| backoff.max(asked))
    }
}

pub(super) fn may_pass(error: &HttpError) -> bool {
    matches!(error, HttpError::Network(_) | HttpError::Timeout)
        || matches!(error.status(), Some(408 | 429 | 500 | 502 | 503 | 504))
}

/// Seconds, or a date. A date counts from the response's own, since the device's clock may be off.
pub(crate) fn retry_after(response: &Response, now: Timestamp) -> Option<Duration> {
    let date = |text: &str| {
        let since = httpdate::parse_http_date(text).ok()?.duration_since(SystemTime::UNIX_EPOCH);
        Some(Timestamp::default() + since.ok()?)
    };
    let value = response.header("retry-after")?.trim();
    if !value.is_empty() && value.bytes().all(|byte| byte.is_ascii_digit()) {
        return Some(value.parse().map_or(Duration::MAX, Duration::from_secs));
    }
    Some(date(value)? - response.header("date").and_then(date).unwrap_or(now))
}

pub(super) async fn attempts(http: Http, policy: Retry, reply: &Reply<Outcome>) -> Outcome {
    let mut retries = 0;
    loop {
        let outcome = carrier::perform(http.clone(), reply).await;
        let pause =
            outcome.as_ref().err().and_then(|error| policy.pause(&http, error, retries, reply));
        let Some(pause) = pause else { return outcome };
        reply.perform(Delay(pause)).next().await;
        retries += 1;
    }
}
