use std::{fmt, hash::Hash, marker::PhantomData};

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::Table;

impl<K: Serialize, V: Serialize> Serialize for Table<K, V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[cfg(any(feature = "cards", feature = "devtools"))]
        if let Some(lens) = self.lens() {
            return serializer.serialize_newtype_struct(super::lens::MARK, &lens);
        }
        #[cfg(feature = "_tools")]
        if let Some(rows) = self.unseen_rows() {
            return serializer.collect_seq(rows.into_iter().map(super::Row::pair));
        }
        serializer.collect_seq(self)
    }
}

/// A key that occurs twice is an error: keeping one of the two rows would lose the other.
impl<'de, K: Deserialize<'de> + Eq + Hash + Clone, V: Deserialize<'de>> Deserialize<'de>
    for Table<K, V>
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Pairs(PhantomData))
    }
}

struct Pairs<K, V>(PhantomData<(K, V)>);

impl<'de, K: Deserialize<'de> + Eq + Hash + Clone, V: Deserialize<'de>> de::Visitor<'de>
    for Pairs<K, V>
{
    type Value = Table<K, V>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list of [key, value] pairs")
    }

    fn visit_seq<S: de::SeqAccess<'de>>(self, mut pairs: S) -> Result<Self::Value, S::Error> {
        let mut table = Table::new();
        while let Some((key, value)) = pairs.next_element::<(K, V)>()? {
            if table.contains_key(&key) {
                return Err(de::Error::custom("two rows have the same key"));
            }
            table.push(key, value);
        }
        Ok(table)
    }
}
