//! What a room remembers of the calls that may come again, so that each is carried out once.
//!
//! They are in tables, so a database keeps them in the transaction of the call itself.

use std::{
    collections::BTreeMap,
    time::{SystemTime, UNIX_EPOCH},
};

use leptos_domino::{
    Table, Uuid,
    remote::{PeerId, Refusal},
};
use serde::{Deserialize, Serialize};

use crate::Limits;

/// Twice as long as a client sends a call again.
const KEPT_SECONDS: u64 = 2 * 60 * 60;

const SWEEP_SECONDS: u64 = 60;

/// What a caller or a receipt costs besides its text.
const ENTRY_BYTES: usize = 128;

#[derive(Clone, Default)]
pub(crate) struct Receipts {
    pub(crate) callers: Table<Uuid, Caller>,
    /// Whose call a responder answers.
    pub(crate) awaited: Table<(PeerId, u64), Uuid>,
    /// What other nodes add is counted with the next sweep.
    bytes: usize,
    swept_at: u64,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Caller {
    /// It no longer waits for the calls below this number.
    floor: u64,
    /// In seconds since 1970.
    used_at: u64,
    calls: BTreeMap<u64, Receipt>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Receipt {
    /// With the connection that has asked last.
    Awaited(PeerId),
    /// The frame of the reply.
    Answered(String),
}

/// A call as its client knows it.
#[derive(Clone, Copy)]
pub(crate) struct Claim {
    pub(crate) secret: Uuid,
    pub(crate) id: u64,
    pub(crate) floor: u64,
}

pub(crate) enum Seen {
    Never,
    /// Its answer is still to come, or is no longer wanted.
    Unanswered,
    Answered(String),
}

pub(crate) fn now() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |time| time.as_secs())
}

impl Caller {
    fn bytes(&self) -> usize {
        let text = |it: &Receipt| if let Receipt::Answered(frame) = it { frame.len() } else { 0 };
        ENTRY_BYTES + self.calls.values().map(|it| ENTRY_BYTES + text(it)).sum::<usize>()
    }
}

impl Receipts {
    /// An answer that is still to come will go to `peer`.
    pub(crate) fn look_up(&mut self, Claim { secret, id, .. }: Claim, peer: PeerId) -> Seen {
        let Some(caller) = self.callers.get(&secret) else { return Seen::Never };
        match caller.calls.get(&id) {
            Some(Receipt::Answered(frame)) => Seen::Answered(frame.clone()),
            Some(Receipt::Awaited(_)) => {
                self.callers.update(&secret, |it| it.calls.insert(id, Receipt::Awaited(peer)));
                Seen::Unanswered
            }
            // It was long on its way, over a connection that its client has given up.
            None if id < caller.floor => Seen::Unanswered,
            None => Seen::Never,
        }
    }

    /// Notes a call that is about to be handled.
    pub(crate) fn begin(
        &mut self,
        (Claim { secret, id, floor }, peer): (Claim, PeerId),
        now: u64,
        limits: &Limits,
    ) -> Result<(), Refusal> {
        self.sweep(now);
        let old = self.callers.get(&secret);
        let others = self.bytes.saturating_sub(old.map_or(0, Caller::bytes));
        let mut caller = old.cloned().unwrap_or_default();
        (caller.floor, caller.used_at) = (caller.floor.max(floor.min(id)), now);
        caller.calls = caller.calls.split_off(&caller.floor);
        let is_greedy = !caller.calls.is_empty() && caller.bytes() > limits.backlog_bytes;
        caller.calls.insert(id, Receipt::Awaited(peer));
        if is_greedy || others + caller.bytes() > limits.receipt_bytes {
            return Err(Refusal::Limited("too many calls may still be sent again".to_owned()));
        }
        self.bytes = others + caller.bytes();
        self.callers.push(secret, caller);
        self.awaited.push((peer, id), secret);
        Ok(())
    }

    /// Keeps the reply if its call may come again, and says who waits for it now.
    pub(crate) fn answer(&mut self, (peer, id): (PeerId, u64), frame: &str) -> PeerId {
        let secret = self.awaited.remove(&(peer, id));
        let caller = secret.and_then(|secret| self.callers.get_mut(&secret));
        let Some(receipt) = caller.and_then(|it| it.calls.get_mut(&id)) else { return peer };
        self.bytes += frame.len();
        match std::mem::replace(receipt, Receipt::Answered(frame.to_owned())) {
            Receipt::Awaited(asker) => asker,
            Receipt::Answered(_) => peer,
        }
    }

    fn sweep(&mut self, now: u64) {
        if now.abs_diff(self.swept_at) >= SWEEP_SECONDS {
            let Self { callers, awaited, .. } = self;
            callers.retain(|_, caller| now.saturating_sub(caller.used_at) < KEPT_SECONDS);
            awaited
                .retain(|(_, id), it| callers.get(it).is_some_and(|it| it.calls.contains_key(id)));
            (self.bytes, self.swept_at) = (callers.iter().map(|(_, it)| it.bytes()).sum(), now);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn claim(client: u128, id: u64, floor: u64) -> Claim {
        Claim { secret: Uuid::from_u128(client), id, floor }
    }

    fn call(receipts: &mut Receipts, claim: Claim, now: u64, limits: &Limits) -> bool {
        let is_taken = receipts.begin((claim, PeerId(1)), now, limits).is_ok();
        receipts.answer((PeerId(1), claim.id), "reply");
        is_taken
    }

    #[test]
    fn a_reply_is_kept_until_its_client_has_it_or_is_long_gone() {
        let (mut receipts, limits) = (Receipts::default(), Limits::default());
        call(&mut receipts, claim(1, 1, 1), 0, &limits);
        call(&mut receipts, claim(1, 2, 2), 0, &limits);
        assert!(matches!(receipts.look_up(claim(1, 1, 1), PeerId(2)), Seen::Unanswered));
        call(&mut receipts, claim(2, 1, 1), KEPT_SECONDS - 1, &limits);
        assert!(matches!(receipts.look_up(claim(1, 2, 2), PeerId(2)), Seen::Answered(_)));
        call(&mut receipts, claim(2, 2, 2), KEPT_SECONDS + SWEEP_SECONDS, &limits);
        assert_eq!((receipts.callers.len(), receipts.awaited.len()), (1, 0));
    }

    #[test]
    fn neither_one_client_nor_many_can_fill_the_memory() {
        let limits = Limits { backlog_bytes: 2000, receipt_bytes: 10_000, ..Limits::default() };
        let mut receipts = Receipts::default();
        let of_one =
            (1..100).filter(|id| call(&mut receipts, claim(0, *id, 1), 0, &limits)).count();
        let of_many =
            (1..100).filter(|it| call(&mut receipts, claim(*it, 1, 1), 0, &limits)).count();
        assert_eq!((of_one, of_many), (15, 30));
        assert!(call(&mut receipts, claim(0, 100, 100), 0, &limits));
    }
}
