use std::fmt::{self, Display};

/// Why a subscription could not be read.
pub(crate) enum Fault<'a> {
    /// The subscriptions in the order in which they read each other.
    Cycle(&'a str),
    /// The subscription at which the stack ran out.
    TooDeep(&'a str),
}

impl Display for Fault<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Cycle(path) => write!(f, "a subscription reads itself: {path}"),
            Self::TooDeep(subscription) => write!(
                f,
                "`{subscription}` is too deep in a chain of subscriptions that have not run yet: \
                 subscribe from the chain's start, or compute it in one loop"
            ),
        }
    }
}
