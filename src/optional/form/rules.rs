use std::{
    cell::{Cell, RefCell},
    collections::BTreeMap,
    hash::BuildHasher,
    marker::PhantomData,
    sync::Arc,
};

use rustc_hash::FxBuildHasher;

use serde::de::DeserializeOwned;

use super::{
    FormValue, Path,
    reads::Reads,
    state::State,
    value::{ByPath, Sheet, inside, put},
};
use crate::Effects;

/// A server's word on one field: fine, or the message to show.
pub type Verdict = Result<(), String>;

/// The rules of a form. A form without any has `impl FormRules for Login {}`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no form rules",
    note = "add `impl FormRules for {Self} {{}}`, with a `check` function if there are any"
)]
pub trait FormRules: FormValue {
    /// States the rules. It runs after every change, and must be pure.
    fn check(rules: &mut Rules<Self>) {
        let _ = rules;
    }
}

/// What [`FormRules::check`] states its rules to. A field shows only the first that it breaks.
pub struct Rules<Root> {
    pub(super) sheet: Sheet,
    pub(super) questions: BTreeMap<String, Question>,
    reads: RefCell<Reads>,
    context: Option<Arc<str>>,
    has_read_context: Cell<bool>,
    root: PhantomData<Root>,
}

/// What to ask a server about one field.
pub(super) struct Question {
    pub(super) ask: Effects<Verdict>,
    /// Changes with anything that the answer may depend on.
    pub(super) digest: u64,
}

impl<Root: FormRules> Rules<Root> {
    /// Parses the texts and applies the rules. The value is there if every field parsed.
    pub(super) fn run(State { texts, context, .. }: &State) -> (Option<Root>, Self) {
        let mut sheet = Sheet { texts: texts.clone(), ..Sheet::default() };
        let value = Root::read(&mut sheet.at(String::new()));
        let mut rules = Self {
            sheet,
            questions: BTreeMap::new(),
            reads: RefCell::default(),
            context: context.clone(),
            has_read_context: Cell::new(false),
            root: PhantomData,
        };
        Root::check(&mut rules);
        (value, rules)
    }

    /// The value of a field, if it parses: for a rule on one field that depends on another.
    pub fn value<T: FormValue>(&mut self, path: Path<Root, T>) -> Option<T> {
        self.reads.get_mut().note_value(path.to_string());
        T::read(&mut self.sheet.at(path.to_string()))
    }

    /// What the app has given with [`Form::set_context`](super::Form::set_context), such as today's
    /// date. It is `None` until then, and if that is not a `C`.
    pub fn context<C: DeserializeOwned>(&self) -> Option<C> {
        self.has_read_context.set(true);
        serde_json::from_str(self.context.as_ref()?).ok()
    }

    /// The rows of a list, to state rules for each.
    pub fn rows<T>(&self, list: Path<Root, Vec<T>>) -> Vec<Path<Root, T>> {
        self.reads.borrow_mut().note_rows(list.to_string());
        rows(&self.sheet.texts, list)
    }

    /// Shows `message` at `path` unless `holds` is true of its value.
    pub fn require<T: FormValue>(
        &mut self,
        path: Path<Root, T>,
        holds: impl FnOnce(&T) -> bool,
        message: impl Into<String>,
    ) {
        if self.value_without_error(path).is_some_and(|value| !holds(&value)) {
            put(&mut self.sheet.errors, &path.to_string(), vec![message.into()]);
        }
    }

    /// Asks a server about the value, 300 ms after the user has stopped changing it and if it keeps
    /// the rules stated so far. Submitting waits for the answer.
    ///
    /// It asks again when another field changes that `ask` may have used: if `ask` captures
    /// anything, any whose [`value`](Self::value) or [`rows`](Self::rows) were taken before. For a
    /// row of a list, that leaves out what was taken for the rows before it.
    pub fn ask_server<T: FormValue>(
        &mut self,
        path: Path<Root, T>,
        ask: impl FnOnce(T) -> Effects<Verdict>,
    ) {
        if let Some(value) = self.value_without_error(path) {
            let (path, all) = (path.to_string(), &self.sheet.texts);
            let mut texts: Vec<_> = inside(all, &path).collect();
            let mut context = None;
            if size_of_val(&ask) > 0 {
                texts.extend(self.reads.get_mut().texts_for(&path, all));
                context = self.context.as_ref().filter(|_| self.has_read_context.get());
            }
            let ask = ask(value);
            let digest = FxBuildHasher.hash_one((&path, texts, context, format!("{ask:?}")));
            self.questions.entry(path).or_insert(Question { ask, digest });
        }
        self.reads.get_mut().note_question();
    }

    fn value_without_error<T: FormValue>(&mut self, path: Path<Root, T>) -> Option<T> {
        let path = path.to_string();
        T::read(&mut self.sheet.at(path.clone())).filter(|_| !self.sheet.errors.contains_key(&path))
    }
}

pub(super) fn rows<Root, T>(texts: &ByPath, list: Path<Root, Vec<T>>) -> Vec<Path<Root, T>> {
    let ids = texts.get(&list.to_string()).into_iter().flatten();
    ids.filter_map(|id| id.parse().ok()).map(|id| list.row(id)).collect()
}
