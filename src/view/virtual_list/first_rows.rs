//! The rows that a server writes, since it cannot know how many are in sight.

use std::{cell::Cell, rc::Rc};

use leptos::{
    html::Div,
    prelude::*,
    tachys::{
        hydration::Cursor,
        view::{Position, PositionState},
    },
};
use send_wrapper::SendWrapper;
use web_sys::Element;

use super::frame::{self, Shape, Styles};
use crate::{
    Sub, Table, Value,
    table::{Splice, TableKey},
    view::{
        each::list::List,
        served::{
            self, Stage,
            custom::{Custom, Phases},
        },
    },
};

/// As many as fill a tall window.
const HEIGHT: f64 = 1200.0;
const MOST_ROWS: usize = 100;

/// Where hydration leaves the rows for the list's window, with the table that they are of.
pub(super) type Hydrated<K, V> = Rc<Cell<Option<(Table<K, V>, List)>>>;

/// What is inside the list's body. Past the first paint, that is an empty element for the rows.
pub(super) fn inside<K: TableKey, V: Value, Row: IntoView + 'static>(
    rows: Sub<Table<K, V>>,
    content: Rc<impl Fn(K) -> Row + 'static>,
    shape: Shape,
    mounted: NodeRef<Div>,
) -> (AnyView, Hydrated<K, V>) {
    let hydrated = Hydrated::default();
    let Some(id) = served::next_id() else {
        return (view! { <div node_ref=mounted role="none" /> }.into_any(), hydrated);
    };
    let (table, slot) = (rows.get_untracked(), hydrated.clone());
    let (len, keys, owner) = (table.len(), table.clone(), Owner::current().unwrap_or_default());
    let content = Box::new(move |index| {
        content(keys.nth(index).expect("there are that many rows").0.clone()).into_any()
    });
    let hand_over = Box::new(move |list| slot.set(Some((table.clone(), list))));
    (FirstRows { id, len, shape, content, owner, hand_over }.view(mounted), hydrated)
}

struct FirstRows {
    id: usize,
    /// Of the whole table.
    len: usize,
    shape: Shape,
    content: Box<dyn Fn(usize) -> AnyView>,
    owner: Owner,
    hand_over: Box<dyn Fn(List)>,
}

impl FirstRows {
    /// The element that holds the rows, after a stylesheet: a policy may forbid `style` attributes.
    fn view(self, mounted: NodeRef<Div>) -> AnyView {
        let rule = |selector: String, styles: Styles| {
            let lines: String =
                styles.iter().map(|(name, value)| format!("{name}:{value};")).collect();
            format!("{selector}{{{lines}}}")
        };
        let sheet = format!("style[data-list='{}']", self.id);
        let list = format!(":has(>div>{sheet})");
        let height = if self.shape.is_measured {
            String::new()
        } else {
            format!("height:{}", frame::pixels(self.shape.row_height))
        };
        let rules = [
            rule(list.clone(), frame::SCROLLER),
            rule(format!("{list}>[dir]"), frame::TOP),
            rule(format!("{list}>[role=row]"), frame::HEADER),
            rule(format!(":has(>{sheet})"), frame::BODY),
            rule(format!("{sheet}+div>div"), frame::ROW),
            format!("{sheet}+div>div{{{height}}}"),
        ];
        view! {
            <style data-list=self.id nonce=leptos::nonce::use_nonce() inner_html=rules.concat() />
            <div node_ref=mounted role="none">{Custom(Box::new(SendWrapper::new(self)))}</div>
        }
        .into_any()
    }

    fn count(&self) -> usize {
        ((HEIGHT / self.shape.row_height.max(1.0)).ceil() as usize).min(MOST_ROWS).min(self.len)
    }

    fn row(&self, index: usize) -> impl RenderHtml<State: 'static> + use<> {
        let in_list = |number: usize| (!self.shape.is_grid).then_some(number);
        view! {
            <div
                role=self.shape.role()
                aria-rowindex=self.shape.is_grid.then_some(index + 2)
                aria-posinset=in_list(index + 1)
                aria-setsize=in_list(self.len)
            >
                {(self.content)(index)}
            </div>
        }
    }
}

impl Phases for SendWrapper<FirstRows> {
    fn write(self: Box<Self>, html: &mut String, position: &mut Position) {
        for index in 0..self.count() {
            let write =
                || self.row(index).to_html_with_buf(html, position, true, false, Vec::new());
            self.owner.child().with(write);
        }
        List::write_end(html, position);
    }

    fn build(self: Box<Self>) -> Box<dyn Mountable> {
        let mut list = List::new(self.owner.clone());
        // Otherwise the window builds its own.
        let len = if served::is_at(Stage::Checking) { self.count() } else { 0 };
        let all = Splice { start: 0, places: Vec::new(), len };
        list.arrange(&all, &|index| Box::new(self.row(index).build()));
        Box::new(list)
    }

    fn hydrate(self: Box<Self>, cursor: &Cursor, position: &PositionState) -> Box<dyn Mountable> {
        let list = List::hydrate(self.owner.clone(), self.count(), cursor, position, &|index| {
            Box::new(self.row(index).hydrate::<true>(cursor, position))
        });
        list.elements().iter().for_each(|row| self.shape.style(row));
        (self.hand_over)(list);
        Box::new(None::<Element>)
    }
}
