//! Taking the user to an element.

use web_sys::{Element, Event};

use super::{BrowserError, element};
use crate::{Fx, Reply, page};

/// The effect that focuses an element, which the same event may have added. One that takes no focus
/// by itself, such as a heading, is made to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "this only describes focusing: return it from the handler, with `.into()`"]
pub struct Focus(String);

impl Focus {
    /// The first element that matches.
    pub fn on(selector: impl Into<String>) -> Self {
        Self(selector.into())
    }
}

impl Fx for Focus {
    type Output = Result<(), BrowserError>;

    async fn run(self, reply: Reply<Self::Output>) {
        let why = || format!("`{}` is hidden, disabled or behind a modal dialog", self.0);
        let focus = |it: &Element| match element::focus(it) {
            true => Ok(()),
            false => Err(BrowserError::Refused(why())),
        };
        reply.send(element::act_on(&self.0, &focus).await.map(drop));
    }

    fn failure(output: &Self::Output) -> Option<String> {
        BrowserError::of(output)
    }

    fn copy_for_retry(&self) -> Option<Self> {
        Some(self.clone())
    }
}

/// The effect that scrolls an element into view by the shortest way. The same event may have added
/// it, and after a navigation it takes the place of the router's scrolling. CSS says the rest,
/// with `scroll-behavior` and `scroll-margin`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "this only describes scrolling: return it from the handler, with `.into()`"]
pub struct ScrollIntoView(String);

impl ScrollIntoView {
    /// The first element that matches.
    pub fn new(selector: impl Into<String>) -> Self {
        Self(selector.into())
    }
}

impl Fx for ScrollIntoView {
    type Output = Result<(), BrowserError>;

    async fn run(self, reply: Reply<Self::Output>) {
        let scroll = |it: &Element| {
            element::reveal(it);
            if let (Some(window), Ok(event)) = (page::window(), Event::new(element::SCROLLED)) {
                let _ = window.dispatch_event(&event);
            }
            Ok(())
        };
        reply.send(element::act_on(&self.0, &scroll).await.map(drop));
    }

    fn failure(output: &Self::Output) -> Option<String> {
        BrowserError::of(output)
    }

    fn copy_for_retry(&self) -> Option<Self> {
        Some(self.clone())
    }
}
