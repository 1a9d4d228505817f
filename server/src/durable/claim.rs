//! Keeps a second server from a SQLite file.

use std::{
    fs::{File, TryLockError},
    io,
    path::Path,
};

/// A lock on a file beside the database. The system lets it go if the process is killed.
pub(super) struct Claim(File);

impl Claim {
    pub(super) fn on(database: &Path) -> io::Result<Self> {
        let mut path = database.canonicalize()?.into_os_string();
        path.push("-lock");
        let file = File::options().write(true).create(true).truncate(false).open(path)?;
        match file.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => {
                let why = "another server has it, and several nodes need PostgreSQL";
                return Err(io::Error::other(why));
            }
            Err(TryLockError::Error(error)) => {
                tracing::warn!(%error, "nothing keeps a second server from the database");
            }
        }
        Ok(Self(file))
    }
}

impl Drop for Claim {
    /// Closing is not enough: a process that is being spawned has a copy of each open file.
    fn drop(&mut self) {
        let _ = self.0.unlock();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_claim_ends_though_a_copy_of_its_file_is_open() {
        let folder = tempfile::tempdir().unwrap();
        let database = folder.path().join("db");
        File::create(&database).unwrap();
        let claim = Claim::on(&database).unwrap();
        let _copy = claim.0.try_clone().unwrap();
        assert!(Claim::on(&database).is_err());
        drop(claim);
        assert!(Claim::on(&database).is_ok());
    }
}
