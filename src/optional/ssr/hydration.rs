use std::{
    any::type_name,
    fmt::{self, Debug, Display},
    mem,
    rc::Rc,
    time::Duration,
};

use serde::{Serialize, de::DeserializeOwned};
use serde_json::value::RawValue;

use super::{Snapshot, tether::Script};
use crate::{
    App, Builder, Fx, Plugin,
    effect::repair,
    event::without_paths,
    history::UrlChanges,
    http::Http,
    json,
    page::{Header, PageEvents, Status},
    storage::{StorageChanges, StorageWrite},
    store::gate::Role,
};

/// The plugin that says what a server sends of the db. Both sides need the same.
///
/// A page is rendered from `A::default()` with those parts put in, so nothing else of the db can leave
/// the server, in the HTML or beside it. Send what the first view shows, and what the loads fill.
///
/// ```
/// use leptos_domino::{http::Remote, prelude::*, ssr::Hydration};
///
/// #[derive(Default)]
/// struct Db {
///     news: Remote<Vec<String>>,
///     api_key: String,
/// }
/// # impl App for Db {
/// #     type Event = ();
/// #     fn handle(&mut self, _: (), _: &Coeffects) -> Effects<()> { Effects::none() }
/// # }
///
/// let builder = Store::builder(Db::default()).with(Hydration::new().sends(|db: &mut Db| &mut db.news));
/// ```
#[must_use = "add it to the store with `.with(hydration)`"]
pub struct Hydration<A: App> {
    blank: fn() -> A,
    parts: Vec<Box<dyn Part<A>>>,
    loads: Vec<fn(Builder<A>) -> Builder<A>>,
    #[cfg_attr(not(feature = "ssr"), allow(dead_code))]
    pub(super) deadline: Duration,
}

impl<A: App + Default> Hydration<A> {
    /// Sends nothing yet.
    pub fn new() -> Self {
        Self {
            blank: A::default,
            parts: Vec::new(),
            loads: Vec::new(),
            deadline: Duration::from_secs(3),
        }
    }
}

impl<A: App> Hydration<A> {
    /// Sends one part, as JSON: a field, or with `|db| db` the whole. In the browser it takes the place
    /// of whatever the start has put there, so leave out what that reads from storage.
    pub fn sends<T: Serialize + DeserializeOwned + 'static>(
        mut self,
        part: fn(&mut A) -> &mut T,
    ) -> Self {
        self.parts.push(Box::new(part));
        self
    }

    /// Has a server run the effects of type `F` and wait for their end, as it does for [`Http`]. Their
    /// interpreter must work there, and must only read: a browser may have to run one again.
    pub fn awaits<F: Fx>(mut self) -> Self {
        self.loads.push(|builder| builder.role::<F>(Role::Load));
        self
    }

    /// Sets how long a server waits for the loads of one page: 3 seconds by default. Then the page goes
    /// out as it is, and the browser finishes them.
    pub fn deadline(self, deadline: Duration) -> Self {
        Self { deadline, ..self }
    }

    pub(crate) fn of(builder: &Builder<A>) -> Result<Rc<Self>, String> {
        let advice = "the store does not say what is sent: add `.with(Hydration::new().sends(…))`";
        builder.extension().cloned().ok_or_else(|| advice.to_owned())
    }

    #[cfg(feature = "ssr")]
    pub(super) fn encode(&self, db: &mut A) -> Result<Vec<Box<RawValue>>, String> {
        self.parts.iter().map(|part| part.encode(db)).collect()
    }

    /// Those of the parts of a first db that are not as by default, with their indexes.
    #[cfg(feature = "ssr")]
    pub(super) fn seeds(&self, first: &mut A) -> Result<Vec<(usize, Box<RawValue>)>, String> {
        let pairs =
            self.encode(first)?.into_iter().zip(self.encode(&mut (self.blank)())?).enumerate();
        Ok(pairs
            .filter(|(_, (own, usual))| own.get() != usual.get())
            .map(|(index, (own, _))| (index, own))
            .collect())
    }

    /// Gives a first db what the server's had.
    pub(super) fn seed(&self, snapshot: &Snapshot, first: &mut A) -> Result<(), String> {
        snapshot.seeds.iter().try_for_each(|(index, seed)| {
            let found = self.parts.get(*index).zip(seed.as_ref().or(snapshot.parts.get(*index)));
            found.map_or(Ok(()), |(part, json)| part.put(json, first).map(drop))
        })
    }

    /// The db that a page is rendered from.
    pub(super) fn shown(&self, parts: &[Box<RawValue>]) -> Result<A, String> {
        let mut db = (self.blank)();
        self.put(parts, &mut db).map(|_| db)
    }

    /// Puts the parts into `db`, and gives what takes each out again. They keep their claims, which the
    /// browser's start makes true.
    pub(super) fn put(&self, parts: &[Box<RawValue>], db: &mut A) -> Result<Vec<Undo<A>>, String> {
        if parts.len() != self.parts.len() {
            let (sent, wanted) = (parts.len(), self.parts.len());
            return Err(format!(
                "the server has sent {sent} parts of the db, and this build takes {wanted}"
            ));
        }
        repair::verbatim(|| {
            self.parts.iter().zip(parts).map(|(part, json)| part.put(json, db)).collect()
        })
    }
}

pub(super) type Undo<A> = Box<dyn FnOnce(&mut A)>;

trait Part<A> {
    #[cfg(feature = "ssr")]
    fn encode(&self, db: &mut A) -> Result<Box<RawValue>, String>;
    fn put(&self, json: &RawValue, db: &mut A) -> Result<Undo<A>, String>;
}

impl<A: 'static, T: Serialize + DeserializeOwned + 'static> Part<A> for fn(&mut A) -> &mut T {
    #[cfg(feature = "ssr")]
    fn encode(&self, db: &mut A) -> Result<Box<RawValue>, String> {
        serde_json::value::to_raw_value(self(db))
            .map_err(|why| unfit::<T>("has no JSON form", &why))
    }

    fn put(&self, json: &RawValue, db: &mut A) -> Result<Undo<A>, String> {
        let (part, text) = (*self, json.get());
        // The second way is slower, and names the field at fault.
        let value = serde_json::from_str(text).or_else(|_| json::decode(text.as_bytes()));
        let old =
            mem::replace(part(db), value.map_err(|why| unfit::<T>("cannot be read back", &why))?);
        Ok(Box::new(move |db| *part(db) = old))
    }
}

fn unfit<T>(what: &str, why: &dyn Display) -> String {
    format!("the sent part `{}` {what}: {why}", without_paths(type_name::<T>()))
}

impl<A: App> Plugin<A> for Hydration<A> {
    fn install(self, builder: Builder<A>) -> Builder<A> {
        self.loads
            .iter()
            .fold(builder, |builder, add| add(builder))
            .role::<Http>(Role::Load)
            .role::<Script>(Role::Inner)
            .role::<StorageChanges>(Role::Listening)
            .role::<PageEvents>(Role::Listening)
            .role::<StorageWrite>(Role::Saving)
            .role::<UrlChanges>(Role::Inner)
            .role::<Status>(Role::Inner)
            .role::<Header>(Role::Inner)
            .never_faking::<Script>()
            .extended(Some(Rc::new(self)))
    }
}

impl<A: App + Default> Default for Hydration<A> {
    fn default() -> Self {
        Self::new()
    }
}

impl<A: App> Debug for Hydration<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Hydration").finish_non_exhaustive()
    }
}
