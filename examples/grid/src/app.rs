use leptos_domino::{
    Builder, Random,
    prelude::*,
    undo::{self, Edit, Undoable},
    virtual_list::ScrollTo,
};

use crate::sale::{Id, Sale, scatter};

pub const GRID: &str = "sales";

#[derive(Default, Fields)]
pub struct Db {
    #[fields(skip)]
    pub sales: Undoable<Table<Id, Sale>>,
    pub filter: String,
    pub order: Order,
    pub editing: Option<Id>,
    pub draft: String,
    /// While the feed is on, the time up to which it has been applied.
    pub fed_until: Option<Timestamp>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Column {
    #[default]
    Id,
    Product,
    Region,
    Units,
    Amount,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Order {
    pub column: Column,
    pub is_falling: bool,
}

#[derive(Debug)]
pub enum Event {
    Filter(String),
    Sort(Column),
    Edit(Id),
    Draft(String),
    Save(Id),
    /// Saves, and follows the row to its new place.
    Submit(Id),
    Discard,
    Undo,
    Redo,
    Feed(bool),
    Tick,
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Filter(text) => self.filter = text,
            Event::Sort(column) => {
                let is_falling = self.order == Order { column, is_falling: false };
                self.order = Order { column, is_falling };
            }
            Event::Edit(id) => {
                self.draft =
                    self.sales.get(&id).map(|it| it.product.to_string()).unwrap_or_default();
                self.editing = Some(id);
            }
            Event::Draft(text) => self.draft = text,
            Event::Save(id) => self.save(id),
            Event::Submit(id) => {
                self.save(id);
                return ScrollTo::new(GRID, id).into();
            }
            Event::Discard => self.editing = None,
            Event::Undo => self.sales.undo(),
            Event::Redo => self.sales.redo(),
            Event::Feed(is_on) => {
                self.fed_until = is_on.then(|| cx.now());
                let ticks =
                    || Effects::every(Duration::from_millis(20), || Event::Tick).keyed("feed");
                return Effects::cancel("feed").and(is_on.then(ticks));
            }
            Event::Tick => self.feed(cx.now(), cx.get(Random)),
        }
        Effects::none()
    }
}

impl Db {
    fn save(&mut self, id: Id) {
        let (is_open, product) =
            (self.editing.take_if(|it| *it == id).is_some(), self.draft.trim());
        if let Some(sale) = self.sales.get_mut(&id)
            && is_open
            && !product.is_empty()
            && *sale.product != *product
        {
            (sale.product, sale.is_edited) = (product.into(), true);
        }
    }

    /// One change for each millisecond, but no flood after a pause.
    fn feed(&mut self, now: Timestamp, seed: u64) {
        let Some(since) = self.fed_until.as_mut().map(|until| std::mem::replace(until, now)) else {
            return;
        };
        for change in 0..(now - since).as_millis().min(250) as u64 {
            let [id, units] = [0, 1].map(|part| scatter(seed.wrapping_add(2 * change + part)));
            let id = 1 + id % self.sales.len().max(1) as Id;
            if let Some(sale) = self.sales.get_mut(&id).filter(|sale| !sale.is_edited) {
                sale.units = 1 + units % 999;
            }
        }
    }
}

pub fn app(rows: Id) -> Builder<Db> {
    let sales = Undoable::new((1..=rows).map(|id| (id, Sale::generated(id))).collect());
    let edit = |event: &Event| {
        matches!(event, Event::Save(_) | Event::Submit(_)).then(|| Edit::new("Rename"))
    };
    Store::builder(Db { sales, ..Db::default() })
        .intercept(undo::record_rows(|db: &mut Db| &mut db.sales, edit))
}
