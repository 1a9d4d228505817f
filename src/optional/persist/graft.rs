//! Keeping what another release has stored, and what this one does not know.
//!
//! Three texts go in: what is `stored`, what this release `understood` of that (decoded and written
//! again), and the `new` value. A member that only the first has is unknown, and is added to the
//! same object of the third. A value that was misread and has not been changed stays as stored.

use std::{borrow::Cow, cell::RefCell, hash::BuildHasher};

use rustc_hash::FxBuildHasher;

use super::{
    pairing::{self, Ambiguous, ID},
    strays::Strays,
};
use crate::{
    effect::repair::BOOKKEEPING,
    json::text::{Parts, Writer, items},
};

/// Each is tried alone when they do not all fit.
const MOST_FIELDS: usize = 64;

/// `new` with what is unknown. `means_the_same` says whether a text decodes as `new` does.
pub(super) fn graft(
    [stored, understood, new]: [&str; 3],
    strays: &RefCell<Strays>,
    means_the_same: &dyn Fn(&str) -> bool,
) -> Result<String, Ambiguous> {
    let with =
        |keeps: &dyn Fn(Field) -> bool| Graft { keeps, strays }.value(stored, understood, new);
    let is_sound = |json: &Cow<'_, str>| json == new || means_the_same(json);
    let fields = RefCell::new(Vec::new());
    let note = |field| {
        let mut fields = fields.borrow_mut();
        if fields.len() < MOST_FIELDS && !fields.contains(&field) {
            fields.push(field);
        }
        true
    };
    strays.borrow_mut().begin_save();
    let mut json = with(&note)?;
    // A row may have left one table for another that was written before it.
    if strays.borrow().has_fresh() {
        json = with(&note)?;
    }
    if !is_sound(&json) {
        // Some are known after all, as the `alias` of a field is.
        let mut known = fields.take();
        known.retain(|field| with(&|own| own == *field).is_ok_and(|json| !is_sound(&json)));
        json = Some(with(&|field| !known.contains(&field))?).filter(is_sound).ok_or(Ambiguous)?;
    }
    Ok(json.into_owned())
}

/// A hash of a member's name and of the known names beside it, which stand for its struct.
type Field = u64;

struct Graft<'a> {
    keeps: &'a dyn Fn(Field) -> bool,
    strays: &'a RefCell<Strays>,
}

impl Graft<'_> {
    fn value<'a>(
        &self,
        stored: &'a str,
        understood: &str,
        new: &'a str,
    ) -> Result<Cow<'a, str>, Ambiguous> {
        let texts = [stored, understood, new];
        // A row that undo has brought back may be anywhere.
        if stored == understood && (understood == new || self.strays.borrow().is_empty()) {
            Ok(new.into())
        } else if let [Some(stored), Some(understood), Some(members)] = texts.map(Parts::of_object)
        {
            let is_another = stored
                .get(ID)
                .and(understood.get(ID))
                .is_some_and(|id| members.get(ID) != Some(id));
            if is_another {
                Ok(new.into())
            } else {
                self.object(&stored, &understood, &members).map(Cow::Owned)
            }
        } else if let [Some(stored), Some(understood), Some(new)] = texts.map(items) {
            self.array(&stored, &understood, &new).map(Cow::Owned)
        } else {
            // As with `#[serde(other)]`.
            let is_misread = understood == new && stored.starts_with(['"', '{', '[']);
            Ok(if is_misread { stored } else { new }.into())
        }
    }

    fn object(
        &self,
        stored: &Parts<'_>,
        understood: &Parts<'_>,
        new: &Parts<'_>,
    ) -> Result<String, Ambiguous> {
        let mut object = Writer::object();
        for (name, json) in &new.all {
            // What `skip_serializing_if` left out was understood as nothing.
            let own = understood.get(name).unwrap_or("{}");
            object.add(
                name,
                &stored.get(name).map_or(Ok((*json).into()), |it| self.value(it, own, json))?,
            );
        }
        let mut siblings = None;
        for (name, json) in &stored.all {
            if understood.get(name).or(new.get(name)).is_none()
                && !name[1..].starts_with(BOOKKEEPING)
            {
                let names =
                    || understood.all.iter().fold(0, |sum, it| sum ^ FxBuildHasher.hash_one(&it.0));
                if (self.keeps)(FxBuildHasher.hash_one((name, *siblings.get_or_insert_with(names))))
                {
                    object.add(name, json);
                }
            }
        }
        Ok(object.end())
    }

    fn array(
        &self,
        stored: &[&str],
        understood: &[&str],
        new: &[&str],
    ) -> Result<String, Ambiguous> {
        // For each item that was understood, what was stored of it, if that is anything else.
        let mut sources = pairing::sources(stored, understood)?;
        for (source, own) in sources.iter_mut().zip(understood) {
            source.take_if(|source| self.value(source, own, own).is_ok_and(|json| json == *own));
        }
        let origins = pairing::origins(understood, new, &|index| sources[index].is_some())?;
        let mut array = Writer::array();
        for (json, origin) in new.iter().zip(origins) {
            let stray = || self.strays.borrow().find(json);
            match origin.map(|index| (sources[index].take(), understood[index])) {
                Some((source, own)) => {
                    array.add("", &self.value(source.unwrap_or(own), own, json)?)
                }
                None => match stray() {
                    Some([source, own]) => array.add("", &self.value(&source, &own, json)?),
                    None => array.add("", json),
                },
            }
        }
        for (source, own) in sources.into_iter().zip(understood) {
            source.inspect(|source| self.strays.borrow_mut().add(source, own));
        }
        Ok(array.end())
    }
}
