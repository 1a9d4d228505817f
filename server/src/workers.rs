//! The threads that rooms run on. Nothing of a store is `Send`, so a room stays where it began.

use std::{io, sync::Arc};

use futures::future::LocalBoxFuture;
use tokio::{
    sync::mpsc,
    task::{JoinSet, LocalSet},
};

pub(crate) type Job = Box<dyn FnOnce() -> LocalBoxFuture<'static, ()> + Send>;

/// A thread ends when this is gone and its rooms have ended.
pub(crate) struct Workers(Vec<Worker>);

struct Worker {
    jobs: mpsc::UnboundedSender<(Job, Arc<()>)>,
    /// Each of its rooms holds a reference.
    load: Arc<()>,
}

impl Workers {
    /// One for the only room, or one for each core.
    pub(crate) fn start(is_single: bool) -> io::Result<Self> {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let count = if is_single { 1 } else { cores };
        (0..count).map(|_| Worker::start(is_single)).collect::<io::Result<_>>().map(Self)
    }

    /// On the thread with the fewest rooms.
    pub(crate) fn run(&self, job: Job) {
        if let Some(worker) = self.0.iter().min_by_key(|it| Arc::strong_count(&it.load)) {
            let _ = worker.jobs.send((job, worker.load.clone()));
        }
    }
}

impl Worker {
    fn start(is_single: bool) -> io::Result<Self> {
        let (jobs, mut waiting) = mpsc::unbounded_channel::<(Job, Arc<()>)>();
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        std::thread::Builder::new().name("domino".to_owned()).spawn(move || {
            if !is_single {
                LocalSet::new().block_on(&runtime, run_all(waiting));
            } else if let Some((job, _)) = waiting.blocking_recv() {
                // The store is made outside the runtime, so what makes it may block on another.
                LocalSet::new().block_on(&runtime, job());
            }
        })?;
        Ok(Self { jobs, load: Arc::default() })
    }
}

async fn run_all(mut waiting: mpsc::UnboundedReceiver<(Job, Arc<()>)>) {
    let mut rooms = JoinSet::new();
    while let Some((job, load)) = waiting.recv().await {
        while rooms.try_join_next().is_some() {}
        rooms.spawn_local(async move {
            job().await;
            drop(load);
        });
    }
    while rooms.join_next().await.is_some() {}
}
