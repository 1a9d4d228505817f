//! What this tab knows of the stored text, and what it may do to it. Nothing here touches storage.

use std::sync::Arc;

pub(super) struct State<T> {
    shelf: Shelf<T>,
    draft: Draft<T>,
    /// What the handler made of the last load, which is no change of the user's.
    echo: Option<T>,
}

/// What is under the key.
enum Shelf<T> {
    /// Storage has been blocked from the start.
    Unseen,
    /// It may be replaced. Without a text, the value is that of a new db.
    Understood { text: Option<String>, value: Arc<T> },
    /// It may be replaced once it has a copy.
    Rejected { text: String, has_copy: bool },
    /// It is a later release's, and is never replaced.
    Newer { text: String },
}

/// The db's value, where it is not the stored one.
enum Draft<T> {
    Saved,
    /// It is later than what another tab stores meanwhile, and wins.
    Due(Arc<T>),
    /// It has failed to be written, and gives way to what another tab stores.
    Failed(Arc<T>),
}

/// What a text has turned out to be.
pub(super) enum Reading<T> {
    Value(T),
    Unreadable,
    Newer,
}

/// What saving has to do next.
pub(super) enum Task<T> {
    Nothing,
    CopyAside(String),
    /// With the text whose unknown members are to be kept.
    Write(Arc<T>, Option<String>),
}

impl<T: Clone + PartialEq> State<T> {
    pub(super) fn new() -> Self {
        Self { shelf: Shelf::Unseen, draft: Draft::Saved, echo: None }
    }

    pub(super) fn is_news(&self, text: Option<&str>) -> bool {
        match &self.shelf {
            Shelf::Unseen => true,
            Shelf::Understood { text: own, .. } => own.as_deref() != text,
            Shelf::Rejected { text: own, .. } | Shelf::Newer { text: own } => Some(&**own) != text,
        }
    }

    /// The length of the stored text, as far as this tab may replace it.
    pub(super) fn stored_len(&self) -> usize {
        match &self.shelf {
            Shelf::Understood { text: Some(text), .. } => text.len(),
            _ => 0,
        }
    }

    /// Whether the db's value is the stored one.
    pub(super) fn is_in_step(&self) -> bool {
        matches!((&self.draft, &self.shelf), (Draft::Saved, Shelf::Understood { .. }))
    }

    /// The db's value, if that has come of something stored.
    #[cfg(feature = "_snapshots")]
    pub(super) fn users_value(&self) -> Option<Arc<T>> {
        let Shelf::Understood { text: Some(_), value } = &self.shelf else { return None };
        Some(match (&self.draft, &self.echo) {
            (Draft::Due(draft) | Draft::Failed(draft), _) => draft.clone(),
            (Draft::Saved, Some(echo)) => Arc::new(echo.clone()),
            (Draft::Saved, None) => value.clone(),
        })
    }

    /// Takes in another text, and returns the value for the db if that should have it.
    pub(super) fn see(&mut self, text: Option<String>, reading: Reading<T>) -> Option<T> {
        let was_unseen = matches!(self.shelf, Shelf::Unseen);
        let (shelf, load) = match (reading, text) {
            // What was made without having seen the user's data must not simply replace that.
            (Reading::Value(_), Some(text))
                if was_unseen && !matches!(self.draft, Draft::Saved) =>
            {
                (Shelf::Rejected { text, has_copy: false }, None)
            }
            (Reading::Value(value), text) => {
                let gives_way = match self.draft {
                    _ if was_unseen => text.is_some(),
                    Draft::Due(_) => false,
                    Draft::Saved | Draft::Failed(_) => true,
                };
                let load = gives_way.then(|| value.clone());
                (Shelf::Understood { text, value: Arc::new(value) }, load)
            }
            (Reading::Unreadable, text) => {
                (Shelf::Rejected { text: text.unwrap_or_default(), has_copy: false }, None)
            }
            (Reading::Newer, text) => (Shelf::Newer { text: text.unwrap_or_default() }, None),
        };
        self.shelf = shelf;
        if matches!(self.shelf, Shelf::Newer { .. }) {
            self.failed();
        }
        load.inspect(|_| self.draft = Draft::Saved)
    }

    /// The db's value is `shown` after a load. Says whether the app took it: not if it was rolled
    /// back, nor if its handler failed and the db does not have it.
    pub(super) fn loaded(&mut self, shown: T, is_rolled_back: bool, has_failed: bool) -> bool {
        if let Shelf::Understood { text: Some(text), value } = &mut self.shelf
            && (is_rolled_back || has_failed && shown != **value)
        {
            self.shelf = Shelf::Rejected { text: std::mem::take(text), has_copy: false };
        }
        self.echo = Some(shown);
        !matches!(self.shelf, Shelf::Rejected { .. })
    }

    /// What follows from a load, such as a repair, is no change of the user's either.
    pub(super) fn follow_load(&mut self, shown: impl FnOnce() -> T) {
        if let Some(echo) = &mut self.echo {
            *echo = shown();
        }
    }

    /// Notes the db's value, and says whether it needs saving.
    pub(super) fn change(&mut self, new: &Arc<T>) -> bool {
        self.echo.take_if(|echo| *echo != **new);
        let is_stored = matches!(&self.shelf, Shelf::Understood { value, .. } if value == new);
        let is_due = self.echo.is_none() && !is_stored;
        self.draft = match self.shelf {
            _ if !is_due => Draft::Saved,
            Shelf::Newer { .. } => Draft::Failed(new.clone()),
            _ => Draft::Due(new.clone()),
        };
        is_due
    }

    /// Unless `copies_now`, a copy is made only when something is about to replace the text.
    pub(super) fn task(&self, copies_now: bool) -> Task<T> {
        let draft = match &self.draft {
            Draft::Saved => None,
            Draft::Due(value) | Draft::Failed(value) => Some(value.clone()),
        };
        match (&self.shelf, draft) {
            (Shelf::Rejected { text, has_copy: false }, draft) if copies_now || draft.is_some() => {
                Task::CopyAside(text.clone())
            }
            (Shelf::Understood { text, .. }, Some(value)) => Task::Write(value, text.clone()),
            (Shelf::Rejected { text, .. }, Some(value)) => Task::Write(value, Some(text.clone())),
            _ => Task::Nothing,
        }
    }

    pub(super) fn copied(&mut self) {
        if let Shelf::Rejected { has_copy, .. } = &mut self.shelf {
            *has_copy = true;
        }
    }

    pub(super) fn written(&mut self, text: String, value: Arc<T>) {
        if matches!(&self.draft, Draft::Due(own) | Draft::Failed(own) if Arc::ptr_eq(own, &value)) {
            self.draft = Draft::Saved;
        }
        self.shelf = Shelf::Understood { text: Some(text), value };
    }

    /// Saving has ended without writing what was due.
    pub(super) fn failed(&mut self) {
        if let Draft::Due(value) = &self.draft {
            self.draft = Draft::Failed(value.clone());
        }
    }
}
