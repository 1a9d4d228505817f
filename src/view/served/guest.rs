//! A store's view inside a page that Leptos itself renders on a server, or hydrates.
//!
//! That server may go on with the page on another thread, and a store cannot follow. So the view is
//! written at once, and the store is gone before the component returns.

use leptos::{
    either::Either,
    prelude::{IntoView, Mountable, Owner, Render, RenderHtml},
    tachys::{
        hydration::Cursor,
        view::{Position, PositionState},
    },
};

use super::{
    FirstPaint, Stage,
    custom::{Custom, Phases},
};

/// A number for the next store in such a page, on which a server and a browser agree.
pub(crate) fn next_number() -> Option<u32> {
    let page = Owner::current_shared_context().filter(|_| super::current().is_none())?;
    let is_first_paint = !page.is_browser() || page.during_hydration();
    is_first_paint.then(|| (page.next_id().into_inner() as u32).wrapping_add(1))
}

pub(in crate::view) fn view<V: IntoView>(make: impl FnOnce() -> V) -> Either<V, Custom> {
    let Some(number) = next_number() else { return Either::Left(make()) };
    #[cfg(feature = "ssr")]
    if !cfg!(target_arch = "wasm32") {
        let (html, end) =
            super::render::to_html(&Owner::current().unwrap_or_default(), number, make);
        return Either::Right(Custom(Box::new(Written { html, end })));
    }
    let mut paint = FirstPaint::new(Stage::Hydrating, number);
    let view = Custom::erasing(paint.during(make));
    Either::Right(Custom(Box::new(Awaiting { view, paint })))
}

#[cfg(feature = "ssr")]
pub(crate) struct Written {
    pub(crate) html: String,
    pub(crate) end: Position,
}

#[cfg(feature = "ssr")]
impl Phases for Written {
    fn write(self: Box<Self>, html: &mut String, position: &mut Position) {
        if *position == Position::NextChildAfterText && !self.html.starts_with('<') {
            html.push_str("<!>");
        }
        html.push_str(&self.html);
        *position = self.end;
    }

    fn build(self: Box<Self>) -> Box<dyn Mountable> {
        unreachable!("a server has no DOM")
    }

    fn hydrate(self: Box<Self>, _: &Cursor, _: &PositionState) -> Box<dyn Mountable> {
        self.build()
    }
}

struct Awaiting {
    view: Custom,
    paint: FirstPaint,
}

impl Phases for Awaiting {
    fn write(self: Box<Self>, html: &mut String, position: &mut Position) {
        self.view.to_html_with_buf(html, position, true, false, Vec::new());
    }

    fn build(self: Box<Self>) -> Box<dyn Mountable> {
        Box::new(self.view.build())
    }

    fn hydrate(self: Box<Self>, cursor: &Cursor, position: &PositionState) -> Box<dyn Mountable> {
        let Self { view, mut paint } = *self;
        Box::new(paint.during(|| view.hydrate::<true>(cursor, position)))
    }
}
