//! Cutting a failing run down to the steps that matter.

use super::{
    Dice,
    step::{Kind, Step},
};

fn calm(step: Step) -> Step {
    Step { is_hurried: false, ..step }
}

/// "The latest request" is still the same one when earlier ones are left out.
fn aim(step: Step, roll: u64) -> Step {
    let chooses = matches!(
        step.kind,
        Kind::Serve | Kind::Reply | Kind::Overload | Kind::LoseReply | Kind::TimeOut | Kind::Hear
    );
    let is_aimed = matches!(step.roll, Dice::FIRST | Dice::LAST);
    if chooses && !is_aimed { Step { roll, ..step } } else { step }
}

/// Leaves out ever smaller stretches, and then simplifies single steps, until no such change `fails`.
pub(super) fn shrink(mut steps: Vec<Step>, fails: impl Fn(&[Step]) -> bool) -> Vec<Step> {
    loop {
        let before = steps.clone();
        for size in std::iter::successors(Some(steps.len() / 2), |size| Some(size / 2))
            .take_while(|size| *size > 2)
            .chain([2, 1])
        {
            let mut end = steps.len();
            while end > 0 {
                let start = end.saturating_sub(size);
                let shorter = [&steps[..start], &steps[end..]].concat();
                if fails(&shorter) {
                    steps = shorter;
                }
                end = start;
            }
        }
        for index in 0..steps.len() {
            for simplify in [calm, |it| aim(it, Dice::LAST), |it| aim(it, Dice::FIRST)] {
                let mut simpler = steps.clone();
                simpler[index] = simplify(steps[index]);
                if simpler != steps && fails(&simpler) {
                    steps = simpler;
                }
            }
        }
        if steps == before {
            return steps;
        }
    }
}
