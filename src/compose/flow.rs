//! Work that waits on several results: [`all`] of them, [`any`] of them, or one after
//! [another](Effects::try_then).
//!
//! Each part is effects whose "event" is a `Result`, and so is the whole. Only the final
//! [`map`](Effects::map) makes an event of the app's.
//!
//! ```
//! use leptos_domino::{flow, prelude::*};
//!
//! #[derive(Debug)]
//! enum Event {
//!     Started(Result<(Vec<String>, u32), HttpError>),
//! }
//!
//! let tags = Http::get("/tags").json(|tags| tags);
//! let unread = Http::get("/me/id")
//!     .text(|id| id)
//!     .try_then(|id| Http::get("/unread").segment(id).json(|count| count));
//! let effects = flow::all((tags, unread)).map(Event::Started);
//! assert_eq!(effects.iter::<Http>().count(), 2);
//! ```

use std::{
    cell::{Cell, RefCell},
    fmt::Debug,
    rc::Rc,
};

use crate::{
    Effects,
    effect::step::{Step, Tag},
};

impl<T: Debug + 'static, Error: Debug + 'static> Effects<Result<T, Error>> {
    /// Goes on with `next` after a success, and passes a failure on.
    pub fn try_then<U: Debug + 'static>(
        self,
        next: impl Fn(T) -> Effects<Result<U, Error>> + 'static,
    ) -> Effects<Result<U, Error>> {
        self.flat_map(move |result| {
            result.map_or_else(|error| Effects::dispatch(Err(error)), &next)
        })
    }
}

/// Runs the parts side by side, and yields all their values in order. The first failure cancels
/// the rest, and is yielded instead. The parts are a tuple of two to four, or a `Vec`.
pub fn all<Parts: AllOf>(parts: Parts) -> Effects<Parts::Result> {
    parts.all(Sealed)
}

/// Runs the parts side by side, yields the first success, and cancels the rest. If all fail, it
/// yields their errors in order.
pub fn any<T: Debug + 'static, Error: Debug + 'static>(
    parts: impl IntoIterator<Item = Effects<Result<T, Error>>>,
) -> Effects<Result<T, Vec<Error>>> {
    let swapped = parts.into_iter().map(|part| part.map(swap));
    all(swapped.collect::<Vec<_>>()).map(swap)
}

fn swap<T, U>(result: Result<T, U>) -> Result<U, T> {
    result.map_or_else(Ok, Err)
}

use sealed::Sealed;

mod sealed {
    /// What no other crate can name, and so cannot implement a method with.
    pub struct Sealed;
}

/// What [`all`] can wait for.
pub trait AllOf {
    /// All the values, or the first error.
    type Result;

    #[doc(hidden)]
    fn all(self, _: Sealed) -> Effects<Self::Result>;
}

impl<T: Debug + 'static, Error: Debug + 'static> AllOf for Vec<Effects<Result<T, Error>>> {
    type Result = Result<Vec<T>, Error>;

    fn all(self, _: Sealed) -> Effects<Self::Result> {
        if self.is_empty() {
            return Effects::dispatch(Ok(Vec::new()));
        }
        let values: Vec<Option<T>> = self.iter().map(|_| None).collect();
        let state = Rc::new((Cell::new(values.len()), RefCell::new(values)));
        let tag: Tag = state.clone();
        let gather = |(index, part): (usize, Effects<Result<T, Error>>)| {
            let state = state.clone();
            part.flat_map(move |result| {
                let (missing, values) = &*state;
                let outcome = result.map(|value| {
                    let earlier = values.borrow_mut().get_mut(index)?.replace(value);
                    missing.update(|count| count - usize::from(earlier.is_none()));
                    (missing.get() == 0).then(|| values.take().into_iter().flatten().collect())
                });
                let finish = |result: Self::Result| Step::Exit {
                    tag: state.clone(),
                    steps: Effects::dispatch(result).steps,
                };
                Effects::from_steps(outcome.transpose().map(finish).into_iter().collect())
            })
        };
        self.into_iter().enumerate().map(gather).collect::<Effects<_>>().tagged(tag)
    }
}

/// One value of a pair.
#[derive(Debug)]
enum Half<A, B> {
    First(A),
    Second(B),
}

type Part<T, Error> = Effects<Result<T, Error>>;

impl<A: Debug + 'static, B: Debug + 'static, Error: Debug + 'static> AllOf
    for (Part<A, Error>, Part<B, Error>)
{
    type Result = Result<(A, B), Error>;

    fn all(self, _: Sealed) -> Effects<Self::Result> {
        let halves =
            vec![self.0.map(|it| it.map(Half::First)), self.1.map(|it| it.map(Half::Second))];
        all(halves).map(|halves| match <[_; 2]>::try_from(halves?) {
            Ok([Half::First(a), Half::Second(b)]) => Ok((a, b)),
            _ => unreachable!("`all` keeps the order of its parts"),
        })
    }
}

impl<A, B, C, Error> AllOf for (Part<A, Error>, Part<B, Error>, Part<C, Error>)
where
    A: Debug + 'static,
    B: Debug + 'static,
    C: Debug + 'static,
    Error: Debug + 'static,
{
    type Result = Result<(A, B, C), Error>;

    fn all(self, _: Sealed) -> Effects<Self::Result> {
        all((all((self.0, self.1)), self.2)).map(|it| it.map(|((a, b), c)| (a, b, c)))
    }
}

impl<A, B, C, D, Error> AllOf for (Part<A, Error>, Part<B, Error>, Part<C, Error>, Part<D, Error>)
where
    A: Debug + 'static,
    B: Debug + 'static,
    C: Debug + 'static,
    D: Debug + 'static,
    Error: Debug + 'static,
{
    type Result = Result<(A, B, C, D), Error>;

    fn all(self, _: Sealed) -> Effects<Self::Result> {
        all((all((self.0, self.1, self.2)), self.3)).map(|it| it.map(|((a, b, c), d)| (a, b, c, d)))
    }
}
