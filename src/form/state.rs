use std::{
    collections::BTreeSet,
    fmt::{self, Debug},
    marker::PhantomData,
    time::Duration,
};

use serde::{Deserialize, Serialize};

use super::{
    FormRules, Path, Rules, Verdict, rules,
    value::{ByPath, Sheet, put},
};
use crate::{App, Coeffects, Effects};

const SERVER_CHECK_PAUSE: Duration = Duration::from_millis(300);

/// What can happen to a form. Fields are named by their [`Path`] as text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum FormEvent {
    /// A control now holds this text, or these options.
    Input(String, Vec<String>),
    /// The user left a field, which shows its messages from now on.
    Blur(String),
    /// Adds a blank row to a list.
    AddRow(String),
    /// Removes a row, named by its own path.
    RemoveRow(String),
    /// A server has answered about a field.
    Checked(String, Verdict),
    /// Submits the form, or shows all messages and focuses the first.
    Submit,
    /// Goes back to the values that the form was filled with.
    Reset,
}

/// The state of a form for a `T`: see the [module](super).
#[derive(Serialize, Deserialize)]
#[serde(bound = "", transparent)]
pub struct Form<T> {
    state: State,
    #[serde(skip)]
    value: PhantomData<fn() -> T>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct State {
    initial: ByPath,
    texts: ByPath,
    /// From parsing and from the rules.
    errors: ByPath,
    /// From `ask_server`. They hold the form back until their field changes.
    verdicts: ByPath,
    /// From `reject`. They go when their field changes, or at the next submission.
    rejections: ByPath,
    general: Vec<String>,
    touched: BTreeSet<String>,
    checking: BTreeSet<String>,
    phase: Phase,
    was_submitted: bool,
    focus_requests: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
enum Phase {
    #[default]
    Editing,
    AwaitingChecks,
    Ready,
    Submitting,
}

impl<T: FormRules> Form<T> {
    /// A form that is filled with `value`. `Form::default()` is a blank one.
    pub fn new(value: &T) -> Self {
        let mut sheet = Sheet::default();
        value.write(&mut sheet.at(String::new()));
        Self::filled(sheet.texts)
    }

    /// The typed value, once for each submission that passed the rules. Ask after handing the form
    /// an event. Until [`accept`](Self::accept) or [`reject`](Self::reject), it cannot be
    /// submitted again.
    pub fn take_submission(&mut self) -> Option<T> {
        let value = (self.state.phase == Phase::Ready).then(|| self.value()).flatten()?;
        self.state.phase = Phase::Submitting;
        Some(value)
    }

    /// Ends a submission that went well. The form's values are now those that Reset returns to.
    pub fn accept(&mut self) {
        *self = Self::filled(self.state.texts.clone());
    }

    /// Ends a submission that failed, with the server's messages, and focuses the first field that
    /// has one. Fields are named like `address.city` or `phones[1]`. Those that the form does not
    /// have, and `""`, become [general messages](Self::general_messages).
    pub fn reject<Field: AsRef<str>>(
        &mut self,
        messages: impl IntoIterator<Item = (Field, String)>,
    ) {
        let known = Rules::<T>::run(&self.state.texts).1.sheet.fields;
        for (field, message) in messages {
            match (field.as_ref(), self.by_row_ids(field.as_ref())) {
                (_, path) if known.contains(&path) => {
                    self.state.rejections.entry(path).or_default().push(message)
                }
                ("", _) => self.state.general.push(message),
                (field, _) => self.state.general.push(format!("{field} {message}")),
            }
        }
        self.state.phase = Phase::Editing;
        self.state.focus_requests += 1;
    }

    /// The typed value as the form stands, if it keeps all rules.
    pub fn value(&self) -> Option<T> {
        Rules::run(&self.state.texts).0.filter(|_| self.is_valid())
    }

    /// The text of a field, as it was typed.
    pub fn text<U>(&self, path: Path<T, U>) -> String {
        self.texts(&path.to_string()).concat()
    }

    /// The rows of a list.
    pub fn rows<U>(&self, list: Path<T, Vec<U>>) -> Vec<Path<T, U>> {
        rules::rows(&self.state.texts, list)
    }

    /// The messages to show for a field: none until it has been left or the form submitted.
    pub fn messages<U>(&self, path: Path<T, U>) -> Vec<String> {
        let (path, state) = (path.to_string(), &self.state);
        let own = state
            .errors
            .get(&path)
            .filter(|_| state.was_submitted || state.touched.contains(&path));
        own.or(state.verdicts.get(&path))
            .or(state.rejections.get(&path))
            .cloned()
            .unwrap_or_default()
    }

    /// The server's messages that belong to no field.
    pub fn general_messages(&self) -> &[String] {
        &self.state.general
    }

    /// Whether the user has been in a field and left it.
    pub fn is_touched<U>(&self, path: Path<T, U>) -> bool {
        self.state.touched.contains(&path.to_string())
    }

    /// Whether a server is being asked about a field.
    pub fn is_checking<U>(&self, path: Path<T, U>) -> bool {
        self.state.checking.contains(&path.to_string())
    }

    /// Whether anything differs from what the form was filled with.
    pub fn is_dirty(&self) -> bool {
        self.state.texts != self.state.initial
    }

    /// Whether every field parses and keeps its rules.
    pub fn is_valid(&self) -> bool {
        self.state.errors.is_empty() && self.state.verdicts.is_empty()
    }

    /// Whether a submission is under way.
    pub fn is_submitting(&self) -> bool {
        self.state.phase != Phase::Editing
    }

    pub(super) fn texts(&self, path: &str) -> &[String] {
        self.state.texts.get(path).map_or(&[], |texts| texts)
    }

    pub(super) fn focus_requests(&self) -> u32 {
        self.state.focus_requests
    }

    fn filled(texts: ByPath) -> Self {
        let errors = Rules::<T>::run(&texts).1.sheet.errors;
        Self {
            state: State { initial: texts.clone(), texts, errors, ..State::default() },
            value: PhantomData,
        }
    }

    /// A server counts rows from 0, where the form knows them by id.
    fn by_row_ids(&self, field: &str) -> String {
        field.split(['.', '[', ']']).filter(|name| !name.is_empty()).fold(
            String::new(),
            |path, name| {
                let id = name.parse().ok().and_then(|index: usize| self.texts(&path).get(index));
                format!(
                    "{path}{}{}",
                    if path.is_empty() { "" } else { "." },
                    id.map_or(name, |id| id)
                )
            },
        )
    }

    fn set(&mut self, path: String, texts: Vec<String>) -> Effects<FormEvent> {
        let state = &mut self.state;
        put(&mut state.texts, &path, texts);
        state.verdicts.remove(&path);
        state.rejections.remove(&path);
        if state.phase == Phase::AwaitingChecks {
            state.phase = Phase::Editing;
        }
        let rules = Rules::<T>::run(&state.texts).1;
        state.errors = rules.sheet.errors;

        let key = ("check", path.clone());
        let Some((_, ask)) = rules.server_checks.into_iter().find(|(own, _)| *own == path) else {
            return state.checking.remove(&path).then(|| Effects::cancel(key)).into();
        };
        state.checking.insert(path.clone());
        ask.map(move |verdict| FormEvent::Checked(path.clone(), verdict))
            .debounce(key, SERVER_CHECK_PAUSE)
    }

    fn add_row(&mut self, list: String) -> Effects<FormEvent> {
        let mut ids = self.texts(&list).to_vec();
        let last = ids.iter().filter_map(|id| id.parse::<u32>().ok()).max();
        ids.push(last.map_or(0, |last| last.saturating_add(1)).to_string());
        self.set(list, ids)
    }

    fn remove_row(&mut self, row: &str) -> Effects<FormEvent> {
        let Some((list, id)) = row.rsplit_once('.') else { return Effects::none() };
        let is_inside = |path: &String| {
            path.strip_prefix(row).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        let state = &mut self.state;
        for by_path in [&mut state.texts, &mut state.verdicts, &mut state.rejections] {
            by_path.retain(|path, _| !is_inside(path));
        }
        state.touched.retain(|path| !is_inside(path));
        let cancel = self.cancel_checks(is_inside);
        cancel.and(self.set(
            list.to_owned(),
            self.texts(list).iter().filter(|other| *other != id).cloned().collect(),
        ))
    }

    fn cancel_checks(&mut self, chosen: impl Fn(&String) -> bool) -> Effects<FormEvent> {
        let cancel = self
            .state
            .checking
            .iter()
            .filter(|path| chosen(path))
            .map(|path| Effects::cancel(("check", path)))
            .collect();
        self.state.checking.retain(|path| !chosen(path));
        cancel
    }

    fn try_to_submit(&mut self) {
        self.state.phase = match (self.is_valid(), self.state.checking.is_empty()) {
            (true, true) => Phase::Ready,
            (true, false) => Phase::AwaitingChecks,
            (false, _) => {
                self.state.focus_requests += 1;
                Phase::Editing
            }
        };
    }
}

impl<T: FormRules> App for Form<T> {
    type Event = FormEvent;

    fn handle(&mut self, event: FormEvent, _: &Coeffects) -> Effects<FormEvent> {
        match event {
            FormEvent::Input(path, texts) => return self.set(path, texts),
            FormEvent::AddRow(list) => return self.add_row(list),
            FormEvent::RemoveRow(row) => return self.remove_row(&row),
            FormEvent::Blur(path) => drop(self.state.touched.insert(path)),
            FormEvent::Checked(path, verdict) if self.state.checking.remove(&path) => {
                put(&mut self.state.verdicts, &path, verdict.err().into_iter().collect());
                if self.state.phase == Phase::AwaitingChecks {
                    self.try_to_submit();
                }
            }
            FormEvent::Submit if !self.is_submitting() => {
                (self.state.rejections, self.state.general) = Default::default();
                self.state.was_submitted = true;
                self.try_to_submit();
            }
            FormEvent::Reset if self.state.phase != Phase::Submitting => {
                let cancel = self.cancel_checks(|_| true);
                *self = Self::filled(self.state.initial.clone());
                return cancel;
            }
            FormEvent::Checked(..) | FormEvent::Submit | FormEvent::Reset => {}
        }
        Effects::none()
    }
}

impl<T: FormRules> Default for Form<T> {
    fn default() -> Self {
        Self::filled(ByPath::new())
    }
}

impl<T> Clone for Form<T> {
    fn clone(&self) -> Self {
        Self { state: self.state.clone(), value: PhantomData }
    }
}

impl<T> PartialEq for Form<T> {
    fn eq(&self, other: &Self) -> bool {
        self.state == other.state
    }
}

impl<T> Debug for Form<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.state.fmt(f)
    }
}
