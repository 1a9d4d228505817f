use std::{
    borrow::Cow,
    fmt::{self, Debug, Display},
    sync::Arc,
};

/// The name under which effects run, so that they can be cancelled, replaced and watched.
///
/// It is made from a string, or from a string and an id: `"search"`, `("upload", file_id)`.
/// Ids are told apart by their `Debug` output.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Key {
    name: Cow<'static, str>,
    id: Option<Box<str>>,
    scope: Option<Arc<Key>>,
}

impl Key {
    /// The key that this one becomes when its effects are [scoped](super::Effects::scoped).
    #[must_use]
    pub fn within(mut self, scope: impl Into<Key>) -> Self {
        let scope = scope.into();
        self.scope = Some(Arc::new(match self.scope.take() {
            Some(inner) => Arc::unwrap_or_clone(inner).within(scope),
            None => scope,
        }));
        self
    }

    /// Undoes [`within`](Self::within).
    pub(crate) fn relative_to(&self, scope: &Key) -> Option<Key> {
        let own = self.scope.as_deref()?;
        let scope = if own == scope { None } else { Some(Arc::new(own.relative_to(scope)?)) };
        Some(Self { scope, ..self.clone() })
    }
}

impl From<&'static str> for Key {
    fn from(name: &'static str) -> Self {
        Self { name: name.into(), id: None, scope: None }
    }
}

impl From<String> for Key {
    fn from(name: String) -> Self {
        Self { name: name.into(), id: None, scope: None }
    }
}

impl<Id: Debug> From<(&'static str, Id)> for Key {
    fn from((name, id): (&'static str, Id)) -> Self {
        Self { name: name.into(), id: Some(format!("{id:?}").into()), scope: None }
    }
}

impl Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(scope) = &self.scope {
            write!(f, "{scope}/")?;
        }
        f.write_str(&self.name)?;
        self.id.iter().try_for_each(|id| write!(f, "({id})"))
    }
}

impl Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}
