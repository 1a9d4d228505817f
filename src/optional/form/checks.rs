//! The checks that a form has a server make.

use std::{
    collections::{BTreeMap, BTreeSet},
    time::Duration,
};

use super::{
    FormEvent, Verdict,
    rules::Question,
    value::{ByPath, inside, put},
};
use crate::{Effects, Key, effect::repair::Claim};

const PAUSE: Duration = Duration::from_millis(300);

pub(super) type Questions = BTreeMap<String, Question>;

/// The part of a form's state that is about them.
pub(super) struct Checks<'a> {
    pub(super) verdicts: &'a mut ByPath,
    pub(super) checking: &'a mut BTreeSet<String>,
    pub(super) unchecked: &'a mut BTreeSet<String>,
    pub(super) claim: &'a mut Claim,
}

fn of_field(path: &str) -> Key {
    ("check", path).into()
}

/// Pending only while this very question is asked, and not one about other text.
fn of_question(question: &Question) -> Key {
    ("question", question.digest).into()
}

impl Checks<'_> {
    /// The field at `edited` has changed: asks anew whatever is now another question.
    pub(super) fn follow(
        &mut self,
        edited: &str,
        texts: &ByPath,
        before: Questions,
        after: Questions,
    ) -> Effects<FormEvent> {
        let digest = |questions: &Questions, path: &str| questions.get(path).map(|it| it.digest);
        // The blank field of a new row waits for the user.
        let is_news = |path: &str| {
            digest(&before, path) != digest(&after, path)
                && (before.contains_key(path) || inside(texts, path).next().is_some())
        };
        let paths = before.keys().chain(after.keys()).map(String::as_str);
        let due: BTreeSet<String> =
            paths.filter(|path| is_news(path)).chain([edited]).map(String::from).collect();
        let mut effects = self.end(&|path| due.contains(path));
        for (path, question) in after.into_iter().filter(|(path, _)| due.contains(path)) {
            let key = of_question(&question);
            effects.push(self.ask(path, question, Some(PAUSE)).keyed(key));
        }
        effects.and(self.stake())
    }

    /// Leaves what is now another question for the next submission. Says whether any was being asked.
    pub(super) fn outdate(
        &mut self,
        before: &Questions,
        after: &Questions,
        texts: &ByPath,
    ) -> bool {
        let digest = |questions: &Questions, path: &str| questions.get(path).map(|it| it.digest);
        let mut was_asking = false;
        for path in before.keys().chain(after.keys()) {
            if digest(before, path) != digest(after, path) && inside(texts, path).next().is_some() {
                was_asking |= self.checking.remove(path);
                self.verdicts.remove(path);
                self.unchecked.insert(path.clone());
            }
        }
        self.release();
        was_asking
    }

    /// Makes sure that each check without an answer is running.
    pub(super) fn complete(&mut self, questions: Questions) -> Effects<FormEvent> {
        self.verdicts.retain(|path, _| questions.contains_key(path));
        let open = &std::mem::take(self.checking) | &std::mem::take(self.unchecked);
        let mut effects = Effects::none();
        for (path, question) in questions.into_iter().filter(|(path, _)| open.contains(path)) {
            let key = of_question(&question);
            effects.push(self.ask(path, question, None).unless_pending(key));
        }
        effects.and(self.stake())
    }

    /// Says whether the form was waiting for it.
    pub(super) fn answer(&mut self, path: &str, verdict: Verdict) -> bool {
        let is_awaited = self.checking.remove(path);
        if is_awaited {
            put(self.verdicts, path, verdict.err().into_iter().collect());
        }
        self.release();
        is_awaited
    }

    /// Has each check lapse that the form waits for, and that is not running.
    pub(super) fn verify(&self, questions: &Questions) -> Effects<FormEvent> {
        let verify = |path: &String| {
            let lapse = Effects::dispatch(FormEvent::Lapsed(Some(path.clone())));
            questions.get(path).into_iter().map(of_question).fold(lapse, Effects::unless_pending)
        };
        self.checking.iter().map(verify).collect()
    }

    pub(super) fn lapse(&mut self, path: String) -> Effects<FormEvent> {
        if !self.checking.contains(&path) {
            return Effects::none();
        }
        let cancel = self.end(&|own| own == path);
        self.unchecked.insert(path);
        cancel
    }

    /// Forgets the chosen fields' checks, and cancels those that run.
    pub(super) fn end(&mut self, chosen: &dyn Fn(&str) -> bool) -> Effects<FormEvent> {
        let running = self.checking.iter().filter(|path| chosen(path));
        let cancel = running.map(|path| Effects::cancel(of_field(path))).collect();
        self.checking.retain(|path| !chosen(path));
        self.unchecked.retain(|path| !chosen(path));
        self.verdicts.retain(|path, _| !chosen(path));
        self.release();
        cancel
    }

    fn ask(
        &mut self,
        path: String,
        question: Question,
        pause: Option<Duration>,
    ) -> Effects<FormEvent> {
        let key = of_field(&path);
        self.checking.insert(path.clone());
        let ask = question.ask.map(move |verdict| FormEvent::Checked(path.clone(), verdict));
        pause.into_iter().fold(ask, Effects::delay).latest(key)
    }

    fn stake(&mut self) -> Effects<FormEvent> {
        self.release();
        (!self.checking.is_empty()).then(|| self.claim.stake(|| FormEvent::Repair)).into()
    }

    fn release(&mut self) {
        if self.checking.is_empty() {
            self.claim.release();
        }
    }
}
