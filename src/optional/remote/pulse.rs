//! When a link counts as down.
//!
//! A browser shows nothing of a message before its end, so a slow line looks like a dead one. The
//! link therefore gives up early, but waits twice as long the next time.

use std::time::Duration;

const HANDSHAKE: Duration = Duration::from_secs(10);

/// Up to 80 seconds for a handshake: Firefox itself puts one off for up to a minute.
const MOST_HANDSHAKE_DOUBLINGS: u32 = 3;
const MOST_DOUBLINGS: u32 = 7;

/// So many prompt answers in a row undo one doubling.
const PROMPT_ANSWERS: u32 = 60;

/// A ping waits behind what was sent before it, so each this many bytes earn one more.
const BYTES_PER_PING: usize = 16 << 10;

/// How a link that has gone silent is found out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Heartbeat {
    /// The time between pings: 5 seconds by default.
    pub interval: Duration,
    /// How long each waits for any message from the server: 3 seconds by default.
    pub timeout: Duration,
    /// After so many unanswered pings in a row the link counts as down: 2 by default. A slow line
    /// looks the same, so each time that happens the number doubles, for a while.
    pub failures: u32,
}

impl Default for Heartbeat {
    fn default() -> Self {
        Self { interval: Duration::from_secs(5), timeout: Duration::from_secs(3), failures: 2 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Phase {
    Down,
    Handshake,
    Quiet,
    /// So many pings have gone out since anything was heard.
    Asking(u32),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Input {
    Opening,
    Welcome,
    Message,
    Pong,
    /// The timer has run out. So many bytes have ever been sent.
    Time(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Action {
    Nothing,
    Wait(Duration),
    PingAndWait(Duration),
    GiveUp,
}

pub(super) struct Pulse {
    heartbeat: Heartbeat,
    phase: Phase,
    handshake_doublings: u32,
    doublings: u32,
    prompt_answers: u32,
    /// The bytes sent before the latest round of pings, and before the latest that was answered.
    asked_at: usize,
    answered_at: usize,
}

impl Pulse {
    pub(super) fn new(heartbeat: Heartbeat) -> Self {
        Self {
            heartbeat: Heartbeat { failures: heartbeat.failures.max(1), ..heartbeat },
            phase: Phase::Down,
            handshake_doublings: 0,
            doublings: 0,
            prompt_answers: 0,
            asked_at: 0,
            answered_at: 0,
        }
    }

    pub(super) fn step(&mut self, input: Input) -> Action {
        let Heartbeat { interval, timeout, failures } = self.heartbeat;
        if matches!(input, Input::Opening | Input::Pong) {
            self.answered_at = self.asked_at;
        }
        let action;
        (self.phase, action) = match (self.phase, input) {
            (_, Input::Opening) => {
                (Phase::Handshake, Action::Wait(HANDSHAKE * (1 << self.handshake_doublings)))
            }
            (Phase::Handshake, Input::Welcome) => {
                self.handshake_doublings = 0;
                (Phase::Quiet, Action::Wait(interval))
            }
            (Phase::Handshake, Input::Time(_)) => {
                self.handshake_doublings =
                    MOST_HANDSHAKE_DOUBLINGS.min(self.handshake_doublings + 1);
                (Phase::Down, Action::GiveUp)
            }
            (Phase::Quiet, Input::Time(sent)) => {
                self.asked_at = sent;
                (Phase::Asking(1), Action::PingAndWait(timeout))
            }
            (Phase::Asking(pings), Input::Time(_)) if pings < self.most_pings() => {
                (Phase::Asking(pings + 1), Action::PingAndWait(timeout))
            }
            (Phase::Asking(_), Input::Time(_)) => {
                (self.doublings, self.prompt_answers) = (MOST_DOUBLINGS.min(self.doublings + 1), 0);
                (Phase::Down, Action::GiveUp)
            }
            (Phase::Asking(pings), _) => {
                self.prompt_answers = if pings <= failures { self.prompt_answers + 1 } else { 0 };
                if self.prompt_answers == PROMPT_ANSWERS {
                    (self.doublings, self.prompt_answers) = (self.doublings.saturating_sub(1), 0);
                }
                (Phase::Quiet, Action::Wait(interval))
            }
            (phase, _) => (phase, Action::Nothing),
        };
        action
    }

    fn most_pings(&self) -> u32 {
        let earned = self.asked_at.wrapping_sub(self.answered_at) / BYTES_PER_PING;
        let usual = self.heartbeat.failures.saturating_add(earned.min(1 << MOST_DOUBLINGS) as u32);
        usual.saturating_mul(1 << self.doublings)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Seconds until the pulse gives up on a silence, or `None` if it outlasts `silence`.
    fn bears(pulse: &mut Pulse, first: Action, silence: u64, sent: usize) -> Option<u64> {
        let (mut action, mut waited) = (first, 0);
        while let Action::Wait(time) | Action::PingAndWait(time) = action {
            waited += time.as_secs();
            if waited > silence {
                return None;
            }
            action = pulse.step(Input::Time(sent));
        }
        Some(waited)
    }

    fn connect(pulse: &mut Pulse) -> Action {
        pulse.step(Input::Opening);
        pulse.step(Input::Welcome)
    }

    #[test]
    fn on_any_line_a_value_arrives_and_a_quick_line_is_trusted_again() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let (handshake, transfer) = (random.u64(0..80), random.u64(0..700));
            let (mut pulse, mut lost) = (Pulse::new(Heartbeat::default()), 0);
            loop {
                let opening = pulse.step(Input::Opening);
                let cut = bears(&mut pulse, opening, handshake, 0).or_else(|| {
                    let welcome = pulse.step(Input::Welcome);
                    bears(&mut pulse, welcome, transfer, 0).map(|time| handshake + time)
                });
                let Some(time) = cut else { break };
                lost += time;
                assert!(lost <= 3 * transfer + 24 * handshake, "{handshake} s, {transfer} s");
            }
            let mut action = pulse.step(Input::Message);
            for _ in 0..MOST_DOUBLINGS * PROMPT_ANSWERS {
                pulse.step(Input::Time(0));
                action = pulse.step(Input::Pong);
            }
            assert_eq!(bears(&mut pulse, action, 1000, 0), Some(11));
        }
    }

    #[test]
    fn a_ping_may_wait_behind_what_was_sent_until_it_is_answered() {
        let mut pulse = Pulse::new(Heartbeat::default());
        let welcome = connect(&mut pulse);
        assert_eq!(bears(&mut pulse, welcome, 100, 640_000), None);
        let pong = pulse.step(Input::Pong);
        assert_eq!(bears(&mut pulse, pong, 100, 640_000), Some(11));
    }
}
