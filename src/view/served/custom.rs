//! A view that does by hand what a server and a browser each need of it.

use futures::future::BoxFuture;
use leptos::{
    prelude::{AddAnyAttr, Mountable, Render, RenderHtml},
    tachys::{
        html::attribute::{Attribute, any_attribute::AnyAttribute},
        hydration::Cursor,
        ssr::{StreamBuilder, StreamChunk},
        view::{Position, PositionState},
    },
    web_sys::{Element, Node},
};

pub(crate) trait Phases: Send {
    /// What a server waits for first, if anything. The view that comes of it ends with an element.
    fn load(&mut self) -> Option<BoxFuture<'static, Custom>> {
        None
    }

    fn write(self: Box<Self>, html: &mut String, position: &mut Position);

    fn build(self: Box<Self>) -> Box<dyn Mountable>;

    fn hydrate(self: Box<Self>, cursor: &Cursor, position: &PositionState) -> Box<dyn Mountable>;
}

pub(crate) struct Custom(pub(crate) Box<dyn Phases>);

impl Custom {
    /// Not an `AnyView`, which also compiles an asynchronous way through the view. For a whole app, that
    /// is more than the compiler's default limits allow.
    pub(crate) fn erasing(view: impl RenderHtml) -> Self {
        Self(Box::new(Erased(view.into_owned())))
    }
}

struct Erased<V>(V);

impl<V: RenderHtml + 'static> Phases for Erased<V> {
    fn write(self: Box<Self>, html: &mut String, position: &mut Position) {
        if cfg!(feature = "ssr") {
            self.0.to_html_with_buf(html, position, true, false, Vec::new());
        }
    }

    fn build(self: Box<Self>) -> Box<dyn Mountable> {
        Box::new(self.0.build())
    }

    fn hydrate(self: Box<Self>, cursor: &Cursor, position: &PositionState) -> Box<dyn Mountable> {
        Box::new(self.0.hydrate::<true>(cursor, position))
    }
}

pub(crate) struct State(pub(crate) Box<dyn Mountable>);

impl Render for Custom {
    type State = State;

    fn build(self) -> State {
        State(self.0.build())
    }

    fn rebuild(self, state: &mut State) {
        let mut old = std::mem::replace(state, self.build());
        old.insert_before_this(state);
        old.unmount();
    }
}

impl RenderHtml for Custom {
    type AsyncOutput = Self;
    type Owned = Self;

    const MIN_LENGTH: usize = 0;

    fn dry_resolve(&mut self) {}

    async fn resolve(mut self) -> Self {
        match self.0.load() {
            Some(loaded) => loaded.await,
            None => self,
        }
    }

    fn to_html_with_buf(
        self,
        html: &mut String,
        position: &mut Position,
        _: bool,
        _: bool,
        _: Vec<AnyAttribute>,
    ) {
        self.0.write(html, position);
    }

    fn to_html_async_with_buf<const OUT_OF_ORDER: bool>(
        mut self,
        stream: &mut StreamBuilder,
        position: &mut Position,
        _: bool,
        _: bool,
        _: Vec<AnyAttribute>,
    ) {
        let Some(loaded) = self.0.load() else {
            return stream.with_buf(|html| self.0.write(html, position));
        };
        *position = Position::NextChild;
        stream.push_async(async { [StreamChunk::Sync(loaded.await.to_html())].into() });
    }

    fn hydrate<const FROM_SERVER: bool>(self, cursor: &Cursor, position: &PositionState) -> State {
        State(self.0.hydrate(cursor, position))
    }

    fn into_owned(self) -> Self {
        self
    }
}

impl AddAnyAttr for Custom {
    type Output<NewAttr: Attribute> = Self;

    fn add_any_attr<NewAttr: Attribute>(self, _: NewAttr) -> Self::Output<NewAttr> {
        self
    }
}

impl Mountable for State {
    fn unmount(&mut self) {
        self.0.unmount();
    }

    fn mount(&mut self, parent: &Element, marker: Option<&Node>) {
        self.0.mount(parent, marker);
    }

    fn insert_before_this(&self, child: &mut dyn Mountable) -> bool {
        self.0.insert_before_this(child)
    }

    fn elements(&self) -> Vec<Element> {
        self.0.elements()
    }
}
