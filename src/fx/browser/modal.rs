use futures::{StreamExt, channel::mpsc};
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlDialogElement};

use super::{
    BrowserError,
    element::{self, Changes},
};
use crate::{Fx, Reply};

/// The effect that shows a `<dialog>` as a modal for as long as it runs. Cancelling its key closes
/// the dialog, and so does removing the child that returned it. The focus then goes back.
///
/// If the user closes it, by Escape or a `<form method="dialog">`, it ends with the `value` of the
/// button that was pressed, or with `""`. So it does if the dialog leaves the page.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "this only describes the dialog: return it from the handler, with `.then(…)`"]
pub struct Modal(String);

impl Modal {
    /// The first element that matches, which the same event may have added.
    pub fn open(selector: impl Into<String>) -> Self {
        Self(selector.into())
    }

    fn show(&self, element: &Element) -> Result<(), BrowserError> {
        let no_dialog = || BrowserError::Refused(format!("`{}` is not a <dialog>", self.0));
        let dialog: &HtmlDialogElement = element.dyn_ref().ok_or_else(no_dialog)?;
        dialog.set_return_value("");
        dialog.show_modal().map_err(BrowserError::thrown)
    }
}

struct CloseOnDrop(HtmlDialogElement);

impl Drop for CloseOnDrop {
    fn drop(&mut self) {
        self.0.close();
    }
}

impl Fx for Modal {
    type Output = String;

    async fn run(self, reply: Reply<String>) {
        let dialog = match element::act_on(&self.0, &|element| self.show(element)).await {
            Ok(Some(dialog)) => CloseOnDrop(dialog.unchecked_into()),
            Ok(None) => return std::future::pending().await,
            Err(error) => return reply.fail(error),
        };
        let (tell, mut changes) = mpsc::unbounded();
        // Not the `close` event, which comes late, and never for a dialog that is taken away.
        let tell = move || _ = tell.unbounded_send(());
        let _watch = element::document().map(|page| Changes::watch(&page, tell));
        while changes.next().await.is_some() && dialog.0.open() && dialog.0.is_connected() {}
        reply.send(dialog.0.return_value());
    }

    fn copy_for_retry(&self) -> Option<Self> {
        Some(self.clone())
    }
}
