//! A node's line to the test's own PostgreSQL, which can be taken down.

use tokio::{
    io::copy_bidirectional,
    net::{TcpListener, TcpStream},
    sync::watch,
};

use crate::Database;

pub struct Line {
    pub url: String,
    is_up: watch::Sender<bool>,
}

impl Line {
    pub async fn to(database: &Database) -> Self {
        let Database::Postgres(postgres) = database else { unreachable!() };
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let (port, own) = (postgres.port, listener.local_addr().unwrap().port());
        let (is_up, seen) = watch::channel(true);
        tokio::spawn(async move {
            while let Ok((mut node, _)) = listener.accept().await {
                let mut seen = seen.clone();
                tokio::spawn(async move {
                    let pass = async {
                        let mut server = TcpStream::connect(("127.0.0.1", port)).await?;
                        node.set_nodelay(true).and(server.set_nodelay(true))?;
                        copy_bidirectional(&mut node, &mut server).await
                    };
                    tokio::select! { biased; _ = seen.wait_for(|up| !up) => {}, _ = pass => {} }
                });
            }
        });
        Self { url: postgres.url().replace(&port.to_string(), &own.to_string()), is_up }
    }

    pub fn set(&self, is_up: bool) {
        self.is_up.send_replace(is_up);
    }
}
