//! Databases and URLs that are not quite the usual ones.

use std::fs;

use crate::{Database, postgres::Postgres, service::durable};

async fn open(place: &str) -> Result<(), String> {
    crate::opening::open(durable(place)).await
}

#[tokio::test]
async fn a_database_that_cannot_hold_every_key_is_refused() {
    let database = Database::postgres();
    database.hand().await.run("CREATE DATABASE old ENCODING 'LATIN1' TEMPLATE template0").await;
    let url = format!("{}old", database.place().strip_suffix("postgres").unwrap());
    assert!(open(&url).await.unwrap_err().contains("must be UTF8"));
}

#[tokio::test]
async fn a_role_that_may_not_write_the_rows_is_told_so_on_start() {
    let database = Database::postgres();
    open(&database.place()).await.unwrap();
    let grants = "CREATE ROLE app LOGIN; GRANT SELECT ON ALL TABLES IN SCHEMA public TO app;
        GRANT ALL ON domino_nodes TO app";
    database.hand().await.run(grants).await;
    let url = database.place().replace("domino@", "app@");
    assert!(
        open(&url).await.unwrap_err().contains("cannot be opened: db error: ERROR: permission")
    );
    let grants = "GRANT INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO app";
    database.hand().await.run(grants).await;
    assert_eq!(open(&url).await, Ok(()));
}

#[tokio::test]
async fn allow_and_prefer_go_without_tls_where_the_role_may_not_use_it() {
    let own = rcgen::generate_simple_self_signed(["localhost".to_owned()]).unwrap();
    let files = [
        ("server.crt", &*own.cert.pem()),
        ("server.key", &*own.signing_key.serialize_pem()),
        ("pg_hba.conf", "hostnossl all all 127.0.0.1/32 trust"),
    ];
    let postgres = Postgres::start_with(&files, "ssl = on");
    for mode in ["disable", "allow", "prefer"] {
        assert_eq!(open(&format!("{}?sslmode={mode}", postgres.url())).await, Ok(()), "{mode}");
    }
}

#[tokio::test]
async fn sslmode_is_ignored_on_a_unix_socket_and_a_hostaddr_needs_no_host() {
    let own = rcgen::generate_simple_self_signed(["localhost".to_owned()]).unwrap();
    let files =
        [("server.crt", &*own.cert.pem()), ("server.key", &*own.signing_key.serialize_pem())];
    let folder = tempfile::tempdir().unwrap();
    fs::set_permissions(&folder, std::os::unix::fs::PermissionsExt::from_mode(0o777)).unwrap();
    let sockets = folder.path().display();
    let settings = format!("ssl = on\nunix_socket_directories = '{sockets}'");
    let postgres = Postgres::start_with(&files, &settings);
    let url = format!("postgres:///postgres?user=domino&port={}", postgres.port);
    let by_socket = open(&format!("{url}&host={sockets}&sslmode=require")).await;
    assert_eq!((by_socket, open(&format!("{url}&hostaddr=127.0.0.1")).await), (Ok(()), Ok(())));
}
