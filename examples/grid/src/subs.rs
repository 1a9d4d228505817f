use std::{cmp::Reverse, sync::Arc};

use leptos_domino::{
    live::{Collection, Live},
    prelude::*,
};

use crate::{
    app::{Column, Db, Order},
    sale::{Id, Sale},
};

pub fn sales(db: &Db) -> &Table<Id, Sale> {
    &db.sales
}

pub fn is_fed(db: &Db) -> bool {
    db.fed_until.is_some()
}

fn mentions(sale: &Sale, text: &str) -> bool {
    text.is_empty()
        || [&*sale.product, sale.region].iter().any(|it| it.to_lowercase().contains(text))
}

pub fn matching(q: &Query<Db>) -> Table<Id, Sale> {
    q.get(sales.filter((mentions, q.get(Db::FILTER).trim().to_lowercase()))).clone()
}

#[derive(PartialEq, PartialOrd)]
enum Cell {
    Number(u64),
    Text(Arc<str>),
    Name(&'static str),
}

fn cell(id: &Id, sale: &Sale, column: &Column) -> Cell {
    match column {
        Column::Id => Cell::Number((*id).into()),
        Column::Product => Cell::Text(sale.product.clone()),
        Column::Region => Cell::Name(sale.region),
        Column::Units => Cell::Number(sale.units.into()),
        Column::Amount => Cell::Number(sale.cents()),
    }
}

pub fn shown(q: &Query<Db>) -> Table<Id, Sale> {
    let falling = |id: &Id, sale: &Sale, column: &Column| Reverse(cell(id, sale, column));
    let sorted = match *q.get(Db::ORDER) {
        Order { column, is_falling: false } => matching.sort_by_key((cell, column)),
        Order { column, is_falling: true } => matching.sort_by_key((falling, column)),
    };
    q.get(sorted).clone()
}

pub fn totals() -> Live<Db, Table<&'static str, u64>> {
    matching.group_by(|sale: &Sale| sale.region).sum_each(Sale::cents)
}
