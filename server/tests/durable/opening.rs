//! Places that can be opened, and those that cannot.

use leptos_domino::Store;
use leptos_domino_server::{Durable, Server};

use crate::{
    Client, Database,
    postgres::{Postgres, free_port},
    service::{Db, Step::Add, durable, listen},
};

pub async fn open(durable: Durable<Db>) -> Result<(), String> {
    let server = Server::new(|| Store::builder(Db::default())).durable(durable);
    server.open().await.map_err(|error| error.to_string())?.shutdown().await;
    Ok(())
}

#[tokio::test]
async fn a_mistake_is_an_error_that_says_what_is_wrong_and_shows_no_password() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str| folder.path().join(name).display().to_string();
    std::fs::write(file("text"), "no database, and long enough to be looked at").unwrap();
    let url = format!("postgres://me:secret@127.0.0.1:{}/db", free_port());
    for (durable, expected) in [
        (durable(&file("text")), "not a database"),
        (durable(&file("no/folder")), "cannot be opened"),
        (durable(""), "cannot be opened"),
        (durable("mysql://me:secret@127.0.0.1"), "not `mysql://`"),
        (durable("host=127.0.0.1 password=secret"), "`postgres://` URL"),
        (durable(&url), "refused"),
        (durable(&format!("{}?sslmode=allow", url.replace("secret", "x=y?secret"))), "refused"),
        (durable(&format!("{url}?sslmode=sure")), "no `sslmode`"),
        (durable(&format!("{url}?sslmode=verify-ca")), "`sslrootcert`"),
        (durable(&format!("{url}?colour=red")), "colour"),
        (durable(&file("db")).value("rows", |db| &mut db.count), "two parts"),
        (durable(&file("db")).value("$peers", |db| &mut db.count), "no `$`"),
        (Durable::new(file("db")).migrate(|old: u8| old), "must follow"),
    ] {
        let error = open(durable).await.unwrap_err();
        assert!(error.contains(expected) && !error.contains("secret"), "{error}");
    }
    assert!(std::fs::read_to_string(file("text")).unwrap().starts_with("no database"));
}

#[tokio::test]
async fn one_server_at_a_time_has_a_file() {
    let database = Database::sqlite();
    let server = Server::new(|| Store::builder(Db::default())).durable(durable(&database.place()));
    let address = listen(server.start().unwrap()).await;
    assert!(open(durable(&database.place())).await.unwrap_err().contains("another server"));
    assert_eq!(Client::join(address, "").await.call(&[Add]).await.count, 1);
}

#[test]
fn the_only_store_may_be_made_by_blocking_on_another_runtime() {
    let runtime = || tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let db = move || runtime().block_on(async { Db { count: 5, ..Db::default() } });
    let opening = async { Server::new(move || Store::builder(db())).start().unwrap() };
    let route = futures::executor::block_on(opening);
    let seen =
        runtime().block_on(async { Client::join(listen(route).await, "").await.call(&[]).await });
    assert_eq!(seen.count, 5);
}

#[tokio::test]
async fn tls_is_used_and_checked_as_the_url_asks() {
    use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};

    let authority = || {
        let mut params = CertificateParams::default();
        params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        params.distinguished_name.push(DnType::CommonName, "authority");
        CertifiedIssuer::self_signed(params, KeyPair::generate().unwrap()).unwrap()
    };
    let (ours, theirs, key) = (authority(), authority(), KeyPair::generate().unwrap());
    let own = CertificateParams::new(["localhost".to_owned()]).unwrap().signed_by(&key, &ours);
    let files = [
        ("server.crt", &*own.unwrap().pem()),
        ("server.key", &*key.serialize_pem()),
        (
            "pg_hba.conf",
            "hostssl all all 127.0.0.1/32 trust\nhost template1 all 127.0.0.1/32 trust",
        ),
    ];
    let (secure, plain) = (Postgres::start_with(&files, "ssl = on"), Postgres::start());
    let folder = tempfile::tempdir().unwrap();
    let [ours, theirs] = [("our roots", ours), ("theirs", theirs)].map(|(name, it)| {
        std::fs::write(folder.path().join(name), it.pem()).unwrap();
        format!("sslrootcert={}", folder.path().join(name).display()).replace(' ', "%20")
    });
    let (by_number, by_name) = (secure.url(), secure.url().replace("127.0.0.1", "localhost"));
    let either = format!("{}template1", by_name.strip_suffix("postgres").unwrap());
    for (url, works) in [
        (by_number.clone(), true),
        // A handshake that fails is followed by a plain connection, unless TLS is required.
        (format!("{either}?{theirs}"), true),
        (format!("{by_name}?{theirs}"), false),
        (format!("{either}?sslmode=require&{theirs}"), false),
        (format!("{by_number}?sslmode=require"), true),
        (format!("{by_number}?sslmode=verify-ca&{ours}"), true),
        (format!("{by_name}?{ours}&connect_timeout=5&sslmode=verify-full"), true),
        (format!("{by_number}?sslmode=disable"), false),
        (format!("{by_number}?sslmode=verify-full&{ours}"), false),
        (format!("{by_name}?sslmode=verify-full&{theirs}"), false),
        (format!("{by_name}?sslmode=require&{theirs}"), false),
        (format!("{by_name}?sslmode=verify-full"), false),
        (format!("{}?sslmode=require", plain.url()), false),
    ] {
        let result = open(durable(&url)).await;
        assert_eq!(result.is_ok(), works, "{url}: {result:?}");
    }
}
