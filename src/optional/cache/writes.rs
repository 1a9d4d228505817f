//! The life of a mutation in the cache: from its request until no entry needs its patch or its reply.

use super::{
    Cache, Mutation, Patch,
    labelled::Label,
    note::{Note, Outcome},
    rows::{Entry, Write},
    state::{Event, lane},
};
use crate::{
    Effects, Fx, Table,
    http::{Http, Response},
};

const MOST_FINISHED_WRITES: usize = 32;

impl Cache {
    pub(super) fn write(&mut self, id: u64, mutation: Mutation) -> Effects<Event> {
        let request = self.lay(id, mutation, false);
        // The caller is answered whatever becomes of the event.
        let end = move |result: Outcome| {
            Effects::dispatch(Event::Written(id, result.clone())).and(Note::Ended(id, result))
        };
        request.and_then(end).keyed(lane::write(id))
    }

    /// Shows its patch, and gives its request.
    pub(super) fn lay(&mut self, id: u64, mutation: Mutation, is_enqueued: bool) -> Http {
        let (tags, Mutation { request, patch, mut updated, tags: invalidated }) =
            (mutation.all_tags(), mutation);
        updated.retain(|tag| !invalidated.contains(tag));
        let write = Write { id, tags, patch, succeeded: None, updated, reply: None, is_enqueued };
        self.writes.change(|all| all.push(id, write));
        request
    }

    /// There is a response if it has succeeded.
    pub(super) fn written(&mut self, id: u64, response: Option<Response>) -> Effects<Event> {
        let Some(write) = self.writes.get(&id) else { return Effects::none() };
        let is_wanted = !write.updated.is_empty() && !self.was_overtaken(write);
        let reply = response.as_ref().filter(|_| is_wanted).and_then(Patch::of_reply);
        let mut tags = write.tags.clone();
        tags.retain(|tag| reply.is_none() || !write.updated.contains(tag));
        // A cache that is put back to before this is out of date.
        let note = reply.is_some().then_some(Note::Invalidated(self.clock));
        let stays = reply.is_some() || response.is_some() && write.patch.is_some();
        self.writes.change(|all| match stays {
            true => all.update(&id, |it| (it.succeeded, it.reply) = (Some(self.clock), reply)),
            false => all.remove(&id).map(drop),
        });
        self.invalidate(&tags).and(note).and(self.shed_writes())
    }

    /// Then nothing says which of the two replies is the newer.
    fn was_overtaken(&self, write: &Write) -> bool {
        let place = |write: &Write| self.writes.position(&write.id);
        let finished = self.writes.with([Label::Finished]);
        let mut later = finished.values().rev().take_while(|other| place(other) > place(write));
        later.any(|it| {
            it.succeeded.is_some() && it.tags.iter().any(|tag| write.updated.contains(tag))
        })
    }

    /// Finished writes pile up on an entry that is not fetched. Past a bound it is collected early,
    /// or fetched if it is watched, which lets them go.
    fn shed_writes(&mut self) -> Effects<Event> {
        let finished = self.writes.with([Label::Finished]);
        let index = finished.len().checked_sub(MOST_FINISHED_WRITES + 1);
        let Some((_, oldest)) = index.and_then(|it| finished.nth(it)) else {
            return Effects::none();
        };
        let tagged = self.entries.with(Label::tags(&oldest.tags));
        let holders = tagged.iter().filter(|(_, it)| !it.is_watched && oldest.lies_on(it));
        let collect = |(key, _): (&String, _)| {
            Effects::cancel(lane::collect(key)).and(Effects::dispatch(Event::Collect(key.clone())))
        };
        holders.map(collect).collect::<Effects<_>>().and(self.invalidate(&oldest.updated))
    }

    pub(super) fn abandon(&mut self, id: u64) -> Effects<Event> {
        if let Some(write) = self.writes.get(&id).filter(|write| write.patch.is_some()).cloned() {
            let tagged = self.entries.with(Label::tags(&write.tags));
            for (key, _) in tagged.iter().filter(|(_, it)| write.lies_on(it)) {
                self.update(key, |it| (it.body, it.fallback) = Default::default());
            }
        }
        self.written(id, None)
    }

    /// The writes that may lie on nothing once `event` has been handled.
    pub(super) fn writes_in_doubt(&self, event: &Event) -> Vec<u64> {
        let entry = match event {
            _ if self.writes.is_empty() => None,
            Event::Watch(query) => self.entries.get(&query.key()),
            Event::Collect(key) | Event::Fetched(key, ..) => self.entries.get(key),
            Event::Written(id, _) => return vec![*id],
            Event::Clear => return self.writes.keys().copied().collect(),
            _ => None,
        };
        let Some(entry) = entry else { return Vec::new() };
        let tagged = self.writes.with(Label::tags(&entry.query.tags));
        tagged.values().filter(|write| write.lies_on(entry)).map(|write| write.id).collect()
    }

    pub(super) fn drop_needless(&mut self, ids: Vec<u64>) {
        for id in ids {
            if self.writes.get(&id).is_some_and(|write| !self.is_needed(write)) {
                self.writes.change(|all| all.remove(&id));
            }
        }
    }

    fn is_needed(&self, write: &Write) -> bool {
        let mut groups = Label::tags(&write.tags).filter_map(|tag| self.entries.group(tag));
        // From both ends, since replies tend to come in order.
        let lies_on_any = |group: &Table<String, Entry>| {
            let mut ends = group.values().zip(group.values().rev());
            ends.any(|(first, last)| write.lies_on(first) || write.lies_on(last))
        };
        write.succeeded.is_none() || groups.any(lies_on_any)
    }
}
