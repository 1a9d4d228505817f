//! The rows of a list in the DOM. It is not generic, so a bundle holds it once.

use leptos::{
    prelude::{Mountable, Owner, document, untrack},
    tachys::{
        hydration::Cursor,
        renderer::Rndr,
        view::{Position, PositionState},
    },
    web_sys::{Comment, Document, Element, Node},
};
use wasm_bindgen::JsCast;

use super::{
    order,
    owners::{Owners, RowOwner},
};
use crate::table::{self, Splice};

pub(in crate::view) struct List {
    rows: Vec<Row>,
    /// A comment after the last row, which holds the place of an empty list.
    end: Comment,
    owners: Owners,
}

struct Row {
    view: Box<dyn Mountable>,
    owner: RowOwner,
}

impl List {
    pub(in crate::view) fn new(owner: Owner) -> Self {
        Self { rows: Vec::new(), end: Rndr::create_placeholder(), owners: Owners::new(owner) }
    }

    /// What follows the rows in a server's HTML.
    pub(in crate::view) fn write_end(html: &mut String, position: &mut Position) {
        html.push_str("<!>");
        *position = Position::NextChild;
    }

    /// The list of the `len` rows that a server has written.
    pub(in crate::view) fn hydrate(
        owner: Owner,
        len: usize,
        cursor: &Cursor,
        position: &PositionState,
        hydrate_row: &dyn Fn(usize) -> Box<dyn Mountable>,
    ) -> Self {
        // Its own end is in no parent, so nothing is moved.
        let mut list = Self::new(owner);
        list.arrange(&Splice { start: 0, places: Vec::new(), len }, hydrate_row);
        Self { end: cursor.next_placeholder(position), ..list }
    }

    /// Takes each row of the splice to its new place or removes it, and builds rows for the places
    /// left over. `build` gets an index in the whole list.
    pub(in crate::view) fn arrange(
        &mut self,
        splice: &Splice,
        build: &dyn Fn(usize) -> Box<dyn Mountable>,
    ) {
        let (start, places, len) = (splice.start, &splice.places[..], splice.len);
        if places.is_empty() && len == 0 {
            return;
        }
        let parent = self.end.parent_element();
        let cleared = places.len() == self.rows.len()
            && places.iter().all(Option::is_none)
            && self.clear_at_once(parent.as_ref());
        let mut after = self.rows.split_off(start + places.len());

        let mut kept: Vec<Option<Row>> = (0..len).map(|_| None).collect();
        for (mut row, place) in self.rows.split_off(start).into_iter().zip(places) {
            if let Some(place) = place {
                kept[*place] = Some(row);
                continue;
            }
            if !cleared {
                row.view.unmount();
            }
            drop(row.view);
            self.owners.release(row.owner);
        }

        let new_row = |(index, row): (usize, Option<Row>)| {
            row.unwrap_or_else(|| {
                let owner = self.owners.next();
                Row { view: owner.owner.with(|| build(start + index)), owner }
            })
        };
        let mut rows: Vec<Row> = untrack(|| kept.into_iter().enumerate().map(new_row).collect());

        if let Some(parent) = parent {
            let end = after.iter().find_map(|row| first_node(&*row.view));
            let mut stretch =
                Stretch { rows: &mut rows, end: end.unwrap_or_else(|| self.end.clone().into()) };
            let mut stays = table::staying(places, len);
            if let Some(place) = stretch.in_use(places, &stays, &parent) {
                stays = table::staying(&order::around(places, place), len);
            }
            stretch.insert_around(&stays, &parent);
        }
        self.rows.append(&mut rows);
        self.rows.append(&mut after);
    }

    /// Empties `parent` in one call, if the rows are all that it holds.
    fn clear_at_once(&self, parent: Option<&Element>) -> bool {
        let (Some(parent), Some(first)) = (parent, self.rows.first()) else { return false };
        let alone = self.end.next_sibling().is_none()
            && first_node(&*first.view).is_some_and(|node| node.previous_sibling().is_none());
        if alone {
            parent.set_text_content(None);
            Rndr::insert_node(parent, &self.end, None);
        }
        alone
    }
}

/// Rows that are being put in order, and the node that follows them.
struct Stretch<'a> {
    rows: &'a mut [Row],
    end: Node,
}

impl Stretch<'_> {
    /// The place of a row that would move, and that has the focus or the selection. A node that
    /// moves loses those, and an IME's composition too, so the others move around it.
    fn in_use(&self, places: &[Option<usize>], stays: &[bool], parent: &Element) -> Option<usize> {
        let mut moving = places.iter().flatten().copied().filter(|&place| !stays[place]).peekable();
        moving.peek()?;
        let inside = |node: &Node| parent.contains(Some(node));
        // A shadow root has this property too.
        let focused = parent.get_root_node().unchecked_ref::<Document>().active_element();
        let selected = || document().get_selection().ok()??.anchor_node().filter(inside);
        let node =
            focused.filter(|it| it != parent).map(Node::from).filter(inside).or_else(selected)?;
        if node.parent_element().as_ref() == Some(parent) && !node.has_type::<Element>() {
            return self.row_of_text(&node, places).filter(|place| !stays[*place]);
        }
        let holds = |element: &Element| element.contains(Some(&node));
        moving.find(|&place| self.rows[place].view.elements().iter().any(holds))
    }

    /// The last row that starts at or before `text`, which is in no element of any row.
    fn row_of_text(&self, text: &Node, places: &[Option<usize>]) -> Option<usize> {
        let is_after = |node: &Node| {
            text.compare_document_position(node) & Node::DOCUMENT_POSITION_FOLLOWING != 0
        };
        let has_begun =
            |place: &usize| first_node(&*self.rows[*place].view).is_some_and(|it| !is_after(&it));
        places.iter().flatten().copied().rfind(has_begun).filter(|_| is_after(&self.end))
    }

    /// Inserts the rows that do not stay, each run of them before the next row that does.
    fn insert_around(&mut self, stays: &[bool], parent: &Element) {
        // Where the search for the anchor ended. A row may have no node, as an empty fragment.
        let (mut anchor, mut anchor_index) = (self.end.clone(), 0);
        for index in (0..stays.len()).filter(|&index| !stays[index]) {
            if anchor_index <= index {
                let mut staying = (index..stays.len()).filter(|&next| stays[next]);
                (anchor, anchor_index) = staying
                    .find_map(|next| Some((first_node(&*self.rows[next].view)?, next)))
                    .unwrap_or_else(|| (self.end.clone(), stays.len()));
            }
            self.rows[index].view.mount(parent, Some(&anchor));
        }
    }
}

/// A view has no accessor for its first node, but will mount another view before it.
fn first_node(view: &dyn Mountable) -> Option<Node> {
    struct Probe(Option<Node>);

    impl Mountable for Probe {
        fn mount(&mut self, _: &Element, marker: Option<&Node>) {
            self.0 = marker.cloned();
        }

        fn unmount(&mut self) {}

        fn insert_before_this(&self, _: &mut dyn Mountable) -> bool {
            false
        }

        fn elements(&self) -> Vec<Element> {
            Vec::new()
        }
    }

    let mut probe = Probe(None);
    view.insert_before_this(&mut probe);
    probe.0
}

impl Mountable for List {
    fn unmount(&mut self) {
        self.rows.iter_mut().for_each(|row| row.view.unmount());
        self.end.unmount();
    }

    fn mount(&mut self, parent: &Element, marker: Option<&Node>) {
        self.rows.iter_mut().for_each(|row| row.view.mount(parent, marker));
        self.end.mount(parent, marker);
    }

    fn insert_before_this(&self, child: &mut dyn Mountable) -> bool {
        self.rows.iter().any(|row| row.view.insert_before_this(child))
            || self.end.insert_before_this(child)
    }

    fn elements(&self) -> Vec<Element> {
        self.rows.iter().flat_map(|row| row.view.elements()).collect()
    }
}
