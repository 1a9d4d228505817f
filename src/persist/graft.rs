//! Keeping the members that another release has stored, and that this one does not know.
//!
//! Three texts go in: what is `stored`, what this release `understood` of that (decoded and written
//! again), and the `new` value. A member that only the first has is unknown, and is added to the
//! same object of the third.

use std::{borrow::Cow, cell::RefCell};

use super::{
    pairing::{self, Ambiguous},
    text::{Parts, Writer, items},
};
use crate::event::repair::BOOKKEEPING;

/// `new` with the unknown members. `means_the_same` says whether a text decodes as `new` does.
pub(super) fn graft(
    [stored, understood, new]: [&str; 3],
    means_the_same: &dyn Fn(&str) -> bool,
) -> Result<String, Ambiguous> {
    let with = |keeps: &dyn Fn(&str) -> bool| Graft(keeps).value(stored, understood, new);
    let is_sound = |json: &Cow<'_, str>| json == new || means_the_same(json);
    let names = RefCell::new(Vec::new());
    let all = with(&|name| {
        let mut names = names.borrow_mut();
        if !names.iter().any(|known| known == name) && names.len() < MOST_NAMES {
            names.push(name.to_owned());
        }
        true
    });
    if let Ok(json) = &all
        && is_sound(json)
    {
        return all.map(Cow::into_owned);
    }
    // Some are known after all, as the `alias` of a field is.
    let mut known = names.take();
    known.retain(|name| with(&|own| own == name).is_ok_and(|json| !is_sound(&json)));
    let json = with(&|name| !known.iter().any(|known| known == name))?;
    is_sound(&json).then(|| json.into_owned()).ok_or(Ambiguous)
}

/// Each is tried alone when they do not all fit.
const MOST_NAMES: usize = 64;

/// It says which of the unknown members to keep.
struct Graft<'a>(&'a dyn Fn(&str) -> bool);

impl Graft<'_> {
    fn value<'n>(
        &self,
        stored: &str,
        understood: &str,
        new: &'n str,
    ) -> Result<Cow<'n, str>, Ambiguous> {
        let texts = [stored, understood, new];
        if stored == understood {
            Ok(new.into())
        } else if let [Some(stored), Some(understood), Some(new)] = texts.map(Parts::of_object) {
            self.object(&stored, &understood, &new).map(Cow::Owned)
        } else if let [Some(stored), Some(understood), Some(new)] = texts.map(items) {
            self.array(&stored, &understood, &new).map(Cow::Owned)
        } else {
            Ok(new.into())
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
            match stored.get(name).zip(understood.get(name)) {
                Some((stored, understood)) => {
                    object.add(name, &self.value(stored, understood, json)?)
                }
                None => object.add(name, json),
            }
        }
        for (name, json) in &stored.all {
            let is_unknown = understood.get(name).or(new.get(name)).is_none();
            if is_unknown && !name[1..].starts_with(BOOKKEEPING) && (self.0)(name) {
                object.add(name, json);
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
        // For each item that was understood, what was stored of it, if that is more.
        let mut sources = vec![None; understood.len()];
        for (index, source) in pairing::sources(stored, understood).into_iter().enumerate() {
            let (Some(source), own) = (source, understood[index]) else { continue };
            sources[index] = (self.value(source, own, own)? != own).then_some(source);
        }
        let origins = pairing::origins(understood, new, &|index| sources[index].is_some())?;
        let mut array = Writer::array();
        for (json, origin) in new.iter().zip(origins) {
            match origin.and_then(|index| sources[index].zip(Some(understood[index]))) {
                Some((stored, understood)) => array.add("", &self.value(stored, understood, json)?),
                None => array.add("", json),
            }
        }
        Ok(array.end())
    }
}
