use std::{
    any::Any,
    fmt::{self, Debug, Display},
    marker::PhantomData,
    mem,
    rc::Rc,
};

use super::{
    Fx, Key,
    home::{Door, Home},
    step::{self, Policy, Rewrite, Step},
};

/// What should happen after an event, as data. `E` is the type of the events that come of it.
///
/// The store starts the effects in order, after it has committed the db. Methods such as
/// [`latest`](Self::latest) and [`delay`](Self::delay) apply to the whole collection.
///
/// ```
/// use leptos_domino::prelude::*;
///
/// #[derive(Debug, PartialEq)]
/// enum Event {
///     Search,
/// }
///
/// let effects = Effects::dispatch(Event::Search)
///     .debounce("search", Duration::from_millis(300))
///     .and(Effects::cancel("suggestions"));
///
/// assert!(effects.events().eq([&Event::Search]));
/// assert_eq!(
///     format!("{effects:?}"),
///     "[latest(search) [Delay(300ms) then [dispatch(Search)]], cancel(suggestions)]"
/// );
/// ```
#[must_use = "effects do nothing by themselves: return them from the handler"]
pub struct Effects<E> {
    pub(crate) steps: Vec<Step>,
    event: PhantomData<fn() -> E>,
}

impl<E> Effects<E> {
    /// No effects. This does not allocate.
    pub const fn none() -> Self {
        Self::from_steps(Vec::new())
    }

    /// Stops the effects that run under `key`, and drops their events that are already queued.
    pub fn cancel(key: impl Into<Key>) -> Self {
        Self::of(Step::Cancel(key.into()))
    }

    /// Reports a failure to the store's error sink, with the name of the event. The queue goes on.
    pub fn fail(error: impl Display) -> Self {
        Self::of(Step::Fail(error.to_string()))
    }

    /// These effects, and then `other`. They do not wait for each other.
    pub fn and(mut self, other: impl Into<Self>) -> Self {
        self.push(other);
        self
    }

    /// Adds `other` at the end.
    pub fn push(&mut self, other: impl Into<Self>) {
        self.steps.append(&mut other.into().steps);
    }

    /// Runs under `key`, beside whatever already does.
    pub fn keyed(self, key: impl Into<Key>) -> Self {
        self.under(key.into(), Policy::Join)
    }

    /// Runs under `key`, after cancelling whatever already does: the latest wins.
    pub fn latest(self, key: impl Into<Key>) -> Self {
        self.under(key.into(), Policy::Replace)
    }

    /// Runs under `key`, or not at all if that key is pending: the first wins.
    pub fn unless_pending(self, key: impl Into<Key>) -> Self {
        self.under(key.into(), Policy::Skip)
    }

    /// Runs under `key` as soon as that key is not pending. Of several that wait, the last runs.
    pub fn when_idle(self, key: impl Into<Key>) -> Self {
        self.under(key.into(), Policy::Wait)
    }

    /// Runs under `scope`, and moves every key inside [within](Key::within) it. Effects in
    /// different scopes cannot cancel each other, and cancelling `scope` stops them all.
    pub fn scoped(self, scope: impl Into<Key>) -> Self {
        self.scoped_behind(scope.into(), None)
    }

    /// Like `scoped`, for the effects of the child behind `door`, which end when that has gone.
    pub(crate) fn scoped_behind(mut self, scope: Key, door: Option<Rc<dyn Door>>) -> Self {
        if self.steps.is_empty() {
            return self;
        }
        let (prefix, home) = (scope.clone(), door.clone().map(|door| Home(vec![door])));
        let change: Rewrite = Rc::new(move |step| {
            if let Step::Keyed { key, .. } | Step::Scoped { key, .. } | Step::Cancel(key) = step {
                *key = key.clone().inside(prefix.clone());
            }
            if let Step::Scoped { home: Some(home), .. } = step {
                home.0.extend(door.clone());
            }
        });
        step::rewrite(&mut self.steps, &change);
        Self::of(Step::Scoped { key: scope, home, steps: self.steps })
    }

    /// Attaches `tag`, for tools. The store holds it for as long as any of these effects runs or has
    /// an event in the queue, and shows it to interceptors as that event's
    /// [`cause`](crate::interceptor::Turn::cause).
    pub fn tagged(self, tag: Rc<dyn Any>) -> Self {
        Self::of(Step::Tagged { tag, steps: self.steps })
    }

    /// Replaces each effect, with whatever waits for it, by what `change` makes of it. Their keys
    /// stay around them.
    #[doc(hidden)]
    pub fn map_each(mut self, mut change: impl FnMut(Self) -> Self) -> Self {
        step::map_leaves(&mut self.steps, &mut |leaf| change(Self::of(leaf)).steps);
        self
    }

    /// These effects as they should go on after a hot reload: each that is
    /// [interrupted](Fx::interrupted) gives that output instead of running. A release build has
    /// no hot reload, and returns them unchanged.
    #[doc(hidden)]
    pub fn resumed(self) -> Self {
        #[cfg(debug_assertions)]
        return Self::from_steps(step::resumed(self.steps));
        #[cfg(not(debug_assertions))]
        return self;
    }

    /// Whether there is nothing to do.
    pub fn is_empty(&self) -> bool {
        !self.steps.iter().any(Step::is_shown)
    }

    /// Takes out what is only for the store to note, for a tool that does not run the rest.
    #[cfg(feature = "_tools")]
    pub(crate) fn take_stakes(&mut self) -> Self {
        let mut stakes = Vec::new();
        step::retain(&mut self.steps, &mut |step| {
            let is_stake = matches!(step, Step::Stake(_));
            stakes.extend(is_stake.then(|| mem::replace(step, Step::Fail(String::new()))));
            !is_stake
        });
        Self::from_steps(stakes)
    }

    /// The first effect of type `F`.
    pub fn find<F: Fx>(&self) -> Option<&F> {
        self.iter().next()
    }

    /// The effects of type `F` in order, delayed ones included.
    pub fn iter<F: Fx>(&self) -> impl Iterator<Item = &F> {
        step::walk(&self.steps).filter_map(|step| match step {
            Step::Run { fx, .. } => (&**fx as &dyn Any).downcast_ref(),
            _ => None,
        })
    }

    /// Lets `keep` change each effect of type `F`. Those for which it returns `false` are
    /// removed, with whatever waits for them.
    pub fn retain<F: Fx>(&mut self, mut keep: impl FnMut(&mut F) -> bool) {
        step::retain(&mut self.steps, &mut |step| match step {
            Step::Run { fx, .. } => {
                (&mut **fx as &mut dyn Any).downcast_mut().is_none_or(&mut keep)
            }
            _ => true,
        });
    }

    /// The keys that [`cancel`](Self::cancel) was asked to stop.
    pub fn cancelled_keys(&self) -> impl Iterator<Item = &Key> {
        step::walk(&self.steps).filter_map(|step| match step {
            Step::Cancel(key) => Some(key),
            _ => None,
        })
    }

    pub(crate) fn of(step: Step) -> Self {
        Self::from_steps(vec![step])
    }

    pub(crate) const fn from_steps(steps: Vec<Step>) -> Self {
        Self { steps, event: PhantomData }
    }

    fn under(self, key: Key, policy: Policy) -> Self {
        Self::of(Step::Keyed { key, policy, steps: self.steps })
    }
}

impl<E: Debug + 'static> Effects<E> {
    /// Puts `event` at the back of the queue.
    pub fn dispatch(event: E) -> Self {
        Self::of(Step::Dispatch { event: Box::new(event), first: false })
    }

    /// Puts `events` at the back of the queue, in order.
    pub fn dispatch_all(events: impl IntoIterator<Item = E>) -> Self {
        events.into_iter().map(Self::dispatch).collect()
    }

    /// Handles `event`, and every event that it dispatches without waiting, ahead of the rest of
    /// the queue.
    pub fn dispatch_first(event: E) -> Self {
        Self::of(Step::Dispatch { event: Box::new(event), first: true })
    }

    /// Wraps each event that comes of these effects, now or later.
    pub fn map<P: Debug + 'static>(mut self, wrap: impl Fn(E) -> P + 'static) -> Effects<P> {
        if !self.steps.is_empty() {
            let change: Rewrite = Rc::new(move |step| {
                if let Step::Dispatch { event, .. } = step {
                    let taken = mem::replace(event, Box::new(()));
                    if let Ok(inner) = (taken as Box<dyn Any>).downcast() {
                        *event = Box::new(wrap(*inner));
                    }
                }
            });
            step::rewrite(&mut self.steps, &change);
        }
        Effects::from_steps(self.steps)
    }

    /// Goes on with further effects in place of each event, at the time when that would have been
    /// dispatched.
    pub fn flat_map<P>(mut self, next: impl Fn(E) -> Effects<P> + 'static) -> Effects<P> {
        let next = Rc::new(next);
        let change: Rewrite = Rc::new(move |step| {
            if let Step::Dispatch { event, .. } = step {
                let taken = mem::replace(event, Box::new(()));
                let (value, next) = ((taken as Box<dyn Any>).downcast().ok(), next.clone());
                *step = Step::Defer(Box::new(move || {
                    value.map_or_else(Vec::new, |it| next(*it).steps)
                }));
            }
        });
        step::rewrite(&mut self.steps, &change);
        Effects::from_steps(self.steps)
    }

    /// The events to be dispatched in order, delayed ones included.
    pub fn events(&self) -> impl Iterator<Item = &E> {
        step::walk(&self.steps).filter_map(|step| match step {
            Step::Dispatch { event, .. } => (&**event as &dyn Any).downcast_ref(),
            _ => None,
        })
    }
}

impl<E> Default for Effects<E> {
    fn default() -> Self {
        Self::none()
    }
}

impl<E> Debug for Effects<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        step::Shown(&self.steps).fmt(f)
    }
}

impl<E> FromIterator<Effects<E>> for Effects<E> {
    fn from_iter<I: IntoIterator<Item = Self>>(all: I) -> Self {
        all.into_iter().fold(Self::none(), Self::and)
    }
}

impl<E> From<()> for Effects<E> {
    fn from((): ()) -> Self {
        Self::none()
    }
}

impl<E, T: Into<Effects<E>>> From<Option<T>> for Effects<E> {
    fn from(effects: Option<T>) -> Self {
        effects.map_or_else(Self::none, Into::into)
    }
}

/// Lets a handler's helper use `?`: an error becomes [`Effects::fail`].
impl<E, T: Into<Effects<E>>, Error: Display> From<Result<T, Error>> for Effects<E> {
    fn from(result: Result<T, Error>) -> Self {
        result.map_or_else(Self::fail, Into::into)
    }
}
