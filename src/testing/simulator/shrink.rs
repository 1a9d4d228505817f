//! Cutting a failing run down to the steps that matter.

use super::step::Step;

/// Leaves out ever smaller stretches, and then calms single steps, until no such change `fails`.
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
            let mut calmer = steps.clone();
            if std::mem::take(&mut calmer[index].is_hurried) && fails(&calmer) {
                steps = calmer;
            }
        }
        if steps == before {
            return steps;
        }
    }
}
