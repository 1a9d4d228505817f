//! Taking over a server's nodes.

#[cfg(debug_assertions)]
mod mismatch;

use std::rc::Rc;

use any_spawner::Executor;
use js_sys::Function;
use leptos::{
    prelude::{IntoView, Mountable, Owner, Render, RenderHtml, document},
    tachys::{
        hydration::Cursor,
        renderer::Rndr,
        view::{Position, PositionState},
    },
};
use send_wrapper::SendWrapper;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{Element, Node};

use super::{snapshot::START, takeover::Takeover};
use crate::{
    App, Builder, Store,
    view::served::{
        FirstPaint, Stage,
        custom::{Custom, Phases},
        early,
    },
};

pub(super) type View = Rc<dyn Fn() -> Custom>;

impl<A: App> Builder<A> {
    /// As [`mount`](Self::mount), for a page that a server has rendered: see [`ssr`](crate::ssr). In any
    /// other page it is `mount`.
    ///
    /// A debug build makes the view twice. If it differs from the server's, the error sink is told where,
    /// and the page is built anew.
    pub fn hydrate<V: IntoView + 'static>(self, view: impl Fn() -> V + 'static) {
        let view: View = Rc::new(move || Custom::erasing(view()));
        let mount = |builder: Self, view: View| builder.mount(move || view());
        let Some(island) = Island::of_page() else { return mount(self, view) };
        console_error_panic_hook::set_once();
        _ = Executor::init_wasm_bindgen();
        let (builder, takeover) = Takeover::prepare(self, &island.json());
        let Some(takeover) = takeover else {
            island.clear();
            mount(builder, view);
            return replay_input(false);
        };
        // Back has shown a copy of the page from the browser's cache.
        if early::is_set("isOld") {
            takeover.give_up();
        }
        let store = builder.start();
        takeover.when_ready(&store, move |takeover, store| {
            let is_taken = takeover.finish(store, || {
                let owner = Owner::new();
                std::mem::forget((owner.with(|| island.hydrate(store, view, 0)), owner));
            });
            // When the views have followed the db.
            store.host().later(Rc::new(move || replay_input(is_taken)));
        });
        std::mem::forget(store);
    }
}

/// What a server has written for one store: a comment, the view's nodes, and the snapshot.
#[derive(Clone)]
pub(super) struct Island {
    start: Node,
    pub(super) end: Element,
}

impl Island {
    fn of_page() -> Option<Self> {
        let children = std::iter::successors(document().body()?.first_child(), Node::next_sibling);
        let is_start = |node: &Node| {
            node.node_type() == Node::COMMENT_NODE && node.node_value().as_deref() == Some(START)
        };
        Self::at({ children }.find(is_start)?)
    }

    pub(super) fn at(start: Node) -> Option<Self> {
        let siblings = std::iter::successors(start.next_sibling(), Node::next_sibling);
        let is_end = |it: &Element| it.matches("script[data-domino]").unwrap_or(false);
        let end = siblings.filter_map(|node| node.dyn_into().ok()).find(is_end)?;
        Some(Self { start, end })
    }

    pub(super) fn json(&self) -> String {
        self.end.text_content().unwrap_or_default()
    }

    fn nodes(&self) -> Vec<Node> {
        let siblings = std::iter::successors(self.start.next_sibling(), Node::next_sibling);
        siblings.take_while(|node| *node != *self.end).collect()
    }

    fn clear(&self) {
        self.nodes().iter().for_each(Rndr::remove);
    }

    /// Puts `view` in the place of the server's nodes.
    pub(super) fn rebuild(&self, view: impl Render<State: 'static>) -> Box<dyn Mountable> {
        self.clear();
        let mut state = view.build();
        self.end.insert_before_this(&mut state);
        Box::new(state)
    }

    pub(super) fn hydrate<A: App>(
        &self,
        store: &Store<A>,
        view: View,
        number: u32,
    ) -> Box<dyn Mountable> {
        let cursor = Cursor::new(self.end.clone());
        cursor.set(self.start.clone());
        let sink = store.clone();
        let report = Box::new(move |message| super::takeover::report(&sink, message));
        let content = SendWrapper::new(Content { island: self.clone(), view, number, report });
        let provided = store.clone().provide(|| Custom(Box::new(content)));
        Box::new(provided.hydrate::<true>(&cursor, &PositionState::new(Position::NextChild)))
    }
}

/// Ends the keeping of clicks and submissions, and with `is_wanted` carries them out.
fn replay_input(is_wanted: bool) {
    let replay = early::member("replay").map(JsCast::unchecked_into::<Function>);
    replay.map(|replay| replay.call1(&JsValue::NULL, &is_wanted.into()));
}

/// It is made where the store is provided, so that the hooks for that run once.
struct Content {
    island: Island,
    view: View,
    number: u32,
    #[cfg_attr(not(debug_assertions), expect(dead_code))]
    report: Box<dyn Fn(String)>,
}

impl Phases for SendWrapper<Content> {
    fn write(self: Box<Self>, _: &mut String, _: &mut Position) {}

    fn build(self: Box<Self>) -> Box<dyn Mountable> {
        self.island.rebuild((self.view)())
    }

    fn hydrate(self: Box<Self>, cursor: &Cursor, position: &PositionState) -> Box<dyn Mountable> {
        #[cfg(debug_assertions)]
        if let Some(mismatch) = mismatch::find(&self.island, &*self.view, self.number) {
            (self.report)(mismatch);
            return self.build();
        }
        let hydrate = || (self.view)().hydrate::<true>(cursor, position);
        Box::new(FirstPaint::new(Stage::Hydrating, self.number).during(hydrate))
    }
}
