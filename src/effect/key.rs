use std::{
    borrow::Cow,
    fmt::{self, Debug, Display},
    hash::{Hash, Hasher},
    sync::Arc,
};

/// The name under which effects run, so that they can be cancelled, replaced and watched.
///
/// It is made from a string, or from a string and an id: `"search"`, `("upload", file_id)`.
/// Ids are told apart by their `Debug` output.
#[derive(Clone)]
pub struct Key {
    name: Cow<'static, str>,
    id: Option<Box<str>>,
    scope: Option<Arc<Key>>,
    owner: Owner,
}

/// Keys that are spelled alike are equal, but those of different owners are different lanes.
#[derive(Clone, Copy, PartialEq)]
enum Owner {
    App,
    Child,
    /// A scope that was spelled out with `within`, in order to reach inside it.
    Either,
    Store,
}

impl Key {
    /// The key that this one becomes when its effects are [scoped](super::Effects::scoped), or
    /// are those of the child named `scope`.
    #[must_use]
    pub fn within(self, scope: impl Into<Key>) -> Self {
        let scope = scope.into();
        let owner = if scope.owner == Owner::App { Owner::Either } else { scope.owner };
        self.inside(Self { owner, ..scope })
    }

    pub(crate) fn inside(mut self, scope: Key) -> Self {
        self.scope = Some(Arc::new(match self.scope.take() {
            Some(inner) => Arc::unwrap_or_clone(inner).inside(scope),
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

    pub(crate) fn of_child(key: impl Into<Key>) -> Self {
        Self { owner: Owner::Child, ..key.into() }
    }

    /// One that no app can name or see.
    pub(crate) fn of_store(key: impl Into<Key>) -> Self {
        Self { owner: Owner::Store, ..key.into() }
    }

    pub(crate) fn is_of_store(&self) -> bool {
        self.owner == Owner::Store
    }

    pub(crate) fn is_same_lane(&self, other: &Self) -> bool {
        let mut owners = self.segments().zip(other.segments()).map(|(a, b)| [a.owner, b.owner]);
        self == other && owners.all(|pair| pair[0] == pair[1] || pair.contains(&Owner::Either))
    }

    fn segments(&self) -> impl Iterator<Item = &Key> {
        std::iter::successors(Some(self), |key| key.scope.as_deref())
    }

    fn new(name: Cow<'static, str>, id: Option<Box<str>>) -> Self {
        Self { name, id, scope: None, owner: Owner::App }
    }
}

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, &self.id, &self.scope) == (&other.name, &other.id, &other.scope)
    }
}

impl Eq for Key {}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.name, &self.id, &self.scope).hash(state);
    }
}

impl From<&'static str> for Key {
    fn from(name: &'static str) -> Self {
        Self::new(name.into(), None)
    }
}

impl From<String> for Key {
    fn from(name: String) -> Self {
        Self::new(name.into(), None)
    }
}

impl<Id: Debug> From<(&'static str, Id)> for Key {
    fn from((name, id): (&'static str, Id)) -> Self {
        Self::new(name.into(), Some(format!("{id:?}").into()))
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
