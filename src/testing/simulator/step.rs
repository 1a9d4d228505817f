//! What the world may do. A step says only what kind of thing happens, and brings a roll that
//! chooses among whatever there is by then. So it still means something when others are left out.

use super::Dice;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Step {
    pub(super) kind: Kind,
    pub(super) tab: usize,
    pub(super) roll: u64,
    /// The tabs do not get to their queues before the next step.
    pub(super) is_hurried: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Act,
    FollowLink,
    Back,
    Forward,
    Wait,
    SwitchAway,
    GoOffline,
    Reload,
    Crash,
    Serve,
    Reply,
    Overload,
    LoseReply,
    TimeOut,
    Carry,
    DropLink,
    SilenceLink,
    Hear,
    FillStorage,
    BlockStorage,
    MendStorage,
}

/// Each kind with its weight.
const ORDINARY: [(Kind, usize); 8] = [
    (Kind::Act, 80),
    (Kind::FollowLink, 8),
    (Kind::Wait, 24),
    (Kind::Serve, 10),
    (Kind::Reply, 40),
    (Kind::Carry, 24),
    (Kind::Hear, 20),
    (Kind::MendStorage, 6),
];

const UNKIND: [(Kind, usize); 13] = [
    (Kind::Back, 5),
    (Kind::Forward, 3),
    (Kind::SwitchAway, 4),
    (Kind::GoOffline, 2),
    (Kind::Reload, 4),
    (Kind::Crash, 1),
    (Kind::Overload, 4),
    (Kind::LoseReply, 4),
    (Kind::TimeOut, 2),
    (Kind::DropLink, 3),
    (Kind::SilenceLink, 1),
    (Kind::FillStorage, 2),
    (Kind::BlockStorage, 1),
];

/// Each run does without some faults: with all of them always on, an app seldom gets far.
pub(super) fn plan(seed: u64, tabs: usize, length: usize) -> Vec<Step> {
    let mut dice = Dice::new(seed);
    let faults = UNKIND.into_iter().filter(|_| dice.below(3) > 0);
    let kinds: Vec<Kind> = (ORDINARY.into_iter().chain(faults))
        .flat_map(|(kind, weight)| std::iter::repeat_n(kind, weight))
        .collect();
    let hurry = dice.one_of([0, 1, 4]);
    let mut tab = 0;
    let mut next = || {
        // A user stays in a tab for a while.
        if dice.below(5) == 0 {
            tab = dice.below(tabs);
        }
        let kind = kinds[dice.below(kinds.len())];
        Step { kind, tab, roll: dice.bits(), is_hurried: dice.below(10) < hurry }
    };
    (0..length).map(|_| next()).collect()
}
