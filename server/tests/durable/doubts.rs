//! Commits whose answers are lost at awkward moments.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::SeqCst},
    },
    time::Duration,
};

use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::{TcpListener, TcpStream},
    time::sleep,
};

use crate::{
    Client, Database, ms,
    postgres::Postgres,
    service::{PATIENCE, Running, Step::*, put},
    until,
};

/// Messages of PostgreSQL's protocol: a tag, a length, and the rest.
const COMMIT: &[u8] = b"Q\0\0\0\x0bCOMMIT";
const END_OF_STATEMENT: &[u8] = b"S\0\0\0\x04";

/// It cuts the first connection that sends `trigger`, and passes that on only after `delay`, and
/// only up to the message that is `lost`. The database is not told of the cut.
async fn cutter(port: u16, delay: Duration, lost: Option<&'static [u8]>) -> (u16, Arc<AtomicBool>) {
    let find = |bytes: &[u8], word: &[u8]| bytes.windows(word.len()).position(|it| it == word);
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let (own, has_cut) = (listener.local_addr().unwrap().port(), Arc::<AtomicBool>::default());
    let pass = move |mut node: TcpStream, has_cut: Arc<AtomicBool>| async move {
        let mut server = TcpStream::connect(("127.0.0.1", port)).await.ok()?;
        let (mut up, mut down) = (vec![0; 1 << 16], vec![0; 1 << 16]);
        loop {
            tokio::select! {
                read = node.read(&mut up) => {
                    let bytes = &up[..read.ok().filter(|it| *it > 0)?];
                    if find(bytes, b"trigger").is_some()
                        && let Some(end) = lost.map_or(Some(bytes.len()), |it| find(bytes, it))
                        && !has_cut.swap(true, SeqCst)
                    {
                        drop(node);
                        sleep(delay).await;
                        server.write_all(&bytes[..end]).await.ok()?;
                        return server.read_to_end(&mut down).await.ok();
                    }
                    server.write_all(bytes).await.ok()?;
                }
                read = server.read(&mut down) => {
                    node.write_all(&down[..read.ok().filter(|it| *it > 0)?]).await.ok()?;
                }
            }
        }
    };
    let flag = has_cut.clone();
    tokio::spawn(async move {
        while let Ok((node, _)) = listener.accept().await {
            tokio::spawn(pass(node, flag.clone()));
        }
    });
    (own, has_cut)
}

#[tokio::test]
async fn a_commit_whose_answer_is_lost_counts_once_whenever_it_arrives() {
    let postgres = Postgres::start();
    for (room, delay, is_shared, lost) in [
        ("a", 0, false, None),
        ("b", 300, false, None),
        ("c", 0, true, None),
        ("d", 300, true, None),
        ("e", 300, true, Some(COMMIT)),
        ("f", 0, false, Some(END_OF_STATEMENT)),
        ("g", 0, true, Some(END_OF_STATEMENT)),
    ] {
        let delay = ms(delay);
        let (port, has_cut) = cutter(postgres.port, delay, lost).await;
        let url = postgres.url().replace(&postgres.port.to_string(), &port.to_string());
        let (cut, other) = (Running::on(&url).await, Running::on(&postgres.url()).await);
        let mut bystander = Client::join(if is_shared { &other } else { &cut }.address, room).await;
        bystander.call(&[]).await;
        let mut a = Client::join(cut.address, room).await;
        a.call(&[]).await;
        let done = a.attempt(&[Add, put("trigger", 1), Outside("mail".into())]).await;
        assert!(has_cut.load(SeqCst));
        assert_eq!(done.map(|seen| seen.count), Ok(1), "{room}");
        sleep(delay * 2).await;
        assert_eq!((a.call(&[]).await.count, cut.outside().len()), (1, 1));
        assert_eq!(Client::join(other.address, room).await.call(&[Add]).await.count, 2, "{room}");
    }
}

#[tokio::test]
async fn a_commit_whose_answer_is_lost_is_not_acknowledged_before_a_synchronous_replica_has_it() {
    const WAITING: &str = "FROM pg_stat_activity WHERE wait_event = 'SyncRep'";
    let database = Database::postgres();
    let (running, hand) = (Running::on(&database.place()).await, database.hand().await);
    let mut a = Client::join(running.address, "r").await;
    a.call(&[]).await;
    hand.run("ALTER SYSTEM SET synchronous_standby_names = 'absent'").await;
    hand.run("SELECT pg_reload_conf()").await;
    sleep(ms(1000)).await;
    a.post(&[Add]).await;
    until(async || hand.number(&format!("SELECT count(*) {WAITING}")).await > 0).await;
    // As by a restart of the primary: the commit is on its disk, and on no other.
    hand.run(&format!("SELECT pg_terminate_backend(pid) {WAITING}")).await;
    let frame = a.within(PATIENCE).await.unwrap_or_default();
    assert!(frame["reply"][1].get("Ok").is_none(), "no replica has it, yet: {frame}");
}
