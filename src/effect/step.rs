//! What [`Effects`](super::Effects) are made of. Event types are erased here, so that the code
//! that maps and runs effects exists once in a bundle, however many event types an app has.

use std::{
    any::Any,
    fmt::{self, Debug},
    mem,
    rc::Rc,
};

use super::{
    AnyFx, FailureOf, Key,
    home::Home,
    repair::{HAS_STAKES, Stake},
};

pub(crate) trait AnyEvent: Any + Debug {}

impl<E: Any + Debug> AnyEvent for E {}

pub(crate) type Tag = Rc<dyn Any>;

/// The tag of steps that a failure has taken out of their run. It holds what they need to go on.
pub(crate) struct Aside(pub(crate) Box<dyn Any>);

pub(crate) enum Step {
    Dispatch {
        event: Box<dyn AnyEvent>,
        first: bool,
    },
    Run {
        fx: Box<dyn AnyFx>,
        then: Then,
    },
    Keyed {
        key: Key,
        policy: Policy,
        steps: Vec<Step>,
    },
    /// Runs under a key for as long as the db passes a test.
    Scoped {
        key: Key,
        home: Option<Home>,
        steps: Vec<Step>,
    },
    /// Runs in a lane without a key, which holds on to the tag.
    Tagged {
        tag: Tag,
        steps: Vec<Step>,
    },
    /// Cancels the enclosing lane with that tag, and goes on outside it.
    Exit {
        tag: Tag,
        steps: Vec<Step>,
    },
    /// Steps that are worked out only when their turn comes.
    Defer(Box<dyn FnOnce() -> Vec<Step>>),
    /// Leaves a reminder with the store. It is no work, so apps and tools are not shown it.
    Stake(Box<Stake>),
    Cancel(Key),
    Fail(String),
}

/// What becomes of an effect's output.
pub(crate) enum Then {
    Report(FailureOf),
    Steps(Vec<Step>),
    Call(Box<dyn FnMut(Box<dyn Any>) -> Vec<Step>>),
}

/// What keyed steps do when their key is already pending.
#[derive(Clone, Copy)]
pub(crate) enum Policy {
    Join,
    Replace,
    Skip,
    Wait,
}

/// A change to each step of a tree, and to the steps that its closures will return.
pub(crate) type Rewrite = Rc<dyn Fn(&mut Step)>;

impl Step {
    pub(crate) fn is_shown(&self) -> bool {
        match self {
            Self::Stake(_) => false,
            Self::Scoped { steps, .. } => steps.iter().any(Self::is_shown),
            _ => true,
        }
    }

    pub(crate) fn has_stake_on_work(&self) -> bool {
        matches!(self, Self::Stake(stake) if stake.is_on_work)
            || self.children().iter().any(Self::has_stake_on_work)
    }

    fn children(&self) -> &[Step] {
        match self {
            Self::Keyed { steps, .. }
            | Self::Scoped { steps, .. }
            | Self::Tagged { steps, .. }
            | Self::Exit { steps, .. }
            | Self::Run { then: Then::Steps(steps), .. } => steps,
            _ => &[],
        }
    }

    fn children_mut(&mut self) -> Option<&mut Vec<Step>> {
        match self {
            Self::Keyed { steps, .. }
            | Self::Scoped { steps, .. }
            | Self::Tagged { steps, .. }
            | Self::Exit { steps, .. }
            | Self::Run { then: Then::Steps(steps), .. } => Some(steps),
            _ => None,
        }
    }
}

/// Every step of the tree, each before its children.
pub(crate) fn walk(steps: &[Step]) -> impl Iterator<Item = &Step> {
    let mut stack: Vec<&Step> = steps.iter().rev().collect();
    std::iter::from_fn(move || {
        let step = stack.pop()?;
        stack.extend(step.children().iter().rev());
        Some(step)
    })
}

pub(crate) fn retain(steps: &mut Vec<Step>, keep: &mut dyn FnMut(&mut Step) -> bool) {
    steps.retain_mut(|step| {
        let kept = keep(step);
        if kept && let Some(children) = step.children_mut() {
            retain(children, keep);
        }
        kept
    });
}

/// Puts each event that is dispatched at once under `key`.
pub(crate) fn key_events(steps: &mut [Step], key: &Key) {
    for step in steps.iter_mut().filter(|step| matches!(step, Step::Dispatch { .. })) {
        let steps = vec![mem::replace(step, Step::Fail(String::new()))];
        *step = Step::Keyed { key: key.clone(), policy: Policy::Join, steps };
    }
}

pub(crate) fn map_leaves(steps: &mut Vec<Step>, change: &mut dyn FnMut(Step) -> Vec<Step>) {
    for mut step in mem::take(steps) {
        let (is_effect, is_shown) = (matches!(step, Step::Run { .. }), step.is_shown());
        match step.children_mut().filter(|_| !is_effect) {
            _ if !is_shown => steps.push(step),
            Some(children) => {
                map_leaves(children, change);
                steps.push(step);
            }
            None => steps.extend(change(step)),
        }
    }
}

#[cfg(debug_assertions)]
pub(crate) fn resumed(steps: Vec<Step>) -> Vec<Step> {
    let change: Rewrite = Rc::new(|step| {
        if let Step::Run { fx, then } = step
            && let Some(output) = fx.interrupted()
        {
            let then = mem::replace(then, Then::Steps(Vec::new()));
            *step = Step::Defer(Box::new(move || match then {
                Then::Call(mut call) => call(output),
                Then::Steps(steps) => steps,
                Then::Report(failure) => failure(&*output).map(Step::Fail).into_iter().collect(),
            }));
        }
    });
    rewritten(steps, &change)
}

fn rewritten(mut steps: Vec<Step>, change: &Rewrite) -> Vec<Step> {
    rewrite(&mut steps, change);
    steps
}

pub(crate) fn rewrite(steps: &mut [Step], change: &Rewrite) {
    for step in steps {
        if let Some(children) = step.children_mut() {
            rewrite(children, change);
        } else if let Step::Run { then: Then::Call(call), .. } = step {
            let (mut inner, change) =
                (mem::replace(call, Box::new(|_| Vec::new())), change.clone());
            *call = Box::new(move |output| rewritten(inner(output), &change));
        } else if let Step::Defer(later) = step {
            let (inner, change) = (mem::replace(later, Box::new(Vec::new)), change.clone());
            *later = Box::new(move || rewritten(inner(), &change));
        } else if let (Step::Stake(stake), true) = (&mut *step, HAS_STAKES) {
            let (inner, change) =
                (mem::replace(&mut stake.remind, Box::new(|_| Vec::new())), change.clone());
            stake.remind = Box::new(move |is_running| rewritten(inner(is_running), &change));
        }
        change(step);
    }
}

/// The steps that are shown, as a list.
pub(crate) struct Shown<'a>(pub(crate) &'a [Step]);

impl Debug for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.0.iter().filter(|step| step.is_shown())).finish()
    }
}

impl Debug for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Dispatch { event, first: false } => write!(f, "dispatch({event:?})"),
            Self::Dispatch { event, first: true } => write!(f, "dispatch_first({event:?})"),
            Self::Run { fx, then: Then::Steps(steps) } if !steps.is_empty() => {
                write!(f, "{fx:?} then {steps:?}")
            }
            Self::Run { fx, .. } => fx.fmt(f),
            Self::Keyed { key, policy, steps } => {
                let policy = match policy {
                    Policy::Join => "keyed",
                    Policy::Replace => "latest",
                    Policy::Skip => "unless_pending",
                    Policy::Wait => "when_idle",
                };
                write!(f, "{policy}({key}) {steps:?}")
            }
            Self::Scoped { key, steps, .. } => write!(f, "scoped({key}) {:?}", Shown(steps)),
            Self::Tagged { tag, steps } if tag.is::<Aside>() && steps.len() == 1 => steps[0].fmt(f),
            Self::Tagged { steps, .. } | Self::Exit { steps, .. } => steps.fmt(f),
            Self::Defer(_) | Self::Stake(_) => f.write_str("…"),
            Self::Cancel(key) => write!(f, "cancel({key})"),
            Self::Fail(message) => write!(f, "fail({message:?})"),
        }
    }
}
