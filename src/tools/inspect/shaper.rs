//! Serialising to a [`Shape`]. On its way to the end of a path, it passes over all else.

use std::borrow::Cow;

use serde::ser::{self, Serialize};
use serde_json::{Error, Value};

use super::shape::{Kind, Shape};
use crate::{
    subscription::sight::{Spot, spot_of},
    table::lens::{MARK, Outline, Wish, ask},
};

type Made<T = Shape> = Result<T, Error>;
type Name = &'static str;

/// What is wanted of the value at the end of the path.
pub(crate) enum Goal {
    /// With those rows, if it is a table.
    Shape(Wish),
    Text,
}

#[derive(Clone, Copy)]
pub(super) struct Shaper<'a> {
    path: &'a [usize],
    goal: &'a Goal,
    /// Whether it is inside the value at the end of the path.
    is_inside: bool,
    is_history: bool,
}

impl<'a> Shaper<'a> {
    pub(super) fn new(path: &'a [usize], goal: &'a Goal) -> Self {
        Self { path, goal, is_inside: false, is_history: false }
    }

    pub(super) fn take<T: Serialize + ?Sized>(self, value: &T) -> Shape {
        let made = match (self.path, self.goal) {
            ([], Goal::Text) => as_text(serde_json::to_value(value), false),
            _ => value.serialize(self),
        };
        // The fields of a variant have no value of their own, to be made a text.
        let made = match (self.path, self.goal, made) {
            ([_], Goal::Text, Ok(Shape { kind: Kind::List | Kind::Map, .. })) => {
                as_text(serde_json::to_value(value), true)
            }
            (.., made) => made,
        };
        self.finish(made, spot_of(value))
    }

    fn finish(self, made: Made, spot: Spot) -> Shape {
        let mut shape = made.unwrap_or_else(|why| Shape::scalar(format!("(not shown: {why})")));
        if let Goal::Shape(Wish::Holding(_)) = self.goal {
            shape.spots.push(spot);
        }
        shape
    }

    /// For the child at that place, unless it is off the path.
    fn child(self, place: usize) -> Option<Self> {
        match self.path {
            [] if self.is_history => None,
            [] => Some(Self { is_inside: true, ..self }),
            [next, path @ ..] => (*next == place).then_some(Self { path, ..self }),
        }
    }

    fn wish(self) -> Wish {
        match (self.path, self.goal) {
            ([index, ..], _) => Wish::Value(*index),
            (_, Goal::Shape(wish @ Wish::Holding(_))) => wish.clone(),
            (_, Goal::Shape(wish)) if !self.is_inside => wish.clone(),
            _ => Wish::Range(0..0),
        }
    }

    fn parts(self, kind: Kind, variant: Option<Name>) -> Made<Parts<'a>> {
        let shaper = if variant.is_some() { self.child(0) } else { Some(self) };
        let variant = variant.filter(|_| self.path.is_empty());
        let kind = if self.is_history { Kind::History } else { kind };
        let shape = Shape { kind, ..Shape::default() };
        Ok(Parts { shaper, variant, shape, count: 0, key: Cow::default(), is_undoable: false })
    }
}

fn as_text(json: Made<Value>, is_variant: bool) -> Made {
    let json = json?;
    let content = json.as_object().filter(|_| is_variant).and_then(|it| it.values().next());
    let json = content.unwrap_or(&json);
    Ok(Shape::scalar(json.as_str().map_or_else(|| format!("{json:#}"), str::to_owned)))
}

fn key_text(key: &Shape) -> String {
    let mut text = String::new();
    key.write(&mut text, usize::MAX);
    text
}

fn table(pairs: Shape, outline: Outline) -> Shape {
    let row = |(_, mut pair): (_, Shape)| {
        let ((_, value), (_, key)) = (pair.children.pop()?, pair.children.pop()?);
        Some((key_text(&key).into(), value))
    };
    let children = pairs.children.into_iter().filter_map(row).collect();
    Shape { kind: Kind::Table, children, outline: Box::new(outline), ..Shape::default() }
}

/// A list or a map that is being made.
pub(super) struct Parts<'a> {
    shaper: Option<Shaper<'a>>,
    variant: Option<Name>,
    /// On the way, what has been found at the end of the path.
    shape: Shape,
    count: usize,
    key: Cow<'static, str>,
    is_undoable: bool,
}

impl<'a> Parts<'a> {
    fn add<T: Serialize + ?Sized>(&mut self, name: Cow<'static, str>, value: &T) -> Made<()> {
        if let Some(shaper) = self.next(&name) {
            self.keep(name, shaper.take(value));
        }
        Ok(())
    }

    fn next(&mut self, name: &str) -> Option<Shaper<'a>> {
        self.count += 1;
        let child = self.shaper?.child(self.count - 1)?;
        let is_history = child.is_inside && self.is_undoable && matches!(name, "past" | "future");
        Some(Shaper { is_history, ..child })
    }

    fn keep(&mut self, name: Cow<'static, str>, child: Shape) {
        match self.shaper {
            Some(Shaper { path: [], .. }) => self.shape.children.push((name, child)),
            _ => self.shape = child,
        }
    }

    fn finish(mut self) -> Made {
        if self.shaper.is_some_and(|it| it.is_history) {
            self.shape.outline.len = self.count;
        }
        Ok(match self.variant {
            Some(name) => Shape {
                kind: Kind::Map,
                children: vec![(name.into(), self.shape)],
                ..Shape::default()
            },
            None => self.shape,
        })
    }
}

macro_rules! scalars {
    ($($method:ident: $kind:ty),*) => {$(
        fn $method(self, value: $kind) -> Made {
            Ok(Shape::scalar(value))
        }
    )*};
}

impl<'a> ser::Serializer for Shaper<'a> {
    type Ok = Shape;
    type Error = Error;
    type SerializeSeq = Parts<'a>;
    type SerializeTuple = Parts<'a>;
    type SerializeTupleStruct = Parts<'a>;
    type SerializeTupleVariant = Parts<'a>;
    type SerializeMap = Parts<'a>;
    type SerializeStruct = Parts<'a>;
    type SerializeStructVariant = Parts<'a>;

    scalars! {
        serialize_i8: i8, serialize_i16: i16, serialize_i32: i32, serialize_i64: i64,
        serialize_u8: u8, serialize_u16: u16, serialize_u32: u32, serialize_u64: u64,
        serialize_i128: i128, serialize_u128: u128, serialize_f32: f32, serialize_f64: f64,
        serialize_bool: bool
    }

    fn serialize_char(self, letter: char) -> Made {
        self.serialize_str(letter.encode_utf8(&mut [0; 4]))
    }

    /// JSON in a text, as a reply's body is, becomes a tree.
    fn serialize_str(self, text: &str) -> Made {
        let json = text.trim_start().starts_with(['{', '[']).then(|| text.parse::<Value>().ok());
        let shape = match json.flatten() {
            Some(json) if !self.path.is_empty() => return json.serialize(self),
            Some(json) => json.serialize(self)?,
            None => Shape { kind: Kind::Text, ..Shape::default() },
        };
        Ok(Shape { text: text.to_owned(), ..shape })
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Made {
        self.collect_seq(bytes)
    }

    fn serialize_none(self) -> Made {
        self.serialize_unit()
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Made {
        Ok(self.take(value))
    }

    fn serialize_unit(self) -> Made {
        Ok(Shape::scalar("null"))
    }

    fn serialize_unit_struct(self, _: Name) -> Made {
        self.serialize_unit()
    }

    fn serialize_unit_variant(self, _: Name, _: u32, variant: Name) -> Made {
        Ok(Shape { kind: Kind::Text, ..Shape::scalar(variant) })
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, name: Name, value: &T) -> Made {
        if name != MARK {
            return Ok(self.take(value));
        }
        let path = self.path.get(1..).unwrap_or_default();
        let inner = Self { path, is_inside: self.path.is_empty(), ..self };
        let (made, outline) = ask(self.wish(), || value.serialize(inner));
        if self.path.is_empty() { made.map(|pairs| table(pairs, outline)) } else { made }
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: Name,
        _: u32,
        variant: Name,
        value: &T,
    ) -> Made {
        let mut parts = self.parts(Kind::Map, None)?;
        parts.add(variant.into(), value)?;
        parts.finish()
    }

    fn serialize_seq(self, _: Option<usize>) -> Made<Parts<'a>> {
        self.parts(Kind::List, None)
    }

    fn serialize_tuple(self, _: usize) -> Made<Parts<'a>> {
        self.parts(Kind::List, None)
    }

    fn serialize_tuple_struct(self, _: Name, _: usize) -> Made<Parts<'a>> {
        self.parts(Kind::List, None)
    }

    fn serialize_tuple_variant(self, _: Name, _: u32, variant: Name, _: usize) -> Made<Parts<'a>> {
        self.parts(Kind::List, Some(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Made<Parts<'a>> {
        self.parts(Kind::Map, None)
    }

    fn serialize_struct(self, name: Name, _: usize) -> Made<Parts<'a>> {
        Ok(Parts { is_undoable: name == "Undoable", ..self.parts(Kind::Map, None)? })
    }

    fn serialize_struct_variant(self, _: Name, _: u32, variant: Name, _: usize) -> Made<Parts<'a>> {
        self.parts(Kind::Map, Some(variant))
    }
}

macro_rules! parts {
    ($($kind:ident :: $method:ident($($name:ident)?)),*) => {$(
        impl ser::$kind for Parts<'_> {
            type Ok = Shape;
            type Error = Error;

            fn $method<T: Serialize + ?Sized>(&mut self, $($name: Name,)? value: &T) -> Made<()> {
                self.add([$($name,)? ""][0].into(), value)
            }

            fn end(self) -> Made {
                self.finish()
            }
        }
    )*};
}

parts! {
    SerializeSeq::serialize_element(), SerializeTuple::serialize_element(),
    SerializeTupleStruct::serialize_field(), SerializeTupleVariant::serialize_field(),
    SerializeStruct::serialize_field(name), SerializeStructVariant::serialize_field(name)
}

impl ser::SerializeMap for Parts<'_> {
    type Ok = Shape;
    type Error = Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Made<()> {
        let key = Shaper::new(&[], &Goal::Shape(Wish::Range(0..0))).take(key);
        let is_plain = key.kind == Kind::Text && !key.text.is_empty();
        self.key = if is_plain { key.text } else { key_text(&key) }.into();
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Made<()> {
        let name = std::mem::take(&mut self.key);
        self.add(name, value)
    }

    fn end(self) -> Made {
        self.finish()
    }
}
