//! Membership of lanes.
//!
//! Everything that runs under a key holds a [`Ticket`] for its [`Lane`]: the effects, and their
//! events while those wait in the queue. The lane lasts for as long as a ticket that has not been
//! cancelled does.

use std::{
    cell::{Cell, RefCell},
    rc::{Rc, Weak},
};

use crate::effect::{Key, step::Tag};

/// What ends with a lane: a running effect, or the ticket for a lane inside it.
pub(super) trait Member {
    fn abort(&self);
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
}

impl Ticket {
    pub(super) fn root() -> Rc<Self> {
        Self::new(Lane::new(None), None, None)
    }

    pub(super) fn tagged(self: &Rc<Self>, tag: Tag) -> Rc<Self> {
        Self::new(Lane::new(None), Some(tag), Some(self.clone()))
    }

    pub(super) fn enter(self: &Rc<Self>, lane: Rc<Lane>) -> Rc<Self> {
        let inner = Self::new(lane, None, Some(self.clone()));
        self.enlist(Rc::<Self>::downgrade(&inner));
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
        Rc::new(Self { lane: RefCell::new(Some(lane)), tag, outer })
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
        drop(self.lane.take());
    }
}

pub(super) struct Lane {
    home: Option<(Key, Weak<dyn Keeper>)>,
    cancelled: Cell<bool>,
    members: RefCell<Vec<Weak<dyn Member>>>,
}

impl Lane {
    pub(super) fn new(home: Option<(Key, Weak<dyn Keeper>)>) -> Rc<Self> {
        Rc::new(Self { home, cancelled: Cell::new(false), members: RefCell::default() })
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
