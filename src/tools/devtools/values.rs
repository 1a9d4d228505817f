//! A subscription's value, which need be neither `Debug` nor `Serialize`. It can be shown if its type
//! is known, or if it is a copy of a part of the db.

use std::{any::Any, fmt::Debug, rc::Rc};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{debug_text, names::type_name};
use crate::{
    Key, Timestamp,
    http::Remote,
    store::roll::debug_start,
    subscription::sight::{Sight, Spot},
    table::lens::Wish,
    tools::inspect::{
        shape::{Kind, Shape, Subject, cut},
        shaper::Goal,
    },
};

const LONGEST_TEXT: usize = 20_000;

/// A type that the app has named, and those that it named before.
pub(super) struct Known(
    pub(super) fn(&dyn Any) -> Option<String>,
    pub(super) Option<&'static Self>,
);

pub(super) fn text_of<T: Debug + 'static>(value: &dyn Any) -> Option<String> {
    fn debug<T: Debug + 'static>(value: &dyn Any) -> Option<&dyn Debug> {
        value.downcast_ref::<T>().map(|it| it as _)
    }
    let forms = [
        debug::<T>,
        debug::<Option<T>>,
        debug::<Vec<T>>,
        debug::<Remote<T>>,
        debug::<Remote<Vec<T>>>,
    ];
    forms.iter().find_map(|form| form(value)).map(|it| debug_start(it, LONGEST_TEXT))
}

macro_rules! texts_of {
    ($($kind:ty),*) => { &[$(text_of::<$kind>),*] };
}

const PLAIN: &[fn(&dyn Any) -> Option<String>] = texts_of![
    bool,
    char,
    u8,
    u16,
    u32,
    u64,
    usize,
    i8,
    i16,
    i32,
    i64,
    isize,
    f32,
    f64,
    String,
    &str,
    uuid::Uuid,
    Timestamp,
    Key
];

#[derive(Clone)]
pub(super) enum Value {
    Shown(String, Subject),
    /// With the name of its type.
    Unknown(String),
}

impl Value {
    pub(super) fn preview(&self) -> &str {
        let (Self::Shown(preview, _) | Self::Unknown(preview)) = self;
        preview
    }
}

/// Of all together, since each search of the db reads all its tables' addresses.
pub(super) fn values(
    nodes: &[Sight],
    (read_db, copy): (&dyn Fn(&Goal) -> Shape, &Subject),
    known: Option<&'static Known>,
) -> Vec<Value> {
    let as_text = |node: &Sight| {
        let known = std::iter::successors(known, |it| it.1).map(|it| &it.0);
        let value = node.value()?;
        known.chain(PLAIN).find_map(|text_of| text_of(&*value))
    };
    let texts: Vec<_> = nodes.iter().map(as_text).collect();
    let others = nodes.iter().zip(&texts).filter(|(_, text)| text.is_none());
    let spots =
        others.flat_map(|(it, _)| it.rows().map_or(Vec::from_iter(it.original()), |it| it.1));
    let paths = find(read_db, spots.map(|(address, _)| address).collect());
    let part = |spot: &Spot| paths.get(spot).map(|path| copy.at(path));
    let value = |(node, text): (&Sight, Option<String>)| match (text, node.rows()) {
        (Some(text), _) => Value::Shown(cut(&text, 120), debug_text::subject(&text)),
        (_, Some((len, spots))) => {
            let first: Vec<Subject> = spots.iter().map_while(part).collect();
            Value::Shown(format!("({len} row{})", if len == 1 { "" } else { "s" }), list(first))
        }
        _ => match node.original().as_ref().and_then(part) {
            Some(part) => Value::Shown(part.shape().preview(), part),
            None => Value::Unknown(type_name(node.type_name())),
        },
    };
    nodes.iter().zip(texts).map(value).collect()
}

/// The path to each of the db's parts that is at one of `addresses`.
fn find(
    read_db: &dyn Fn(&Goal) -> Shape,
    addresses: FxHashSet<usize>,
) -> FxHashMap<Spot, Vec<usize>> {
    fn walk(shape: &Shape, path: &mut Vec<usize>, found: &mut dyn FnMut(Spot, &[usize])) {
        shape.spots.iter().for_each(|spot| found(*spot, path));
        for (place, _, child) in shape.members() {
            path.push(place);
            walk(child, path, found);
            path.pop();
        }
    }
    let (addresses, mut paths) = (Rc::new(addresses), FxHashMap::default());
    if !addresses.is_empty() {
        let goal = Goal::Shape(Wish::Holding(addresses.clone()));
        walk(&read_db(&goal), &mut Vec::new(), &mut |spot, path| {
            addresses.contains(&spot.0).then(|| paths.insert(spot, path.to_vec()));
        });
    }
    paths
}

fn list(items: Vec<Subject>) -> Subject {
    Subject::reading(move |path, goal| match (path.split_first(), goal) {
        (Some((first, path)), _) => {
            items.get(*first).map(|it| it.at(path).read(goal)).unwrap_or_default()
        }
        (None, Goal::Text) => Shape::scalar(format!(
            "[{}]",
            Vec::from_iter(items.iter().map(Subject::text)).join(",\n")
        )),
        _ => {
            let children = items.iter().map(|it| ("".into(), it.shape())).collect();
            Shape { kind: Kind::List, children, ..Shape::default() }
        }
    })
}
