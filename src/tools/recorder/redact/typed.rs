//! Serialising to a [`Node`]. Plain JSON cannot tell a variant from a text, a field from a map's
//! key, or a pair from a list of two.

use serde::ser::{self, Error as _, Serialize};
use serde_json::{Error, Value};

use super::tree::{Keys, Node};

type Made<T = Node> = Result<T, Error>;

pub(super) struct Typed;

/// `value` as JSON, in which a key that is no text, such as a pair, is written as its own JSON.
#[cfg(feature = "simulator")]
pub(crate) fn with_any_keys(value: &impl Serialize) -> Made<Value> {
    serde_json::to_value(value.serialize(Typed)?)
}

/// A list or an object that is being made, and the variant that it belongs to.
pub(super) struct Parts {
    variant: Option<&'static str>,
    node: Node,
}

fn parts(variant: Option<&'static str>, node: Node) -> Made<Parts> {
    Ok(Parts { variant, node })
}

fn in_variant(variant: &str, node: Node) -> Node {
    Node::Object(Keys::OfType, vec![(variant.to_owned(), node)])
}

macro_rules! as_in_json {
    ($($method:ident: $kind:ty),*) => {$(
        fn $method(self, value: $kind) -> Made {
            serde_json::value::Serializer.$method(value).map(|json| Node::untyped(&json))
        }
    )*};
}

impl ser::Serializer for Typed {
    type Ok = Node;
    type Error = Error;
    type SerializeSeq = Parts;
    type SerializeTuple = Parts;
    type SerializeTupleStruct = Parts;
    type SerializeTupleVariant = Parts;
    type SerializeMap = Parts;
    type SerializeStruct = Parts;
    type SerializeStructVariant = Parts;

    as_in_json! {
        serialize_i8: i8, serialize_i16: i16, serialize_i32: i32, serialize_i64: i64,
        serialize_u8: u8, serialize_u16: u16, serialize_u32: u32, serialize_u64: u64,
        serialize_i128: i128, serialize_u128: u128, serialize_f32: f32, serialize_f64: f64,
        serialize_bool: bool, serialize_bytes: &[u8], serialize_unit_struct: &'static str
    }

    fn serialize_char(self, letter: char) -> Made {
        Ok(Node::Letter(letter))
    }

    fn serialize_str(self, text: &str) -> Made {
        Ok(Node::Text(text.to_owned()))
    }

    fn serialize_unit(self) -> Made {
        Ok(Node::Fixed(Value::Null))
    }

    fn serialize_none(self) -> Made {
        self.serialize_unit()
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Made {
        value.serialize(self)
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Made {
        Ok(Node::Fixed(variant.into()))
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, value: &T) -> Made {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        _: u32,
        variant: &str,
        value: &T,
    ) -> Made {
        Ok(in_variant(variant, value.serialize(self)?))
    }

    fn serialize_seq(self, _: Option<usize>) -> Made<Parts> {
        parts(None, Node::List(Vec::new()))
    }

    fn serialize_tuple(self, _: usize) -> Made<Parts> {
        parts(None, Node::Tuple(Vec::new()))
    }

    fn serialize_tuple_struct(self, _: &str, len: usize) -> Made<Parts> {
        self.serialize_tuple(len)
    }

    fn serialize_tuple_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Made<Parts> {
        parts(Some(variant), Node::Tuple(Vec::new()))
    }

    fn serialize_map(self, _: Option<usize>) -> Made<Parts> {
        parts(None, Node::Object(Keys::OfMap, Vec::new()))
    }

    fn serialize_struct(self, name: &str, _: usize) -> Made<Parts> {
        if name.starts_with("$serde_json::") {
            return Err(Error::custom("only serde_json can write a raw value"));
        }
        parts(None, Node::Object(Keys::OfType, Vec::new()))
    }

    fn serialize_struct_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Made<Parts> {
        parts(Some(variant), Node::Object(Keys::OfType, Vec::new()))
    }
}

impl Parts {
    fn push(&mut self, key: &str, part: Node) {
        match &mut self.node {
            Node::List(items) | Node::Tuple(items) => items.push(part),
            Node::Object(_, members) => members.push((key.to_owned(), part)),
            _ => {}
        }
    }

    fn finish(self) -> Made {
        Ok(match self.variant {
            Some(variant) => in_variant(variant, self.node),
            None => self.node,
        })
    }
}

macro_rules! collects {
    ($($kind:ident::$method:ident($($key:ident)?)),*) => {$(
        impl ser::$kind for Parts {
            type Ok = Node;
            type Error = Error;

            fn $method<T: Serialize + ?Sized>(&mut self, $($key: &'static str,)? value: &T) -> Made<()> {
                let key: &[&str] = &[$($key)?];
                value.serialize(Typed).map(|part| self.push(key.first().unwrap_or(&""), part))
            }

            fn end(self) -> Made {
                self.finish()
            }
        }
    )*};
}

collects! {
    SerializeSeq::serialize_element(),
    SerializeTuple::serialize_element(),
    SerializeTupleStruct::serialize_field(),
    SerializeTupleVariant::serialize_field(),
    SerializeStruct::serialize_field(key),
    SerializeStructVariant::serialize_field(key)
}

impl ser::SerializeMap for Parts {
    type Ok = Node;
    type Error = Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Made<()> {
        let key = match serde_json::to_value(key)? {
            Value::String(text) => text,
            other => other.to_string(),
        };
        self.push(&key, Node::Fixed(Value::Null));
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Made<()> {
        if let Node::Object(_, members) = &mut self.node
            && let Some((_, member)) = members.last_mut()
        {
            *member = value.serialize(Typed)?;
        }
        Ok(())
    }

    fn end(self) -> Made {
        self.finish()
    }
}
