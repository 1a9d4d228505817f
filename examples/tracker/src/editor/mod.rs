//! The dialog in which an issue is edited.

mod view;

use leptos_domino::{
    browser::{BrowserError, CopyText, Date, File, Modal, SaveFile, Shortcut, Today},
    form::{Form, FormEvent, FormRules, Rules},
    http::{Download, Progress, Response, Transfer, Upload},
    prelude::*,
    storage::StorageError,
};
use serde::{Deserialize, Serialize};

pub use self::view::view;
use crate::api::{self, Change, Details, Edit, Issue, LONGEST_TITLE};

#[derive(Clone, PartialEq, Fields, Serialize, Deserialize)]
pub struct Editor {
    pub issue: Issue,
    /// Of the attachment, on its way up or down.
    pub progress: Option<Progress>,
    pub remark: String,
    #[fields(child)]
    pub form: Form<Details>,
}

/// `Done` and `Delete` are the parent's to act on.
#[derive(Debug, Serialize, Deserialize)]
pub enum Event {
    Form(FormEvent),
    Saved(Result<(), StorageError>),
    Revert,
    Attach(Vec<File>),
    Uploading(Transfer<Response>),
    Download,
    Downloading(Transfer<File>),
    Stop,
    Copy,
    Copied(Result<(), BrowserError>),
    Delete(Uuid),
    Done,
}

impl FormRules for Details {
    fn check(rules: &mut Rules<Self>) {
        rules.require(Self::TITLE, |title| !title.trim().is_empty(), "Enter a title.");
        rules.require(
            Self::TITLE,
            |title| title.chars().count() <= LONGEST_TITLE,
            "Shorten the title.",
        );
        // A date that has passed may stay, but not be chosen.
        if let Some((today, before)) = rules.context::<(Date, Option<Date>)>() {
            let is_fine = |due: &Option<Date>| *due == before || due.is_none_or(|due| due >= today);
            rules.require(Self::DUE, is_fine, "Choose today or a later day.");
        }
    }
}

impl Editor {
    pub fn new(issue: Issue) -> Self {
        Self { form: Form::new(&issue.details), issue, progress: None, remark: String::new() }
    }

    pub fn resume(&mut self, draft: Option<&Edit>) {
        self.form = Form::new(&draft.unwrap_or(&Edit::default()).applied_to(&self.issue.details));
    }

    /// `None` while the form is not valid.
    pub fn draft(&self) -> Option<(Uuid, Edit)> {
        Some((self.issue.id, Edit::between(&self.issue.details, &self.form.value()?)))
    }

    fn attachment(&self, method: &str) -> Http {
        api::issue(method, self.issue.id).segment("attachment")
    }

    /// Shows how it goes, and gives what has come of it.
    fn follow<T>(&mut self, transfer: Transfer<T>) -> Option<T> {
        (self.progress, self.remark) = Default::default();
        match transfer {
            Transfer::Progress(progress) => self.progress = Some(progress),
            Transfer::Done(Err(error)) => self.remark = api::message(&error),
            Transfer::Done(Ok(result)) => return Some(result),
        }
        None
    }
}

impl App for Editor {
    type Event = Event;

    fn start(&mut self, _: &Coeffects) -> Effects<Event> {
        let save = Shortcut::new("mod+enter").within("#editor").while_typing();
        Modal::open("#editor")
            .then(|_| Event::Done)
            .and(save.then(|()| Event::Form(FormEvent::Submit)))
    }

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Form(FormEvent::Submit) if self.progress.is_some() => {
                self.remark = "Wait for the file, or stop it.".to_owned();
            }
            Event::Form(_) => {
                self.form.set_context(&(cx.get(Today), self.issue.details.due));
                let (effects, issue) = (self.forward(event, cx), &self.issue);
                let change = |new| Change::Edit(issue.id, Edit::between(&issue.details, &new));
                let save = |new| change(new).enqueue().then(Event::Saved);
                return effects.and(self.form.take_submission().map(save));
            }
            Event::Revert => self.resume(None),
            Event::Saved(Ok(())) => {
                self.issue.details =
                    self.form.value().unwrap_or_else(|| self.issue.details.clone());
                self.form.accept();
                return Effects::dispatch(Event::Done);
            }
            Event::Saved(Err(error)) => self.form.reject([("", format!("Sorry, {error}."))]),
            Event::Attach(files) => match <[File; 1]>::try_from(files) {
                Ok([file]) => {
                    let request = self.attachment("PUT").query("name", file.name()).file_body(file);
                    return Upload(request).then(Event::Uploading).latest("transfer");
                }
                Err(_) => self.remark = "An issue has one attachment.".to_owned(),
            },
            Event::Uploading(transfer) => {
                let issue = self.follow(transfer).map(|reply| reply.json());
                return issue
                    .map(|issue| issue.map(|it: Issue| self.issue.attachment = it.attachment))
                    .into();
            }
            Event::Download => {
                return Download(self.attachment("GET"))
                    .then(Event::Downloading)
                    .unless_pending("transfer");
            }
            Event::Downloading(transfer) => return self.follow(transfer).map(SaveFile).into(),
            Event::Stop => {
                (self.progress, self.remark) = Default::default();
                return Effects::cancel("transfer");
            }
            Event::Copy => {
                let Details { title, description, .. } = &self.issue.details;
                return CopyText(format!("{title}\n\n{description}").trim().to_owned())
                    .then(Event::Copied);
            }
            Event::Copied(result) => {
                self.remark = result.map_or_else(|it| it.to_string(), |()| "Copied.".into())
            }
            Event::Delete(_) | Event::Done => {}
        }
        Effects::none()
    }
}
