//! What each event does to a form.

use super::{
    Form, FormEvent, FormRules, Rules,
    state::Phase,
    value::{ByPath, Sheet, has_rows_of, is_inside, put},
};
use crate::{App, Coeffects, Effects};

impl<T: FormRules> Form<T> {
    /// Makes `change` to the texts, which is one to the field at `path`.
    fn edit(&mut self, path: &str, change: impl FnOnce(&mut ByPath)) -> Effects<FormEvent> {
        let state = &mut self.state;
        match state.phase {
            Phase::AwaitingChecks => state.enter(Phase::Editing),
            Phase::Submitting => drop(state.submitted.get_or_insert_with(|| state.texts.clone())),
            Phase::Editing | Phase::Ready => {}
        }
        let before = Rules::<T>::run(state).1.questions;
        change(&mut state.texts);
        state.rejections.remove(path);
        let Rules { sheet: Sheet { texts, errors, .. }, questions, .. } = Rules::<T>::run(state).1;
        state.errors = errors;
        state.checks().follow(path, &texts, before, questions)
    }

    fn add_row(&mut self, list: &str) -> Effects<FormEvent> {
        // Nor the id of a row that was sent and is gone: the server's messages for it may yet come.
        let sent = self.state.submitted.iter().flat_map(|texts| texts.get(list)).flatten();
        let last =
            self.texts(list).iter().chain(sent).filter_map(|id| id.parse::<u32>().ok()).max();
        let id = last.map_or(0, |last| last.saturating_add(1));
        self.edit(list, |texts| texts.entry(list.to_owned()).or_default().push(id.to_string()))
    }

    fn remove_row(&mut self, row: &str) -> Effects<FormEvent> {
        let Some((list, id)) = row.rsplit_once('.') else { return Effects::none() };
        self.state.rejections.retain(|path, _| !is_inside(path, row));
        self.state.touched.retain(|path| !is_inside(path, row));
        let ids = self.texts(list).iter().filter(|other| *other != id).cloned().collect();
        self.state.checks().end(|path| is_inside(path, row)).and(self.edit(list, |texts| {
            texts.retain(|path, _| !is_inside(path, row));
            put(texts, list, ids);
        }))
    }

    fn submit(&mut self) -> Effects<FormEvent> {
        let state = &mut self.state;
        (state.rejections, state.general, state.was_submitted) = (ByPath::new(), Vec::new(), true);
        // A stored draft may have been judged by the rules of another release.
        let Rules { sheet, questions, .. } = Rules::<T>::run(state).1;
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
            FormEvent::Input(path, texts) => return self.edit(&path, |all| put(all, &path, texts)),
            FormEvent::AddRow(list) => return self.add_row(&list),
            FormEvent::RemoveRow(row) => return self.remove_row(&row),
            FormEvent::Blur(path) => drop(state.touched.insert(path)),
            FormEvent::Checked(path, verdict) => {
                if state.checks().answer(&path, verdict) && phase == Phase::AwaitingChecks {
                    return self.try_to_submit();
                }
            }
            FormEvent::Submit if phase == Phase::Editing => return self.submit(),
            FormEvent::Reset if phase != Phase::Submitting => {
                let cancel = state.checks().end(|_| true);
                self.refill(self.state.initial.clone());
                return cancel;
            }
            FormEvent::Repair => {
                let questions = Rules::<T>::run(state).1.questions;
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
