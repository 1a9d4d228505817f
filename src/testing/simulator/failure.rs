use std::fmt::{self, Debug, Display};

use super::{step::Step, story::Story};

/// What went wrong in one run.
#[derive(Clone, Debug)]
pub(super) struct Fault {
    pub(super) tab: usize,
    /// What stays the same while the run is shrunk.
    pub(super) kind: String,
    pub(super) message: String,
    /// Whether it is found by going on for long, which makes each try slow.
    pub(super) is_endless: bool,
}

impl Fault {
    pub(super) fn new(tab: usize, kind: impl Into<String>, detail: impl Display) -> Self {
        let kind = kind.into();
        Self { tab, message: format!("{kind}{detail}"), kind, is_endless: false }
    }

    pub(super) fn endless(self) -> Self {
        Self { is_endless: true, ..self }
    }
}

/// A run of a [`Simulation`](super::Simulation) that went wrong, cut down to the steps that
/// matter. It prints as those steps, with its seed.
#[derive(Clone)]
pub struct Failure {
    pub(super) seed: u64,
    pub(super) fault: Fault,
    pub(super) steps: Vec<Step>,
    pub(super) story: Story,
}

impl Failure {
    /// The seed of the run: `simulation.run([seed])` fails in the same way.
    pub fn seed(&self) -> u64 {
        self.seed
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Fault { tab, message, .. } = &self.fault;
        writeln!(f, "seed {} fails in tab {}: {message}", self.seed, tab + 1)?;
        Display::fmt(&self.story, f)
    }
}

/// The same as `Display`, since this is what `unwrap` prints.
impl Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl std::error::Error for Failure {}
