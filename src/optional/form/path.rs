use std::{
    fmt::{self, Debug, Display},
    hash::{Hash, Hasher},
    marker::PhantomData,
};

use super::FormEvent;

const DEEPEST: usize = 8;

/// Where a value of type `T` is in the form for `Root`: `Order::COUNT`, or
/// `Order::ADDRESS.then(Address::CITY)`. It prints as `address.city`.
pub struct Path<Root, T> {
    segments: [Option<Segment>; DEEPEST],
    types: PhantomData<fn(Root) -> T>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Segment {
    Field(&'static str),
    /// A row keeps its id when others are removed.
    Row(u32),
}

impl<Root, T> Path<Root, T> {
    #[doc(hidden)]
    pub const fn field(name: &'static str) -> Self {
        let mut segments = [None; DEEPEST];
        segments[0] = Some(Segment::Field(name));
        Self { segments, types: PhantomData }
    }

    /// Goes on into a nested struct.
    ///
    /// # Panics
    ///
    /// Beyond eight levels.
    #[track_caller]
    pub fn then<U>(self, inner: Path<T, U>) -> Path<Root, U> {
        self.join(inner.segments.into_iter().flatten())
    }

    /// The event of typing `text` here, for a test to send. A checkbox takes `"true"`.
    pub fn input(self, text: impl Into<String>) -> FormEvent {
        FormEvent::Input(self.to_string(), vec![text.into()])
    }

    /// The event of leaving this field, for a test to send.
    pub fn blur(self) -> FormEvent {
        FormEvent::Blur(self.to_string())
    }

    pub(super) fn cast<U>(self) -> Path<Root, U> {
        self.join(std::iter::empty())
    }

    #[track_caller]
    fn join<U>(self, more: impl Iterator<Item = Segment>) -> Path<Root, U> {
        let mut all = self.segments.into_iter().flatten().chain(more);
        let segments = std::array::from_fn(|_| all.next());
        assert!(all.next().is_none(), "a form cannot be nested more than {DEEPEST} levels deep");
        Path { segments, types: PhantomData }
    }
}

impl<Root, T> Path<Root, Vec<T>> {
    pub(super) fn row(self, id: u32) -> Path<Root, T> {
        self.join([Segment::Row(id)].into_iter())
    }
}

impl<Root, T> Display for Path<Root, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, segment) in self.segments.iter().flatten().enumerate() {
            let dot = if index == 0 { "" } else { "." };
            match segment {
                Segment::Field(name) => write!(f, "{dot}{name}")?,
                Segment::Row(id) => write!(f, "{dot}{id}")?,
            }
        }
        Ok(())
    }
}

impl<Root, T> Debug for Path<Root, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl<Root, T> Clone for Path<Root, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<Root, T> Copy for Path<Root, T> {}

impl<Root, T> PartialEq for Path<Root, T> {
    fn eq(&self, other: &Self) -> bool {
        self.segments == other.segments
    }
}

impl<Root, T> Eq for Path<Root, T> {}

impl<Root, T> Hash for Path<Root, T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.segments.hash(state);
    }
}
