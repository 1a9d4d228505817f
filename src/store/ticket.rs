//! Membership of lanes.
//!
//! Everything that runs under a key holds a [`Ticket`] for its [`Lane`]: the effects, and their
//! events while those wait in the queue. The lane lasts for as long as a ticket that has not been
//! cancelled does.

#[cfg(feature = "_durable")]
mod suspension;

use std::{
    cell::{Cell, OnceCell, RefCell},
    rc::{Rc, Weak},
};

#[cfg(feature = "_durable")]
pub(super) use self::suspension::Suspension;
use super::brakes::Deed;
use crate::{
    effect::{Key, step::Tag},
    platform::ForBrakes,
};

/// What ends with a lane: a running effect, or the ticket for a lane inside it.
pub(super) trait Member {
    fn abort(&self);

    /// Stops keeping a lane pending, or does so again. It says whether that has changed anything.
    #[cfg(feature = "_durable")]
    fn suspend(&self, _is_suspended: bool) -> bool {
        false
    }
}

/// Who is told when a lane has run out.
pub(super) trait Keeper {
    fn on_idle(&self, key: &Key);
}

/// Membership of a lane, and of all the lanes around it. The outermost is the store's.
pub(super) struct Ticket {
    /// Given up when a lane around it is cancelled, so that a dead event in the queue keeps no
    /// key pending.
    lane: RefCell<Option<Rc<Lane>>>,
    tag: Option<Tag>,
    outer: Option<Rc<Ticket>>,
    deed: ForBrakes<OnceCell<Rc<Deed>>>,
    #[cfg(feature = "_durable")]
    is_suspended: Cell<bool>,
}

impl Ticket {
    pub(super) fn root() -> Rc<Self> {
        Self::new(Lane::new(None), None, None)
    }

    pub(super) fn tagged(self: &Rc<Self>, tag: Tag) -> Rc<Self> {
        Self::new(Lane::new(None), Some(tag), Some(self.clone()))
    }

    pub(super) fn for_deed(self: &Rc<Self>, deed: &Rc<Deed>) -> Rc<Self> {
        let inner = Self::new(Lane::new(None), None, Some(self.clone()));
        inner.deed.get().map(|own| own.set(deed.clone()));
        inner
    }

    /// This one, inside those keys of `other`'s that it lacks.
    pub(super) fn also_under(self: &Rc<Self>, other: &Self) -> Rc<Self> {
        let is_new = |lane: &Rc<Lane>| lane.home.as_ref().is_some_and(|it| !self.is_under(&it.0));
        other.lanes().filter(is_new).fold(self.clone(), |outer, lane| outer.enter(lane))
    }

    pub(super) fn deed(&self) -> Option<&Rc<Deed>> {
        self.deed.get().and_then(|_| self.chain().find_map(|it| it.deed.get()?.get()))
    }

    pub(super) fn enter(self: &Rc<Self>, lane: Rc<Lane>) -> Rc<Self> {
        let inner = Self::new(lane, None, Some(self.clone()));
        self.enlist(Rc::<Self>::downgrade(&inner));
        #[cfg(feature = "_durable")]
        inner.note_nesting();
        inner
    }

    /// The outermost tag.
    pub(super) fn tag(&self) -> Option<Tag> {
        self.tags().last().cloned()
    }

    pub(super) fn tags(&self) -> impl Iterator<Item = &Tag> {
        self.chain().filter_map(|ticket| ticket.tag.as_ref())
    }

    /// Cancels the lane with `tag`, and returns the ticket around it.
    pub(super) fn exit(&self, tag: &Tag) -> Option<Rc<Ticket>> {
        let tagged =
            self.chain().find(|it| it.tag.as_ref().is_some_and(|own| Rc::ptr_eq(own, tag)))?;
        tagged.cancel();
        tagged.outer.clone()
    }

    pub(super) fn is_cancelled(&self) -> bool {
        self.chain().any(|ticket| ticket.lane().is_none_or(|lane| lane.cancelled.get()))
    }

    /// The innermost key that an app or a child has named.
    pub(super) fn key(&self) -> Option<Key> {
        let keys = self.lanes().filter_map(|lane| Some(lane.home.as_ref()?.0.clone()));
        { keys }.find(|key| !key.is_of_store())
    }

    pub(super) fn is_under(&self, key: &Key) -> bool {
        self.lanes().any(|lane| lane.home.as_ref().is_some_and(|(own, _)| own.is_same_lane(key)))
    }

    /// Lets each of the lanes abort `member`.
    pub(super) fn enlist(&self, member: Weak<dyn Member>) {
        for lane in self.lanes() {
            let mut members = lane.members.borrow_mut();
            if members.len() == members.capacity() {
                members.retain(|member| member.strong_count() > 0);
                // Room for as many again, so that the sweeps cost a constant for each member.
                let live = members.len();
                members.reserve(live);
            }
            members.push(member.clone());
        }
    }

    pub(super) fn cancel(&self) {
        self.lane().inspect(|lane| lane.cancel());
    }

    fn new(lane: Rc<Lane>, tag: Option<Tag>, outer: Option<Rc<Self>>) -> Rc<Self> {
        Rc::new(Self {
            lane: RefCell::new(Some(lane)),
            tag,
            outer,
            deed: ForBrakes::default(),
            #[cfg(feature = "_durable")]
            is_suspended: Cell::new(false),
        })
    }

    fn lane(&self) -> Option<Rc<Lane>> {
        self.lane.borrow().clone()
    }

    fn chain(&self) -> impl Iterator<Item = &Ticket> {
        std::iter::successors(Some(self), |ticket| ticket.outer.as_deref())
    }

    fn lanes(&self) -> impl Iterator<Item = Rc<Lane>> {
        self.chain().filter_map(Self::lane)
    }
}

impl Member for Ticket {
    fn abort(&self) {
        #[cfg(feature = "_durable")]
        self.suspend(false);
        drop(self.lane.take());
    }

    #[cfg(feature = "_durable")]
    fn suspend(&self, is_suspended: bool) -> bool {
        let is_new = self.is_suspended.replace(is_suspended) != is_suspended;
        let step = |count: usize| if is_suspended { count + 1 } else { count - 1 };
        self.lane().filter(|_| is_new).inspect(|lane| lane.suspended.update(step));
        is_new
    }
}

pub(super) struct Lane {
    home: Option<(Key, Weak<dyn Keeper>)>,
    cancelled: Cell<bool>,
    members: RefCell<Vec<Weak<dyn Member>>>,
    /// How many of its tickets do not count.
    #[cfg(feature = "_durable")]
    suspended: Cell<usize>,
    /// Whether some of its work has been under another key too.
    #[cfg(feature = "_durable")]
    is_nested: Cell<bool>,
}

impl Lane {
    pub(super) fn new(home: Option<(Key, Weak<dyn Keeper>)>) -> Rc<Self> {
        Rc::new(Self {
            home,
            cancelled: Cell::new(false),
            members: RefCell::default(),
            #[cfg(feature = "_durable")]
            suspended: Cell::new(0),
            #[cfg(feature = "_durable")]
            is_nested: Cell::new(false),
        })
    }

    pub(super) fn has_tickets(lane: &Weak<Self>) -> bool {
        #[cfg(feature = "_durable")]
        if Some(lane.strong_count()) == lane.upgrade().map(|it| it.suspended.get()) {
            return false;
        }
        lane.strong_count() > 0
    }

    pub(super) fn cancel(&self) {
        self.cancelled.set(true);
        self.members.take().iter().filter_map(Weak::upgrade).for_each(|member| member.abort());
    }
}

impl Drop for Lane {
    fn drop(&mut self) {
        if let (Some((key, keeper)), false) = (&self.home, self.cancelled.get()) {
            keeper.upgrade().inspect(|keeper| keeper.on_idle(key));
        }
    }
}
