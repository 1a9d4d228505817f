//! The handlers' part of a transaction. Each message, with the events that it leads to, is either
//! added to what will be committed, or taken back alone.

use std::{collections::BTreeMap, rc::Rc, sync::Arc};

use leptos_domino::remote::{
    PeerId, Refusal, Staged, spent,
    wire::{self, Json, ToServer},
};

use super::{
    Setting,
    desk::Desk,
    draft::Draft,
    replica::Replica,
    storage::{Entry, Failure, Row, node_of},
};
use crate::{
    Incoming, Peer, Service,
    deed::Deed,
    hub::{Order, Received, span},
    panics::{discard, failed, survives},
    receipts::Receipts,
    refusals::refusal,
    roster::Member,
};

/// Each may leave another waiting, so the rest are for the next turn.
const MOST_RESUMED: usize = 100;

/// What a turn can go back to.
struct Mark<A> {
    db: A,
    receipts: Receipts,
    deeds: usize,
    store: (usize, usize),
}

impl<A: Service> Mark<A> {
    fn copy(&self, copy: fn(&A) -> A) -> Self {
        Self { db: copy(&self.db), receipts: self.receipts.clone(), ..*self }
    }

    fn restore(self, desk: &Desk<A>, staged: &Staged<A>) {
        survives(|| staged.undo(self.db));
        survives(|| staged.abandon(self.store));
        desk.hub.receipts.replace(self.receipts);
        if let Some(draft) = &mut *desk.draft.borrow_mut() {
            draft.truncate(self.deeds, &desk.hub.peers);
        }
    }
}

pub(super) struct Turn<A: Service> {
    setting: Arc<Setting<A>>,
    desk: Rc<Desk<A>>,
    staged: Rc<Staged<A>>,
    /// As it is committed.
    first: Mark<A>,
    /// After the last message that went well.
    last: Mark<A>,
    /// Whether it has used up events that no peer will send again.
    has_own_events: bool,
    /// The calls whose responders those events held.
    at_stake: Vec<(PeerId, u64)>,
    rows: BTreeMap<(String, String), Row>,
    log: Vec<Json>,
    /// Of all its pushes.
    pushed_bytes: usize,
}

impl<A: Service> Turn<A> {
    /// Starts the store if need be, and handles what its effects have left.
    pub(super) fn begin(
        replica: &mut Replica<A>,
        errands: &[Order<A::Context>],
    ) -> Result<Self, Failure> {
        let (setting, desk) = (replica.setting.clone(), replica.desk.clone());
        let (db, receipts) =
            (replica.with_db(|db| (setting.copy)(db))?, desk.hub.receipts.borrow().clone());
        let mut first = Mark { db, receipts, deeds: 0, store: (0, 0) };
        let unwritten = survives(|| setting.parts.unwritten(&mut first.db, &replica.headed));
        let unwritten = unwritten.unwrap_or_else(|| Err("writing a row has panicked".to_owned()));
        let rows = unwritten.map_err(Failure::Unreadable)?.into_iter().map(keyed).collect();

        let is_start = replica.staged().is_none();
        desk.draft.replace(Some(Draft::default()));
        let staged = replica.start().ok_or(Failure::Behind)?;
        staged.open();
        let (last, has_own_events) = (first.copy(setting.copy), staged.has_work());
        let (at_stake, log, pushed_bytes) = Default::default();
        let mut turn = Self {
            setting,
            desk,
            staged,
            first,
            last,
            has_own_events,
            at_stake,
            rows,
            log,
            pushed_bytes,
        };
        if is_start || has_own_events {
            turn.attempt(|_| ());
        }
        errands.iter().for_each(|order| turn.run_errand(order));
        turn.resume();
        while !replica.owes_letters && turn.staged.can_admit() && !turn.staged.must_close() {
            turn.attempt_own(Staged::admit);
            turn.resume();
        }
        Ok(turn)
    }

    /// Whether further messages should wait for the next turn.
    pub(super) fn is_full(&self) -> bool {
        self.pushed_bytes > self.setting.burst_bytes() || self.staged.must_close()
    }

    /// Each of those that have waited for a key goes well or fails by itself.
    pub(super) fn resume(&mut self) {
        for _ in 0..MOST_RESUMED {
            if !self.staged.can_resume() {
                return;
            }
            self.attempt_own(Staged::resume);
        }
    }

    fn attempt_own(&mut self, work: fn(&Staged<A>)) {
        self.has_own_events = true;
        let (went_well, spent) = spent::during(|| self.attempt(|turn| work(&turn.staged)));
        if !went_well {
            // By itself, so that a repair which fails takes no message with it.
            self.staged.note_loss(true);
            self.attempt(|_| ());
            spent.iter().for_each(|call| self.run_errand(&Order::give_up(*call)));
        }
        self.at_stake.extend(spent);
    }

    pub(super) fn run_errand(&mut self, order: &Order<A::Context>) {
        self.attempt(|turn| {
            if let Err(why) = turn.desk.carry_out(order.clone()) {
                tracing::error!(why, "a peer cannot be changed");
            }
        });
    }

    pub(super) fn arrive(&mut self, id: PeerId, context: &A::Context, place: i64) {
        self.attempt(|turn| {
            let peer = Peer::new(id, context.clone());
            turn.add(Deed::Enter(place, peer.clone()));
            turn.dispatch(Incoming::Arrived(peer));
        });
    }

    /// It is gone even if its handler fails.
    pub(super) fn leave(&mut self, id: PeerId) {
        let Some(peer) = self.visit(id, Member::copy) else { return };
        let left = |turn: &Self| {
            turn.add(Deed::Remove(id));
            peer.into_iter().for_each(|peer| turn.dispatch(Incoming::Left(peer)));
        };
        if !self.attempt(left) {
            self.attempt(|turn| turn.add(Deed::Remove(id)));
        }
    }

    pub(super) fn receive(&mut self, id: PeerId, message: &ToServer) {
        let Some(peer) = self.visit(id, Member::as_sender).flatten() else { return };
        let _span = span(id, message).entered();
        // Even a refusal waits for the commit, since it may rest on a context that does.
        let refuse = |turn: &Self, why: Refusal| {
            turn.add(Deed::Answer(id, wire::frame(&refusal(message, why)).into()));
        };
        let went_well = self.attempt(|turn| match turn.desk.hub.receive(peer, message) {
            Ok(Received::Incoming(incoming)) => turn.dispatch(incoming),
            Ok(Received::Again(reply)) => reply.into_iter().for_each(|reply| turn.add(reply)),
            Err(why) => refuse(turn, why),
        });
        if !went_well {
            refuse(self, failed());
            self.last.deeds += 1;
        }
    }

    /// What is to be committed, and what is then to be done.
    pub(super) fn end(&mut self) -> (Entry, Vec<Deed<A::Context>>) {
        self.staged.pause();
        self.desk.brake.hold();
        let rows = std::mem::take(&mut self.rows).into_values().collect();
        let deeds = self.desk.draft.take().map(|draft| draft.deeds).unwrap_or_default();
        (Entry { rows, deeds: std::mem::take(&mut self.log) }, deeds)
    }

    /// After the commit: starts the effects that were held.
    pub(super) fn release(self) {
        release(&self.desk, &self.staged);
        discard(self);
    }

    /// After a commit that has failed. It gives the calls whose responders are lost with it.
    pub(super) fn take_back(self) -> Vec<(PeerId, u64)> {
        let Self { desk, staged, first, last, has_own_events, mut at_stake, .. } = self;
        staged.open();
        desk.draft.replace(Some(Draft::default()));
        at_stake.extend(spent::during(|| first.restore(&desk, &staged)).1);
        discard((desk.draft.take(), last));
        if has_own_events {
            staged.note_loss(false);
        }
        release(&desk, &staged);
        at_stake
    }

    /// Says whether it went well.
    fn attempt(&mut self, work: impl FnOnce(&Self)) -> bool {
        let outcome = survives(|| {
            work(self);
            spent::during(|| self.staged.settle()).0?;
            self.record()
        });
        let Err(why) = outcome.unwrap_or_else(|| Err("it has panicked".to_owned())) else {
            return true;
        };
        tracing::error!(why, "a handler has failed, and its change is taken back");
        self.setting.rules.tally.failures.add(1);
        self.last.copy(self.setting.copy).restore(&self.desk, &self.staged);
        false
    }

    /// Adds what has changed since the last time, or nothing if any of it cannot be stored.
    fn record(&mut self) -> Result<(), String> {
        let (Setting { parts, copy, storage, .. }, last) = (&*self.setting, &mut self.last);
        let (draft, mut receipts) = (self.desk.draft.borrow(), self.desk.hub.receipts.borrow_mut());
        let Some(draft) = &*draft else { return Ok(()) };
        let mut rows = self.staged.with_db(|db| parts.changes(&mut last.db, db))?;
        rows.extend(self.setting.receipts.changes(&mut last.receipts, &mut receipts)?);
        rows.extend(draft.rows(last.deeds)?);
        let log = match storage.has_log() {
            true => draft.logged(last.deeds, |peer| node_of(peer) == storage.node())?,
            false => Vec::new(),
        };
        let pushed = |deed: &Deed<_>| if let Deed::Push(_, frame) = deed { frame.len() } else { 0 };
        self.pushed_bytes += draft.deeds[last.deeds..].iter().map(pushed).sum::<usize>();
        let (db, deeds) = (self.staged.with_db(|db| copy(db)), draft.deeds.len());
        let mark = Mark { db, receipts: receipts.clone(), deeds, store: self.staged.mark() };
        discard(std::mem::replace(last, mark));
        self.rows.extend(rows.into_iter().map(keyed));
        self.log.extend(log);
        Ok(())
    }

    fn dispatch(&self, incoming: Incoming<A::Protocol, A::Context>) {
        self.staged.store().dispatch(incoming.into());
    }

    fn add(&self, deed: Deed<A::Context>) {
        if let Some(draft) = &mut *self.desk.draft.borrow_mut() {
            draft.add(deed, &self.desk.hub.peers);
        }
    }

    fn visit<R>(&self, id: PeerId, visit: impl FnOnce(&Member<A::Context>) -> R) -> Option<R> {
        self.desk.draft.borrow().as_ref()?.visit((id, &self.desk.hub.peers), visit)
    }
}

fn keyed(row: Row) -> ((String, String), Row) {
    ((row.part.clone(), row.key.clone()), row)
}

fn release<A: Service>(desk: &Desk<A>, staged: &Staged<A>) {
    desk.brake.let_go();
    survives(|| staged.close());
    while desk.attend(|| survives(|| staged.release())) != Some(false) {}
}
