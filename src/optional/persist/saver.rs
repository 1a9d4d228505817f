//! Reading and writing the stored text, as the [`State`] says.

use std::{
    cell::{LazyCell, RefCell},
    fmt::{self, Debug},
    rc::Rc,
};

use serde::{Serialize, de::DeserializeOwned};

use super::{
    PersistError, aside, fill,
    format::{self, Format},
    graft::graft,
    read_back::Readable,
    state::{Reading, State, Task},
    strays::Strays,
};
use crate::{
    Fx, Reply, Value,
    json::{self, DecodeError},
    storage::{StorageError, StorageWrite, Stored},
};

pub(super) trait Data: Value + Clone + Serialize + DeserializeOwned {}

impl<T: Value + Clone + Serialize + DeserializeOwned> Data for T {}

pub(super) struct Saver<T> {
    pub(super) target: Stored,
    pub(super) state: RefCell<State<T>>,
    format: Format,
    /// The part as the db had it before anything was loaded.
    pub(super) initial: T,
    /// The last text that this tab wrote with nothing unknown in it.
    plain_text: RefCell<Option<String>>,
    strays: RefCell<Strays>,
    readable: RefCell<Readable>,
}

/// What the app is to hear of.
pub(super) enum News<T> {
    Load(T),
    /// Or, with `None`, that there is none any more.
    Trouble(Option<PersistError>),
}

impl<T: Data> Saver<T> {
    pub(super) fn new(target: Stored, format: Format, initial: T) -> Self {
        let (state, (plain_text, strays, readable)) =
            (RefCell::new(State::new()), Default::default());
        Self { target, state, format, initial, plain_text, strays, readable }
    }

    /// Takes in the text that is stored. `is_live` says that another tab has just written it.
    pub(super) fn see(&self, text: Option<String>, is_live: bool) -> Option<News<T>> {
        self.state.borrow().is_news(text.as_deref()).then_some(())?;
        let decoded =
            text.as_deref().map_or_else(|| Ok(self.initial.clone()), |it| self.decode(it));
        let (reading, trouble) = match decoded {
            Ok(value) => (Reading::Value(value), None),
            // Only a release that is running beside this one writes names that this one lacks.
            Err(PersistError::Unreadable(why)) if is_live && is_of_unknown_name(&why) => {
                (Reading::Newer, Some(self.newer_of_this_version()))
            }
            Err(newer @ PersistError::Newer { .. }) => (Reading::Newer, Some(newer)),
            Err(error) => (Reading::Unreadable, Some(error)),
        };
        let load = self.state.borrow_mut().see(text, reading);
        load.map(News::Load).or(trouble.map(|trouble| News::Trouble(Some(trouble))))
    }

    fn newer_of_this_version(&self) -> PersistError {
        PersistError::Newer { found: self.format.version(), supported: self.format.version() }
    }

    fn decode(&self, text: &str) -> Result<T, PersistError> {
        let defaults = serde_json::to_string(&self.initial).unwrap_or_default();
        fill::decode(self.format.unwrap(text)?, &defaults).map_err(PersistError::Unreadable)
    }

    /// The text for `value`, with whatever the `replaced` text has that this release does not know.
    fn encode(&self, value: &T, replaced: Option<String>) -> Result<String, PersistError> {
        let unfit = |why: String| PersistError::Storage(StorageError::Encode(why));
        let new = serde_json::to_string(value).map_err(|error| unfit(error.to_string()))?;
        let decode = |text: &str| json::decode::<T>(text.as_bytes()).ok();
        let (readable, news) = self.readable.borrow().sift(&new);
        // A type may well refuse a list with items left out.
        if decode(&news).is_none() {
            json::decode::<T>(new.as_bytes())
                .map_err(|error| unfit(format!("it could not be read back: {}", error.message)))?;
        }
        self.readable.replace(readable);

        let is_plain = |text: &String| Some(text) == self.plain_text.borrow().as_ref();
        let foreign = replaced.filter(|text| !is_plain(text) || !self.strays.borrow().is_empty());
        // What an earlier version had, its migration has kept or dropped.
        let foreign = foreign.filter(|text| format::open(text).0 == self.format.version());
        let understood =
            foreign.as_ref().and_then(|it| serde_json::to_string(&self.decode(it).ok()?).ok());
        let grafted = foreign.as_ref().zip(understood).map(|(text, understood)| {
            let texts = [format::open(text).1, &understood, &new];
            let meant = LazyCell::new(|| decode(&new));
            graft(texts, &self.strays, &|json| decode(json) == *meant)
        });
        match grafted.transpose().map_err(|_| self.newer_of_this_version())? {
            Some(json) if json != new => Ok(self.format.wrap(json)),
            _ => Ok(self.plain_text.borrow_mut().insert(self.format.wrap(new)).clone()),
        }
    }

    async fn save(&self, reply: &Reply<News<T>>, is_start: bool) -> Result<(), PersistError> {
        if self.state.borrow().is_in_step() {
            return Ok(());
        }
        // Another tab may have written something that this one has not heard of yet.
        let text = reply.read(self.target.clone()).map_err(PersistError::Storage)?;
        if let Some(newer) =
            text.as_ref().filter(|it| is_start && format::open(it).0 > self.format.version())
        {
            return self.copy_aside(newer, reply).await;
        }
        self.see(text, true).into_iter().for_each(|news| reply.send(news));
        loop {
            let task = self.state.borrow().task(is_start);
            match task {
                Task::Nothing => return Ok(()),
                Task::CopyAside(text) => {
                    self.copy_aside(&text, reply).await?;
                    self.state.borrow_mut().copied();
                }
                Task::Write(value, replaced) => {
                    let text = self.encode(&value, replaced)?;
                    write(self.target.write(&*text), reply).await?;
                    self.state.borrow_mut().written(text, value);
                    return Ok(());
                }
            }
        }
    }

    async fn copy_aside(&self, text: &str, reply: &Reply<News<T>>) -> Result<(), PersistError> {
        let read = &|place: &Stored| reply.read(place.clone());
        match aside::place(&self.target, text, self.format.version(), read) {
            Ok(Some(place)) => write(place.write(text), reply).await,
            other => other.map(drop).map_err(PersistError::Storage),
        }
    }
}

/// Serde says so only in its message.
fn is_of_unknown_name(error: &DecodeError) -> bool {
    ["unknown ", "data did not match any variant"].iter().any(|it| error.message.starts_with(it))
}

async fn write<T: 'static>(write: StorageWrite, reply: &Reply<T>) -> Result<(), PersistError> {
    reply.perform(write).next().await.unwrap_or(Ok(())).map_err(PersistError::Storage)
}

/// Writes whatever is due. As the store starts, that includes a copy of what it could not use.
pub(super) struct Save<T> {
    pub(super) saver: Rc<Saver<T>>,
    pub(super) is_start: bool,
}

impl<T: Data> Fx for Save<T> {
    type Output = News<T>;

    async fn run(self, reply: Reply<News<T>>) {
        if let Err(trouble) = self.saver.save(&reply, self.is_start).await {
            self.saver.state.borrow_mut().failed();
            reply.send(News::Trouble(Some(trouble)));
        } else if self.saver.state.borrow().is_in_step() {
            reply.send(News::Trouble(None));
        }
    }
}

impl<T> Debug for Save<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Save({})", self.saver.target.key())
    }
}
