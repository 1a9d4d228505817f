//! The entries that this page has been at, to tell where it is when an entry has no mark.

/// More than a browser keeps.
const REMEMBERED: usize = 128;

#[derive(Clone, Default)]
pub(super) struct Entry {
    pub(super) index: i32,
    pub(super) href: String,
}

#[derive(Default)]
pub(super) struct Trail {
    pub(super) here: Entry,
    /// The latest last.
    others: Vec<Entry>,
    /// Where a `go` of ours should end.
    pub(super) bound_for: Option<i32>,
}

impl Trail {
    /// A new entry ends those that were ahead.
    pub(super) fn arrive(&mut self, entry: Entry, is_new: bool) {
        let index = entry.index;
        self.others.push(std::mem::replace(&mut self.here, entry));
        self.others.retain(|other| other.index < index || (other.index > index && !is_new));
        if self.others.len() > REMEMBERED {
            self.others.remove(0);
        }
        self.bound_for = None;
    }

    /// The index of an entry without a mark, and whether it is new. The browser makes one for a
    /// fragment, without a state. Any other has lost its mark to a script.
    pub(super) fn place(&self, href: &str, has_state: bool) -> (i32, bool) {
        let known = self.others.iter().rfind(|entry| entry.href == href).map(|entry| entry.index);
        let is_same_page = href.split('#').next() == self.here.href.split('#').next();
        if has_state || !is_same_page || (known.is_some() && known == self.bound_for) {
            // If "Back" is the wrong guess, undoing it goes forward, and so never out of the app.
            return (known.unwrap_or(self.here.index.saturating_sub(1)), false);
        }
        // Going to the same URL again replaces the entry.
        let has_moved = href != self.here.href;
        (self.here.index.saturating_add(i32::from(has_moved)), has_moved)
    }
}
