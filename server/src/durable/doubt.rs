//! A commit that got no answer: its connection was cut, or its transaction was ended.

use std::{sync::Arc, time::Duration};

use tokio::time::{sleep, timeout};

use super::storage::{Entry, Failure, News, Position, Storage};

/// The log knows whether it went through, once it has the next version. If it has not, the commit is
/// made again, or else an empty one takes that version, which a statement on its way still could.
pub(super) async fn settle(
    (storage, patience): (&Storage, Duration),
    room: &Arc<str>,
    ((old, new), entry): ((Position, Position), Arc<Entry>),
    why: String,
) -> Result<(), Failure> {
    let ask = async || loop {
        match storage.lock(room, old).await {
            Ok((lock, news, _)) => break (lock, news),
            Err(_) => sleep(patience / 20).await,
        }
    };
    // If the database has not heard of the cut, the old transaction keeps the lock for `patience`.
    let wait = patience * 2;
    for (next, entry) in [(new, entry), (old.next(), Arc::default())] {
        let Ok((lock, News::Entries(log))) = timeout(wait, ask()).await else { break };
        match log.first() {
            Some((winner, _)) if *winner == new => {
                if lock.confirm().await {
                    return Ok(());
                }
            }
            Some(_) => {
                lock.release().await;
                return Err(Failure::Overtaken);
            }
            None => {
                if lock.commit(room, (old, next), &entry).await.is_ok() {
                    return if next == new { Ok(()) } else { Err(Failure::Away(why)) };
                }
            }
        }
    }
    Err(Failure::Doubt(why))
}
