//! What the app and the sender ask to become of a stored write.

use uuid::Uuid;

use super::outbox::{State, Write};

pub(super) struct Task(pub(super) Uuid, pub(super) Wish);

pub(super) enum Wish {
    Resend,
    Discard,
    /// To end a pause that the server has not asked for.
    Hurry,
    /// What has come of an attempt in this turn.
    Settle(u64, State),
}

impl Wish {
    /// The write as it is afterwards, unless it is gone.
    pub(super) fn granted(&self, old: Write, next_turn: impl FnOnce() -> u64) -> Option<Write> {
        let state = match (self, old.state) {
            (_, sent @ State::Sent { .. }) => sent,
            (Self::Discard, _) => return None,
            (Self::Resend, State::Refused(_)) => {
                return Some(Write { turn: next_turn(), state: State::NEW, ..old });
            }
            (Self::Resend, State::Waiting { error, nudges, .. })
            | (Self::Hurry, State::Waiting { error, nudges, until: None }) => {
                State::Waiting { error, nudges: nudges.wrapping_add(1), until: None }
            }
            (Self::Settle(_, sent @ State::Sent { .. }), _) => sent.clone(),
            (Self::Settle(tried, new), State::Waiting { nudges, .. }) if *tried == old.turn => {
                match new.clone() {
                    State::Waiting { error, until, .. } => State::Waiting { error, nudges, until },
                    refused => refused,
                }
            }
            (_, state) => state,
        };
        Some(Write { state, ..old })
    }
}
