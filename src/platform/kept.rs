//! What the loop keeps only for a part that most apps go without.

/// A `T` if `N` is 1, and nothing at all if it is 0. The code that would use it is then left out too.
#[derive(Clone, Copy)]
pub(crate) struct Kept<T, const N: usize>([T; N]);

const HAS_TOOLS: bool = cfg!(all(feature = "devtools", debug_assertions));

pub(crate) const HAS_BRAKES: bool = HAS_TOOLS || cfg!(feature = "brake");

/// In a debug build with the developer tools.
pub(crate) type ForTools<T> = Kept<T, { HAS_TOOLS as usize }>;

/// Wherever a failure may hold the store.
pub(crate) type ForBrakes<T> = Kept<T, { HAS_BRAKES as usize }>;

impl<T, const N: usize> Kept<T, N> {
    pub(crate) fn new(make: impl Fn() -> T) -> Self {
        Self(std::array::from_fn(|_| make()))
    }

    pub(crate) fn get(&self) -> Option<&T> {
        self.0.first()
    }
}

impl<T: Default, const N: usize> Default for Kept<T, N> {
    fn default() -> Self {
        Self::new(T::default)
    }
}
