//! How a replica comes to be as the database has it: from all rows, or from the log.

use std::{mem, time::Duration};

use leptos_domino::remote::PeerId;
use serde::de::IgnoredAny;

use super::{
    draft::PEERS,
    parts::{decode, heads},
    replica::Replica,
    storage::{Entry, Failure, Position},
};
use crate::{
    Context, Peer, Service,
    deed::{Deed, Edit},
    panics::{discard, survives},
    receipts::Receipts,
};

/// For the sockets to take one burst of pushes before the next.
const BREATH: Duration = Duration::from_millis(5);

/// What has been read, before anything is changed.
struct Update<A: Service> {
    db: A,
    receipts: Receipts,
    deeds: Vec<Deed<A::Context>>,
}

impl<A: Service> Replica<A> {
    /// The peers that are connected here may have missed a push, so they connect again.
    pub(super) async fn load(&mut self) -> Result<Position, Failure> {
        let (position, rows) = self.setting.storage.load(&self.key).await?;
        let headed = heads(&rows).collect();
        let update = self.read(|replica, Update { db, receipts, deeds }| {
            let parts = &replica.setting.parts;
            // A restored backup may lack a part that was there.
            if let Some(first_db) = &mut replica.first_db {
                parts.apply(db, &parts.unwritten(first_db, &headed)?)?;
            }
            parts.apply(db, &rows)?;
            *receipts = Receipts::default();
            replica.setting.receipts.apply(receipts, &rows)?;
            for row in rows.iter().filter(|row| row.part == PEERS) {
                let text = row.value.as_deref().unwrap_or_default();
                deeds.push(Deed::Enter(
                    row.rank,
                    decode(text).or_else(|_| decode(text).map(stranger))?,
                ));
            }
            Ok(())
        })?;
        let hub = &self.desk.hub;
        let all: Vec<PeerId> = hub.peers.0.borrow().keys().copied().collect();
        all.into_iter().for_each(|id| discard(hub.remove(id)));
        self.headed = headed;
        self.adopt(position, update);
        Ok(position)
    }

    pub(super) async fn follow(&mut self, mut log: &[(Position, String)]) -> Result<(), Failure> {
        while !log.is_empty() {
            let mut bytes = 0;
            let is_full = |(_, entry): &(_, String)| {
                bytes += entry.len();
                bytes > self.setting.burst_bytes()
            };
            let (burst, rest) =
                log.split_at(log.iter().position(is_full).map_or(log.len(), |it| it + 1));
            self.follow_at_once(burst)?;
            log = rest;
            if !log.is_empty() {
                tokio::time::sleep(BREATH).await;
            }
        }
        Ok(())
    }

    fn follow_at_once(&mut self, log: &[(Position, String)]) -> Result<(), Failure> {
        let mut headed = Vec::new();
        let update = self.read(|replica, Update { db, receipts, deeds }| {
            for (_, entry) in log {
                let entry: Entry = decode(entry)?;
                replica.setting.parts.apply(db, &entry.rows)?;
                replica.setting.receipts.apply(receipts, &entry.rows)?;
                headed.extend(heads(&entry.rows));
                for deed in &entry.deeds {
                    deeds
                        .push(decode(deed.get()).or_else(|why| replica.stand_in(deed.get(), why))?);
                }
            }
            Ok(())
        })?;
        self.headed.extend(headed);
        self.adopt(log[log.len() - 1].0, update);
        Ok(())
    }

    /// For a deed with the context of another release.
    fn stand_in(&self, deed: &str, why: String) -> Result<Deed<A::Context>, String> {
        match decode::<Deed<IgnoredAny>>(deed)? {
            Deed::Enter(place, peer) => Ok(Deed::Enter(place, stranger(peer))),
            // The new context may have taken a right away.
            Deed::Edit(id, _) if self.is_here(id) => Ok(Deed::Disconnect(id)),
            Deed::Edit(id, _) => Ok(Deed::Edit(id, Edit::Context(A::Context::default()))),
            _ => Err(why),
        }
    }

    fn read(
        &mut self,
        read: impl FnOnce(&mut Self, &mut Update<A>) -> Result<(), String>,
    ) -> Result<Update<A>, Failure> {
        let (copy, receipts) = (self.setting.copy, self.desk.hub.receipts.borrow().clone());
        let mut update = Update { db: self.with_db(|db| copy(db))?, receipts, deeds: Vec::new() };
        let read = survives(|| read(self, &mut update));
        read.unwrap_or_else(|| Err("reading a row has panicked".to_owned()))
            .map_err(Failure::Unreadable)?;
        Ok(update)
    }

    fn adopt(&mut self, position: Position, Update { db, receipts, deeds }: Update<A>) {
        self.position = Some(position);
        self.desk.hub.receipts.replace(receipts);
        deeds.into_iter().for_each(|deed| self.apply(deed, None));
        discard(self.with_db(|old| mem::replace(old, db)));
        survives(|| self.staged().inspect(|staged| staged.announce()));
        self.publish();
    }
}

/// A peer of another release, or of one that was killed, is no reason to shut the room.
fn stranger<C: Context>(Peer { id, tags, .. }: Peer<IgnoredAny>) -> Peer<C> {
    tracing::warn!(peer = id.0, "a peer's context cannot be read, and is taken as the default");
    Peer { id, tags, context: C::default() }
}
