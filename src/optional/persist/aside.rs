//! Copies of stored text that this tab could not use, under `{key}.unreadable-{n}`.

use super::format;
use crate::storage::{StorageError, Stored};

/// When all are taken, the last one is replaced: the first is the likeliest to be the user's work.
const MOST_COPIES: u32 = 5;

/// Where `text` is to be copied, unless it has a copy. A text of a version beyond `supported`
/// stays where it is, so one copy of those is enough.
pub(super) fn place(
    target: &Stored,
    text: &str,
    supported: u32,
    read: &dyn Fn(&Stored) -> Result<Option<String>, StorageError>,
) -> Result<Option<Stored>, StorageError> {
    let is_newer = |text: &str| format::open(text).0 > supported;
    let place = |number| target.child(format_args!("unreadable-{number}"));
    for number in 1..=MOST_COPIES {
        match read(&place(number))? {
            None => return Ok(Some(place(number))),
            Some(copy) if copy == text || is_newer(&copy) && is_newer(text) => return Ok(None),
            Some(_) => {}
        }
    }
    Ok((!is_newer(text)).then(|| place(MOST_COPIES)))
}
