//! The rows that are mounted.

use std::cell::RefCell;

use leptos::prelude::{Mountable, Owner, window};
use web_sys::Element;

use super::{
    frame::{Frame, height_of, pixels, style},
    layout::{Layout, Spot},
};
use crate::{
    Table, Value,
    table::{Splice, TableKey},
    view::each::list::List,
};

/// Measuring rows may show that more are needed. After this many times that waits for a frame.
const MOST_PASSES: usize = 8;

const BOOKMARKED_ROWS: usize = 100;

/// Builds a row, and gives its element too.
pub(super) type Build<K> = Box<dyn Fn(K) -> (Element, Box<dyn Mountable>)>;

/// Where the view is to go.
pub(super) enum Wanted<K> {
    Row(K),
    Spot(Spot),
    End,
}

pub(super) struct Window<K, V> {
    pub(super) frame: Frame,
    pub(super) table: Table<K, V>,
    pub(super) layout: Layout,
    is_measured: bool,
    list: List,
    rows: Vec<Row>,
    build: Build<K>,
    /// Until the user has paused.
    pub(super) is_scrolling: bool,
}

struct Row {
    /// `None` once it has left the table.
    index: Option<usize>,
    element: Element,
    /// Whether it is mounted only because it has the focus.
    is_apart: bool,
    /// The index and the number of rows that its attributes say.
    label: Option<(usize, usize)>,
}

impl<K: TableKey, V: Value> Window<K, V> {
    pub(super) fn new(
        frame: Frame,
        owner: Owner,
        row_height: f64,
        is_measured: bool,
        build: Build<K>,
    ) -> Self {
        let mut list = List::new(owner);
        list.mount(&frame.rows, None);
        frame.count(0);
        let (table, layout, rows) = (Table::new(), Layout::new(row_height), Vec::new());
        Self { frame, table, layout, is_measured, list, rows, build, is_scrolling: false }
    }

    /// Goes on from the first rows of `table`, which a server has written. Gives the place to which the
    /// user has scrolled them.
    #[cfg(feature = "_snapshots")]
    pub(super) fn adopt(&mut self, table: Table<K, V>, list: List) -> Spot {
        self.follow(table);
        std::mem::replace(&mut self.list, list).unmount();
        self.frame.rows.previous_element_sibling().inspect(|stylesheet| stylesheet.remove());
        let (mut spot, mut left) = ((0, 0.0), self.frame.scroll());
        for (index, element) in self.list.elements().into_iter().enumerate() {
            if left >= 0.0 {
                spot = (index, left);
                left -= height_of(&element).max(1.0);
            }
            self.rows.push(Row { index: Some(index), element, is_apart: false, label: None });
        }
        spot
    }

    /// Takes in the table, unless only its values have changed. Says whether it did.
    pub(super) fn follow(&mut self, table: Table<K, V>) -> bool {
        let old = std::mem::replace(&mut self.table, table);
        if old.has_keys_of(&self.table) {
            return false;
        }
        self.follow_scroll();
        let indexes = || self.rows.iter().filter_map(|row| row.index);
        let fates: Vec<_> = indexes().zip(old.fates_in(&self.table, indexes())).collect();
        self.layout.follow(self.table.len(), &fates, &|index| old.survivor_in(&self.table, index));
        self.rows.iter_mut().zip(fates).for_each(|(row, (_, fate))| row.index = fate.index());
        self.frame.count(self.table.len());
        self.is_scrolling &= self.layout.is_nearly_settled();
        true
    }

    /// Says whether the user has scrolled.
    pub(super) fn follow_scroll(&mut self) -> bool {
        // A list that is hidden says 0, and gets its place back when it is shown.
        if self.layout.view == 0.0 || !self.frame.is_shown() {
            return false;
        } else if self.frame.was_moved() && self.frame.scroll() == 0.0 {
            self.frame.scroll_to(self.layout.scroll);
        }
        let scroll = Some(self.frame.scroll()).filter(|scroll| *scroll != self.layout.scroll);
        scroll.inspect(|scroll| self.layout.scroll_to(*scroll)).is_some()
    }

    pub(super) fn keys_from_top(&self) -> Vec<K> {
        let rows = (self.layout.spot().0..).map_while(|index| self.table.nth(index));
        rows.take(BOOKMARKED_ROWS).map(|(key, _)| key.clone()).collect()
    }

    /// Where the first that is left of the rows from `spot` on is now, or else that spot, if there
    /// are enough rows.
    pub(super) fn spot_of(&self, keys: &[K], (index, offset): Spot) -> Option<Spot> {
        let is_unmoved = self.table.nth(index).map(|(key, _)| key) == keys.first();
        let moved = keys.iter().filter(|_| !is_unmoved).find_map(|key| self.table.position(key));
        moved.or(Some(index).filter(|it| *it < self.table.len())).map(|index| (index, offset))
    }

    pub(super) fn has_rows(&self) -> bool {
        !self.table.is_empty()
    }

    pub(super) fn key_apart(&self) -> Option<K> {
        let index = self.rows.iter().find(|row| row.is_apart)?.index?;
        self.table.nth(index).map(|(key, _)| key.clone())
    }

    /// Mounts the rows that are due, and puts them in place.
    pub(super) fn draw(&mut self, wanted: Option<Wanted<K>>) {
        self.is_scrolling &= wanted.is_none();
        self.layout.pixel_ratio = window().device_pixel_ratio();
        // First, since a list with a `max-height` is as tall as its rows.
        self.size_body();
        (self.layout.view, self.layout.padding) = self.frame.view();
        for _ in 0..MOST_PASSES {
            match &wanted {
                Some(Wanted::Row(key)) => {
                    _ = self.table.position(key).map(|it| self.layout.reveal(it))
                }
                Some(Wanted::Spot(spot)) => self.layout.go_to_spot(*spot),
                Some(Wanted::End) => self.layout.go_to_end(),
                None => {}
            }
            self.mount();
            if !self.measure() {
                break;
            }
        }
        self.layout.rest();
        self.is_scrolling &= !self.layout.is_astray();
        if !self.is_scrolling && self.layout.view > 0.0 {
            self.settle();
            self.frame.was_moved();
        }
        self.place();
    }

    /// Puts the scroll position right.
    fn settle(&mut self) {
        self.layout.learn();
        self.size_body();
        let (_, scroll) = self.layout.settled();
        if (scroll - self.frame.scroll()).abs() >= 1.0 {
            // The rows first, in case the browser snaps to one.
            self.layout.scroll = scroll;
            self.place();
            self.frame.scroll_to(scroll);
        }
        match self.frame.scroll() {
            near if (near - scroll).abs() < 2.0 => self.layout.scroll = near,
            snapped => self.layout.scroll_to(snapped),
        }
    }

    fn size_body(&mut self) {
        let (body, _) = self.layout.settled();
        if !self.is_scrolling && body != self.layout.body {
            self.layout.body = body;
            style(&self.frame.body, "height", &pixels(body));
        }
    }

    fn mount(&mut self) {
        let (range, focused) = (self.layout.range(), self.frame.focused());
        let holder = self.rows.iter().find(|row| row.element.contains(focused.as_deref()));
        let apart = holder.and_then(|row| row.index).filter(|index| !range.contains(index));
        let mut indexes: Vec<usize> = range.collect();
        apart.inspect(|apart| indexes.insert(indexes.partition_point(|it| it < apart), *apart));

        let places = self.rows.iter().map(|row| indexes.binary_search(&row.index?).ok()).collect();
        let (splice, built) =
            (Splice { start: 0, places, len: indexes.len() }, RefCell::new(Vec::new()));
        self.list.arrange(&splice, &|place| {
            let (key, _) =
                self.table.nth(indexes[place]).expect("the layout has the table's length");
            let (element, view) = (self.build)(key.clone());
            built.borrow_mut().push(Row {
                index: Some(indexes[place]),
                element,
                is_apart: false,
                label: None,
            });
            view
        });
        self.rows
            .retain(|row| row.index.is_some_and(|index| indexes.binary_search(&index).is_ok()));
        self.rows.append(&mut built.into_inner());
        self.rows.sort_unstable_by_key(|row| row.index);

        for (row, index) in self.rows.iter_mut().zip(indexes) {
            if row.label.replace((index, self.table.len())) != Some((index, self.table.len())) {
                self.frame.label(&row.element, index, self.table.len());
            }
            if row.is_apart != (apart == Some(index)) {
                row.is_apart ^= true;
                for (name, value) in [("position", "absolute"), ("width", "100%"), ("top", "0")] {
                    style(&row.element, name, if row.is_apart { value } else { "" });
                }
            }
        }
    }

    /// Says whether any height is news.
    pub(super) fn measure(&mut self) -> bool {
        if !self.is_measured || self.layout.view == 0.0 || !self.frame.is_shown() {
            return false;
        }
        let rows = self.rows.iter().filter(|row| !row.is_apart);
        let heights =
            rows.filter_map(|row| Some((row.index?, height_of(&row.element).max(1.0)))).collect();
        std::mem::replace(&mut self.layout.measured, heights) != self.layout.measured
    }

    pub(super) fn place(&self) {
        let y_of = |row: &Row| pixels(self.layout.y_of(row.index.unwrap_or(0)));
        if let Some(first) = self.rows.iter().find(|row| !row.is_apart) {
            style(&self.frame.rows, "margin-top", &y_of(first));
        }
        if let Some(apart) = self.rows.iter().find(|row| row.is_apart) {
            style(&apart.element, "top", &y_of(apart));
        }
    }
}
