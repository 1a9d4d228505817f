use std::{
    collections::BTreeSet,
    fmt::{self, Debug},
    marker::PhantomData,
    mem,
    sync::Arc,
};

use serde::{Deserialize, Deserializer, Serialize};

use super::{
    FormRules, Path, Rules,
    checks::Checks,
    focus::FocusWish,
    rules, unreadable,
    value::{ByPath, Sheet},
};
use crate::effect::repair::{self, Claim};

/// The state of a form for a `T`: see the [module](super).
///
/// It can be persisted, and undone. A form that comes back says that it is checking or submitting
/// only if that is still running, and a check that was cut off is made when it is submitted.
#[derive(Serialize)]
#[serde(bound = "", transparent)]
pub struct Form<T> {
    pub(super) state: Box<State>,
    #[serde(skip)]
    value: PhantomData<fn() -> T>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct State {
    pub(super) initial: ByPath,
    pub(super) texts: ByPath,
    /// From parsing and from the rules.
    pub(super) errors: ByPath,
    /// From `ask_server`. They hold the form back until a field that they depend on changes.
    verdicts: ByPath,
    /// From `reject`. They go when their field changes, or at the next submission.
    pub(super) rejections: ByPath,
    pub(super) general: Vec<String>,
    pub(super) touched: BTreeSet<String>,
    pub(super) checking: BTreeSet<String>,
    pub(super) phase: Phase,
    pub(super) was_submitted: bool,
    focus_requests: u32,
    #[serde(skip)]
    focus_wish: FocusWish,
    /// The fields whose check was cut off.
    #[serde(rename = "$domino.unchecked", default, skip_serializing_if = "BTreeSet::is_empty")]
    unchecked: BTreeSet<String>,
    /// The texts that were submitted, if they have been changed since.
    #[serde(rename = "$domino.submitted", default, skip_serializing_if = "Option::is_none")]
    pub(super) submitted: Option<ByPath>,
    /// As JSON.
    #[serde(rename = "$domino.context", default, skip_serializing_if = "Option::is_none")]
    pub(super) context: Option<Arc<str>>,
    #[serde(skip)]
    checks_claim: Claim,
    #[serde(skip)]
    pub(super) submission_claim: Claim,
}

impl State {
    pub(super) fn checks(&mut self) -> Checks<'_> {
        let Self { verdicts, checking, unchecked, checks_claim: claim, .. } = self;
        Checks { verdicts, checking, unchecked, claim }
    }

    pub(super) fn request_focus(&mut self) {
        (self.focus_requests, self.focus_wish) =
            (self.focus_requests.wrapping_add(1), FocusWish::new());
    }

    pub(super) fn enter(&mut self, phase: Phase) {
        self.phase = phase;
        self.submitted = None;
        self.submission_claim.release();
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) enum Phase {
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
        Self::filled(sheet.texts, None)
    }

    /// Gives the rules something from outside the form, for [`Rules::context`], and applies them
    /// anew. Call it before handing the form an event, and whenever that something changes. For
    /// several things, give a tuple or a struct. It is kept in the form as JSON.
    ///
    /// A [question to a server](Rules::ask_server) that it changes is asked at the next Submit; a
    /// submission that was waiting for it ends.
    pub fn set_context(&mut self, context: &impl Serialize) {
        let (context, state) =
            (serde_json::to_string(context).ok().map(Arc::from), &mut self.state);
        if context != state.context {
            let before = Rules::<T>::run(state).1.questions;
            state.context = context;
            let Rules { sheet, questions, .. } = Rules::<T>::run(state).1;
            state.errors = sheet.errors;
            let has_cut_off = state.checks().outdate(&before, &questions, &sheet.texts);
            let is_spoilt = match state.phase {
                Phase::AwaitingChecks => has_cut_off,
                Phase::Ready => !state.errors.is_empty() || !state.unchecked.is_empty(),
                Phase::Editing | Phase::Submitting => false,
            };
            if is_spoilt {
                state.enter(Phase::Editing);
            }
        }
    }

    /// The typed value, once for each submission that passed the rules. Ask after handing the form
    /// an event. Until [`accept`](Self::accept) or [`reject`](Self::reject), it cannot be
    /// submitted again.
    pub fn take_submission(&mut self) -> Option<T> {
        let value = (self.state.phase == Phase::Ready).then(|| self.value()).flatten()?;
        self.state.phase = Phase::Submitting;
        Some(value)
    }

    /// Ends a submission that went well. The values that were submitted are now those that Reset
    /// returns to. What has been typed since stays, and the form is dirty with it.
    pub fn accept(&mut self) {
        let old = self.refill(self.state.texts.clone());
        if let Some(initial) = old.submitted.filter(|submitted| *submitted != old.texts) {
            let State { verdicts, checking, unchecked, checks_claim, .. } = old;
            let state = mem::take(&mut *self.state);
            *self.state = State { initial, verdicts, checking, unchecked, checks_claim, ..state };
        }
    }

    /// Ends a submission that failed, with the server's messages, and focuses the first field that
    /// has one. Fields are named like `address.city` or `phones[1]`. Those that the form does not
    /// have, and `""`, become [general messages](Self::general_messages).
    pub fn reject<Field: AsRef<str>>(
        &mut self,
        messages: impl IntoIterator<Item = (Field, String)>,
    ) {
        let known = Rules::<T>::run(&self.state).1.sheet.fields;
        for (field, message) in messages {
            match (field.as_ref(), self.by_row_ids(field.as_ref())) {
                (_, path) if known.contains(&path) => {
                    self.state.rejections.entry(path).or_default().push(message)
                }
                ("", _) => self.state.general.push(message),
                (field, _) => self.state.general.push(format!("{field} {message}")),
            }
        }
        self.state.enter(Phase::Editing);
        self.state.request_focus();
    }

    /// The typed value as the form stands, if it keeps all rules.
    pub fn value(&self) -> Option<T> {
        Rules::run(&self.state).0.filter(|_| self.is_valid())
    }

    /// The text of a field, as it was typed. It is empty if the browser could not parse it.
    pub fn text<U>(&self, path: Path<T, U>) -> String {
        let texts = self.texts(&path.to_string());
        if unreadable::message(texts).is_some() { String::new() } else { texts.concat() }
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

    pub(super) fn focus_requests(&self) -> (u32, FocusWish) {
        (self.state.focus_requests, self.state.focus_wish.clone())
    }

    fn filled(texts: ByPath, context: Option<Arc<str>>) -> Self {
        let mut state =
            Box::new(State { initial: texts.clone(), texts, context, ..State::default() });
        state.errors = Rules::<T>::run(&state).1.sheet.errors;
        Self { state, value: PhantomData }
    }

    /// Starts afresh with `texts`, and returns the state that there was.
    pub(super) fn refill(&mut self, texts: ByPath) -> State {
        let old = *mem::replace(self, Self::filled(texts, self.state.context.clone())).state;
        let new = &mut self.state;
        (new.checks_claim, new.submission_claim) =
            (old.checks_claim.clone(), old.submission_claim.clone());
        new.checks_claim.release();
        new.submission_claim.release();
        old
    }

    /// A server counts the rows that it was sent from 0, where the form knows them by id.
    fn by_row_ids(&self, field: &str) -> String {
        let sent = self.state.submitted.as_ref().unwrap_or(&self.state.texts);
        field.split(['.', '[', ']']).filter(|name| !name.is_empty()).fold(
            String::new(),
            |path, name| {
                let id = name.parse().ok().and_then(|index: usize| sent.get(&path)?.get(index));
                format!(
                    "{path}{}{}",
                    if path.is_empty() { "" } else { "." },
                    id.map_or(name, |id| id)
                )
            },
        )
    }
}

impl<'de, T> Deserialize<'de> for Form<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut state = Box::<State>::deserialize(deserializer)?;
        if !repair::keeps_claims() {
            state.enter(Phase::Editing);
            state.unchecked.append(&mut state.checking);
        }
        Ok(Self { state, value: PhantomData })
    }
}

impl<T: FormRules> Default for Form<T> {
    fn default() -> Self {
        Self::filled(ByPath::new(), None)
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
