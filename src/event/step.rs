//! What [`Effects`](super::Effects) are made of. Event types are erased here, so that the code
//! that maps and runs effects exists once in a bundle, however many event types an app has.

use std::{
    any::Any,
    fmt::{self, Debug},
    mem,
    rc::Rc,
};

use super::{AnyFx, Key};

pub(crate) trait AnyEvent: Any + Debug {}

impl<E: Any + Debug> AnyEvent for E {}

pub(crate) enum Step {
    Dispatch { event: Box<dyn AnyEvent>, first: bool },
    Run { fx: Box<dyn AnyFx>, then: Then },
    Keyed { key: Key, policy: Policy, steps: Vec<Step> },
    Cancel(Key),
    Fail(String),
}

/// What becomes of an effect's output.
pub(crate) enum Then {
    Report(fn(&dyn Any) -> Option<String>),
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
    fn children(&self) -> &[Step] {
        match self {
            Self::Keyed { steps, .. } | Self::Run { then: Then::Steps(steps), .. } => steps,
            _ => &[],
        }
    }

    fn children_mut(&mut self) -> Option<&mut Vec<Step>> {
        match self {
            Self::Keyed { steps, .. } | Self::Run { then: Then::Steps(steps), .. } => Some(steps),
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

pub(crate) fn rewrite(steps: &mut [Step], change: &Rewrite) {
    for step in steps {
        change(step);
        if let Some(children) = step.children_mut() {
            rewrite(children, change);
        } else if let Step::Run { then: Then::Call(call), .. } = step {
            let (mut inner, change) =
                (mem::replace(call, Box::new(|_| Vec::new())), change.clone());
            *call = Box::new(move |output| {
                let mut steps = inner(output);
                rewrite(&mut steps, &change);
                steps
            });
        }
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
            Self::Cancel(key) => write!(f, "cancel({key})"),
            Self::Fail(message) => write!(f, "fail({message:?})"),
        }
    }
}
