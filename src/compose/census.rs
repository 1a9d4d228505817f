//! Finding the running children that have gone, at a cost that depends on what has changed.
//!
//! They are kept as a tree of the db's shape. Of a table of children, only the rows that differ
//! from the last look are entered.

use std::{any::Any, mem, rc::Rc};

use rustc_hash::FxHashMap;

use crate::{
    Key,
    effect::home::{Census, Differ, Door, Home},
};

/// The lanes of one parent, and its fields that hold running children.
#[derive(Default)]
pub(super) struct Family {
    lanes: Vec<Key>,
    fields: Vec<Field>,
}

struct Field {
    id: (&'static str, usize),
    differ: Option<Differ>,
    children: FxHashMap<Key, (Rc<dyn Door>, Family)>,
    /// Those that were added since the last look, and may have gone again without a trace.
    newcomers: Vec<Key>,
}

impl Family {
    fn field(&mut self, door: &dyn Door) -> usize {
        self.fields.iter().position(|field| field.id == door.field()).unwrap_or_else(|| {
            let (children, newcomers) = Default::default();
            self.fields.push(Field {
                id: door.field(),
                differ: door.differ(),
                children,
                newcomers,
            });
            self.fields.len() - 1
        })
    }

    fn leave(&mut self, lane: &Key, doors: &[Rc<dyn Door>]) {
        let Some((door, inner)) = doors.split_last() else {
            let index = self.lanes.iter().position(|own| own.is_same_lane(lane));
            return drop(index.map(|index| self.lanes.swap_remove(index)));
        };
        let index = self.field(&**door);
        let children = &mut self.fields[index].children;
        if let Some((_, child)) = children.get_mut(door.key()) {
            child.leave(lane, inner);
            if child.lanes.is_empty() && child.fields.is_empty() {
                children.remove(door.key());
            }
        }
        if children.is_empty() {
            self.fields.swap_remove(index);
        }
    }

    fn look(&mut self, parent: Option<&dyn Any>, orphans: &mut Vec<Key>) {
        if parent.is_none() {
            orphans.extend_from_slice(&self.lanes);
        }
        for Field { differ, children, newcomers, .. } in &mut self.fields {
            let mut keys = mem::take(newcomers);
            let most = keys.len() + children.len();
            let knows_changes = differ.as_mut().zip(parent).is_some_and(|(differ, parent)| {
                differ(parent, &mut |key| {
                    keys.push(key);
                    keys.len() <= most
                })
            });
            let mut look = |(door, child): &mut (Rc<dyn Door>, Self)| {
                child.look(parent.and_then(|parent| door.enter(parent)), orphans);
            };
            if knows_changes {
                keys.iter().for_each(|key| children.get_mut(key).into_iter().for_each(&mut look));
            } else {
                children.values_mut().for_each(look);
            }
        }
    }
}

impl Census for Family {
    fn add(&mut self, lane: &Key, home: &Home) {
        let family = home.0.iter().rev().fold(self, |family, door| {
            let index = family.field(&**door);
            let Field { children, newcomers, differ, .. } = &mut family.fields[index];
            newcomers.extend(differ.as_ref().map(|_| door.key().clone()));
            &mut children
                .entry(door.key().clone())
                .or_insert_with(|| (door.clone(), Self::default()))
                .1
        });
        family.lanes.push(lane.clone());
    }

    fn remove(&mut self, lane: &Key, home: &Home) {
        self.leave(lane, &home.0);
    }

    fn orphans(&mut self, db: &dyn Any) -> Vec<Key> {
        let mut orphans = Vec::new();
        self.look(Some(db), &mut orphans);
        orphans
    }
}
