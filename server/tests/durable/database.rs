//! Either database, and a hand in it from outside.

use tempfile::TempDir;

use crate::postgres::Postgres;

pub enum Database {
    Sqlite(TempDir),
    Postgres(Postgres),
}

pub enum Hand {
    Sqlite(rusqlite::Connection),
    Postgres(tokio_postgres::Client),
}

impl Database {
    pub fn sqlite() -> Self {
        Self::Sqlite(tempfile::tempdir().unwrap())
    }

    pub fn postgres() -> Self {
        Self::Postgres(Postgres::start())
    }

    pub fn place(&self) -> String {
        match self {
            Self::Sqlite(folder) => folder.path().join("db").display().to_string(),
            Self::Postgres(postgres) => postgres.url(),
        }
    }

    pub async fn hand(&self) -> Hand {
        if let Self::Sqlite(_) = self {
            return Hand::Sqlite(rusqlite::Connection::open(self.place()).unwrap());
        }
        let connected = tokio_postgres::connect(&self.place(), tokio_postgres::NoTls).await;
        let (client, connection) = connected.unwrap();
        tokio::spawn(connection);
        Hand::Postgres(client)
    }
}

impl Hand {
    pub async fn run(&self, sql: &str) {
        match self {
            Self::Sqlite(it) => it.execute_batch(sql).unwrap(),
            Self::Postgres(it) => it.batch_execute(sql).await.unwrap(),
        }
    }

    pub async fn number(&self, sql: &str) -> i64 {
        match self {
            Self::Sqlite(it) => it.query_row(sql, [], |row| row.get(0)).unwrap(),
            Self::Postgres(it) => it.query_one(sql, &[]).await.unwrap().get(0),
        }
    }

    /// Until `ROLLBACK`, every commit waits.
    pub async fn hold_commits(&self) {
        match self {
            Self::Sqlite(_) => self.run("BEGIN IMMEDIATE").await,
            Self::Postgres(_) => self.run("BEGIN; LOCK domino_rows").await,
        }
    }

    /// A commit fails if it writes the key "bad".
    pub async fn fail_bad_commits(&self) {
        self.run(match self {
            Self::Sqlite(_) => {
                r#"CREATE TRIGGER fail BEFORE INSERT ON domino_rows WHEN new.key = '"bad"'
                BEGIN SELECT raise(ABORT, 'no'); END"#
            }
            Self::Postgres(_) => r#"ALTER TABLE domino_rows ADD CHECK (key <> '"bad"')"#,
        })
        .await;
    }
}

/// Makes a test of each function for each database.
macro_rules! on_both {
    ($($test:ident),* $(,)?) => {
        mod sqlite {
            $(#[tokio::test] async fn $test() { super::$test(crate::Database::sqlite()).await })*
        }
        mod postgres {
            $(#[tokio::test] async fn $test() { super::$test(crate::Database::postgres()).await })*
        }
    };
}

pub(crate) use on_both;
