//! A PostgreSQL of one's own on loopback, which is gone when it is dropped.

use std::{
    fs,
    net::TcpListener,
    os::unix::{fs::MetadataExt, process::CommandExt},
    path::{Path, PathBuf},
    process::Command,
};

use tempfile::TempDir;

pub struct Postgres {
    folder: TempDir,
    pub port: u16,
    /// It refuses to run as root.
    user: Option<(u32, u32)>,
}

fn program(name: &str) -> PathBuf {
    let debian = fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
    let path = std::env::var_os("PATH").unwrap_or_default();
    (std::env::var_os("DOMINO_POSTGRES").map(PathBuf::from).into_iter())
        .chain(std::env::split_paths(&path))
        .chain(debian.map(|version| version.path().join("bin")))
        .map(|folder| folder.join(name))
        .find(|it| it.exists())
        .expect("PostgreSQL is missing: `scripts/test native` installs it")
}

fn nobody(flag: &str) -> u32 {
    let id = Command::new("id").args([flag, "nobody"]).output().unwrap().stdout;
    String::from_utf8(id).unwrap().trim().parse().unwrap()
}

pub fn free_port() -> u16 {
    // Below the ports that the system hands out, one of which a connection could take while its
    // server is down.
    let mut ports = std::iter::repeat_with(|| fastrand::u16(10_000..32_000));
    ports.find(|port| TcpListener::bind(("127.0.0.1", *port)).is_ok()).unwrap()
}

impl Postgres {
    pub fn start() -> Self {
        Self::start_with(&[], "")
    }

    /// With files in its data folder, and further settings.
    pub fn start_with(files: &[(&str, &str)], settings: &str) -> Self {
        // Where another user can reach it.
        let folder = tempfile::tempdir_in("/tmp").unwrap();
        let is_root = folder.path().metadata().unwrap().uid() == 0;
        let user = is_root.then(|| (nobody("-u"), nobody("-g")));
        let postgres = Self { folder, port: free_port(), user };
        postgres.own(postgres.folder.path());
        postgres.run("initdb", &["-U", "domino", "-A", "trust", "-E", "UTF8", "--locale=C", "-N"]);
        let settings = format!(
            "listen_addresses = '127.0.0.1'\nport = {}\nunix_socket_directories = ''\n{settings}",
            postgres.port
        );
        for (name, text) in [("postgresql.auto.conf", &*settings)].iter().chain(files) {
            let path = postgres.folder.path().join("data").join(name);
            fs::write(&path, text).unwrap();
            fs::set_permissions(&path, std::os::unix::fs::PermissionsExt::from_mode(0o600))
                .unwrap();
            postgres.own(&path);
        }
        postgres.resume();
        postgres
    }

    pub fn url(&self) -> String {
        format!("postgres://domino@127.0.0.1:{}/postgres", self.port)
    }

    /// As by a power cut.
    pub fn crash(&self) {
        let _ = self.command("pg_ctl", &["stop", "-m", "immediate"]).output();
    }

    pub fn resume(&self) {
        self.run("pg_ctl", &["start", "-l", "log"]);
    }

    fn own(&self, path: &Path) {
        self.user
            .inspect(|(uid, gid)| std::os::unix::fs::chown(path, Some(*uid), Some(*gid)).unwrap());
    }

    fn command(&self, name: &str, arguments: &[&str]) -> Command {
        let mut command = Command::new(program(name));
        command.args(arguments).current_dir(self.folder.path()).env("PGDATA", "data");
        self.user.inspect(|(uid, gid)| _ = command.uid(*uid).gid(*gid));
        command
    }

    fn run(&self, name: &str, arguments: &[&str]) {
        let output = self.command(name, arguments).output().unwrap();
        let log = fs::read_to_string(self.folder.path().join("log")).unwrap_or_default();
        assert!(
            output.status.success(),
            "{name}: {}{log}",
            String::from_utf8_lossy(&output.stderr)
        );
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        self.crash();
    }
}
