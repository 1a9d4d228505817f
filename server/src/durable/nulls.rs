//! What JSON writes as `null`, though it is something.

use serde::{Serialize, Serializer, ser};
use serde_json::Error;

/// How many numbers in `value` are not finite, and how many `Some`s hold what is written as `null`.
pub(super) fn lossy_nulls(value: &impl Serialize) -> usize {
    let mut count = 0;
    let _ = value.serialize(Counter(&mut count));
    count
}

struct Counter<'a>(&'a mut usize);

/// Whether the value is written as `null`.
type IsNull = Result<bool, Error>;

impl Counter<'_> {
    fn count(self, is_lossy: bool) -> IsNull {
        *self.0 += usize::from(is_lossy);
        Ok(is_lossy)
    }

    fn visit(&mut self, value: &(impl Serialize + ?Sized)) -> IsNull {
        value.serialize(Counter(self.0))
    }
}

macro_rules! answer {
    ($kind:ty, $this:ident => $answer:expr; $($method:ident($($argument:ty),*)),*) => {$(
        fn $method($this, $(_: $argument),*) -> Result<$kind, Error> {
            Ok($answer)
        }
    )*};
}

type Name = &'static str;

impl Serializer for Counter<'_> {
    type Ok = bool;
    type Error = Error;
    type SerializeSeq = Self;
    type SerializeTuple = Self;
    type SerializeTupleStruct = Self;
    type SerializeTupleVariant = Self;
    type SerializeMap = Self;
    type SerializeStruct = Self;
    type SerializeStructVariant = Self;

    answer! { bool, self => true; serialize_none(), serialize_unit(), serialize_unit_struct(Name) }

    answer! { bool, self => false;
        serialize_i8(i8), serialize_i16(i16), serialize_i32(i32), serialize_i64(i64),
        serialize_u8(u8), serialize_u16(u16), serialize_u32(u32), serialize_u64(u64),
        serialize_i128(i128), serialize_u128(u128), serialize_bool(bool), serialize_char(char),
        serialize_str(&str), serialize_bytes(&[u8]), serialize_unit_variant(Name, u32, Name)
    }

    answer! { Self, self => self;
        serialize_seq(Option<usize>), serialize_tuple(usize), serialize_tuple_struct(Name, usize),
        serialize_tuple_variant(Name, u32, Name, usize), serialize_map(Option<usize>),
        serialize_struct(Name, usize), serialize_struct_variant(Name, u32, Name, usize)
    }

    fn serialize_f32(self, number: f32) -> IsNull {
        self.count(!number.is_finite())
    }

    fn serialize_f64(self, number: f64) -> IsNull {
        self.count(!number.is_finite())
    }

    fn serialize_some<T: Serialize + ?Sized>(mut self, value: &T) -> IsNull {
        let is_null = self.visit(value)?;
        self.count(is_null)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: Name, value: &T) -> IsNull {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: Name,
        _: u32,
        _: Name,
        value: &T,
    ) -> IsNull {
        value.serialize(self).map(|_| false)
    }
}

macro_rules! compound {
    ($($kind:ident { $($method:ident($($name:ty)?)),* }),*) => {$(
        impl ser::$kind for Counter<'_> {
            type Ok = bool;
            type Error = Error;

            $(fn $method<T: Serialize + ?Sized>(&mut self, $(_: $name,)? value: &T) -> Result<(), Error> {
                self.visit(value).map(drop)
            })*

            fn end(self) -> IsNull {
                Ok(false)
            }
        }
    )*};
}

compound! {
    SerializeSeq { serialize_element() },
    SerializeTuple { serialize_element() },
    SerializeTupleStruct { serialize_field() },
    SerializeTupleVariant { serialize_field() },
    SerializeMap { serialize_key(), serialize_value() },
    SerializeStruct { serialize_field(Name) },
    SerializeStructVariant { serialize_field(Name) }
}
