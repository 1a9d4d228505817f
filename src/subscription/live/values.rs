use std::{
    fmt::{self, Debug},
    hash::Hash,
    sync::Arc,
};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Table, table::Splice};

/// The values of a table without their keys, from [`values`](super::Collection::values).
///
/// It serialises as a `Vec` does, but is made and compared without a pass over all rows.
pub struct Values<K, V>(Kind<K, V>);

enum Kind<K, V> {
    OfTable(Table<K, V>),
    Listed(Arc<Vec<V>>),
}

impl<K, V> Values<K, V> {
    pub(super) fn of(table: Table<K, V>) -> Self {
        Self(Kind::OfTable(table))
    }

    /// The values, in order.
    pub fn iter(&self) -> impl Iterator<Item = &V> {
        let (table, list) = match &self.0 {
            Kind::OfTable(table) => (Some(table.values()), &[][..]),
            Kind::Listed(list) => (None, &list[..]),
        };
        table.into_iter().flatten().chain(list)
    }
}

impl<K, V> From<Vec<V>> for Values<K, V> {
    fn from(list: Vec<V>) -> Self {
        Self(Kind::Listed(Arc::new(list)))
    }
}

impl<K: Eq + Hash, V: PartialEq> PartialEq for Values<K, V> {
    fn eq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Kind::OfTable(a), Kind::OfTable(b)) if a == b => true,
            (Kind::OfTable(a), Kind::OfTable(b)) => {
                // Between a row that left and one that came, shared rows have other indexes.
                a.agrees_where_changed(b, &mut |a, b| a.value == b.value) && {
                    let Splice { start, len, .. } = a.splice_to(b);
                    a.range(start..start + len).zip(b.range(start..)).all(|(a, b)| a.1 == b.1)
                }
            }
            _ => self.iter().eq(other.iter()),
        }
    }
}

impl<K: Clone, V> Clone for Values<K, V> {
    fn clone(&self) -> Self {
        Self(match &self.0 {
            Kind::OfTable(table) => Kind::OfTable(table.clone()),
            Kind::Listed(list) => Kind::Listed(list.clone()),
        })
    }
}

impl<K, V: Debug> Debug for Values<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

impl<K, V: Serialize> Serialize for Values<K, V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.0 {
            Kind::OfTable(table) => serializer.collect_seq(table.values()),
            Kind::Listed(list) => list.serialize(serializer),
        }
    }
}

impl<'de, K, V: Deserialize<'de>> Deserialize<'de> for Values<K, V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Vec::deserialize(deserializer).map(Self::from)
    }
}
