//! What each event does to a form.

use super::{
    Form, FormEvent, FormRules, Rules,
    checks::Questions,
    state::{Phase, State},
    value::{ByPath, Sheet, has_rows_of, is_inside, put},
};
use crate::{App, Coeffects, Effects};

/// A form's rules, without its type, so that editing is compiled once for all forms.
type Judge = fn(&State) -> (Sheet, Questions);

fn judge<T: FormRules>(state: &State) -> (Sheet, Questions) {
    let Rules { sheet, questions, .. } = Rules::<T>::run(state).1;
    (sheet, questions)
}

impl State {
    /// Makes `change` to the texts, which is one to the field at `path`.
    fn edit(
        &mut self,
        judge: Judge,
        path: &str,
        change: impl FnOnce(&mut ByPath),
    ) -> Effects<FormEvent> {
        match self.phase {
            Phase::AwaitingChecks => self.enter(Phase::Editing),
            Phase::Submitting => drop(self.submitted.get_or_insert_with(|| self.texts.clone())),
            Phase::Editing | Phase::Ready => {}
        }
        let (_, before) = judge(self);
        change(&mut self.texts);
        self.rejections.remove(path);
        let (Sheet { texts, errors, .. }, questions) = judge(self);
        self.errors = errors;
        self.checks().follow(path, &texts, before, questions)
    }

    fn input(&mut self, judge: Judge, path: &str, texts: Vec<String>) -> Effects<FormEvent> {
        self.edit(judge, path, |all| put(all, path, texts))
    }

    fn add_row(&mut self, judge: Judge, list: &str) -> Effects<FormEvent> {
        // Nor the id of a row that was sent and is gone: the server's messages for it may yet come.
        let all = [&self.texts].into_iter().chain(&self.submitted);
        let ids = all.flat_map(|texts| texts.get(list)).flatten();
        let last = ids.filter_map(|id| id.parse::<u32>().ok()).max();
        let id = last.map_or(0, |last| last.saturating_add(1));
        self.edit(judge, list, |texts| {
            texts.entry(list.to_owned()).or_default().push(id.to_string());
        })
    }

    fn remove_row(&mut self, judge: Judge, row: &str) -> Effects<FormEvent> {
        let Some((list, id)) = row.rsplit_once('.') else { return Effects::none() };
        self.rejections.retain(|path, _| !is_inside(path, row));
        self.touched.retain(|path| !is_inside(path, row));
        let ids = self.texts.get(list).into_iter().flatten();
        let ids = ids.filter(|other| *other != id).cloned().collect();
        self.checks().end(&|path| is_inside(path, row)).and(self.edit(judge, list, |texts| {
            texts.retain(|path, _| !is_inside(path, row));
            put(texts, list, ids);
        }))
    }
}

impl<T: FormRules> Form<T> {
    fn submit(&mut self) -> Effects<FormEvent> {
        let state = &mut self.state;
        (state.rejections, state.general, state.was_submitted) = (ByPath::new(), Vec::new(), true);
        // A stored draft may have been judged by the rules of another release.
        let (sheet, questions) = judge::<T>(state);
        state.errors = sheet.errors;
        state.checks().complete(questions).and(self.try_to_submit())
    }

    fn try_to_submit(&mut self) -> Effects<FormEvent> {
        let (is_valid, state) = (self.is_valid(), &mut self.state);
        if !is_valid {
            state.request_focus();
        }
        state.enter(match (is_valid, state.checking.is_empty()) {
            (true, true) => Phase::Ready,
            (true, false) => Phase::AwaitingChecks,
            (false, _) => Phase::Editing,
        });
        let sent = (state.phase == Phase::Ready).then(|| state.texts.clone());
        sent.map(|sent| self.stake_submission(sent)).into()
    }

    fn stake_submission(&mut self, sent: ByPath) -> Effects<FormEvent> {
        self.state.submission_claim.stake_on_work(move |is_running| match is_running {
            true => FormEvent::UnderWay(sent.clone()),
            false => FormEvent::Lapsed(None),
        })
    }
}

impl<T: FormRules> App for Form<T> {
    type Event = FormEvent;

    fn handle(&mut self, event: FormEvent, _: &Coeffects) -> Effects<FormEvent> {
        let (phase, state) = (self.state.phase, &mut self.state);
        match event {
            // A browser fires `blur` and `change` at a control as it is removed.
            FormEvent::Input(path, _) | FormEvent::Blur(path) | FormEvent::AddRow(path)
                if !has_rows_of(&state.texts, &path) => {}
            FormEvent::Input(path, texts) => return state.input(judge::<T>, &path, texts),
            FormEvent::AddRow(list) => return state.add_row(judge::<T>, &list),
            FormEvent::RemoveRow(row) => return state.remove_row(judge::<T>, &row),
            FormEvent::Blur(path) => drop(state.touched.insert(path)),
            FormEvent::Checked(path, verdict) => {
                if state.checks().answer(&path, verdict) && phase == Phase::AwaitingChecks {
                    return self.try_to_submit();
                }
            }
            FormEvent::Submit if phase == Phase::Editing => return self.submit(),
            FormEvent::Reset if phase != Phase::Submitting => {
                let cancel = state.checks().end(&|_| true);
                self.refill(self.state.initial.clone());
                return cancel;
            }
            FormEvent::Repair => {
                let (_, questions) = judge::<T>(state);
                return state.checks().verify(&questions);
            }
            FormEvent::Lapsed(Some(path)) => {
                // Who has undone a submission does not want it sent after all.
                if phase == Phase::AwaitingChecks && state.checking.contains(&path) {
                    state.enter(Phase::Editing);
                }
                return state.checks().lapse(path);
            }
            FormEvent::Lapsed(None) if matches!(phase, Phase::Ready | Phase::Submitting) => {
                state.enter(Phase::Editing);
            }
            FormEvent::UnderWay(sent) => {
                state.phase = Phase::Submitting;
                state.submitted = (sent != state.texts).then(|| sent.clone());
                return self.stake_submission(sent);
            }
            FormEvent::Submit | FormEvent::Reset | FormEvent::Lapsed(None) => {}
        }
        Effects::none()
    }
}
