//! What handlers ask of the outbox, and what they see of it.

use serde::{Deserialize, Serialize, de::DeserializeOwned};
use uuid::Uuid;

use super::super::{Cache, Mutation, Watch};
use crate::{
    Fx, Reply, Table,
    http::{Body, Http, HttpError, Part},
    storage::StorageError,
};

pub(super) const NO_PLUGIN: &str = "nothing keeps the cache on disk: add `.with(Offline::new(CACHE, database, user))` to the builder";

impl Watch {
    /// Keeps its last reply on disk, and shows that until the next is there (feature `offline`).
    /// It needs the plugin [`Offline`](super::Offline).
    pub fn offline(self) -> Self {
        Self { is_offline: true, ..self }
    }
}

impl Cache {
    /// The user's writes that are waiting or were refused, in order. It is a subscription.
    pub fn outbox(&self) -> &Table<Uuid, Outgoing> {
        &self.outbox
    }
}

/// The effect that puts a mutation into the outbox of the user who is signed in. Its patch shows at
/// once, in every tab, and it is sent when its turn comes: by this tab, another, or a later one.
///
/// It ends when the write is on disk. If it cannot be stored, it is rolled back and never sent.
#[derive(Clone, Debug, PartialEq)]
#[must_use = "this only describes a change: return it from the handler, with `.into()` or `.then(…)`"]
pub struct Enqueue(pub Mutation);

impl Fx for Enqueue {
    type Output = Result<(), StorageError>;

    async fn run(self, reply: Reply<Self::Output>) {
        reply.send(Err(StorageError::Unavailable(NO_PLUGIN.to_owned())));
    }

    fn interrupted(&self) -> Option<Self::Output> {
        Some(Err(StorageError::Unavailable("the page was reloaded".to_owned())))
    }

    fn failure_subject(&self) -> Option<String> {
        Some(self.0.request.label())
    }

    fn failure(output: &Self::Output) -> Option<String> {
        output.as_ref().err().map(StorageError::to_string)
    }

    fn copy_for_retry(&self) -> Option<Self> {
        Some(self.clone())
    }
}

/// Why a request must not go to disk, if it must not.
pub(super) fn objection(request: &Http) -> Option<String> {
    let is_file = |part: &Part| matches!(part, Part::Attached { .. });
    let why = match request.body() {
        _ if request.header_value("authorization").is_some() => {
            "a token is never stored: let `HttpDefaults::authorization` add it"
        }
        Err(error) => return Some(error.to_string()),
        Ok(Body::Multipart(form)) if !form.parts().iter().any(is_file) => return None,
        Ok(Body::File(_) | Body::Multipart(_)) => "a `File` is never stored: use an `Upload`",
        Ok(_) => return None,
    };
    Some(why.to_owned())
}

/// The effect that puts a refused write at the end of the outbox, or cuts a waiting one's pause short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use = "this only describes it: return it from the handler, with `.into()`"]
pub struct Resend(pub Uuid);

/// The effect that takes a write out of the outbox, and rolls it back. One that has been tried may
/// have reached the server all the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use = "this only describes it: return it from the handler, with `.into()`"]
pub struct Discard(pub Uuid);

super::super::effects::needs_a_plugin!(NO_PLUGIN; Resend, Discard);
crate::fx::as_effects!(Enqueue, Resend, Discard);

/// A write in the outbox.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outgoing {
    pub(super) id: Uuid,
    /// Boxed, so that it does not make the app's events large.
    pub(super) mutation: Box<Mutation>,
    pub(super) error: Option<HttpError>,
    pub(super) is_refused: bool,
    pub(super) is_stored: bool,
}

/// A blank one, which [`entry`](crate::StoreHandle::entry) asks for.
impl Default for Outgoing {
    fn default() -> Self {
        Self::unstored(Uuid::nil(), Mutation::new(Http::post("")))
    }
}

impl Outgoing {
    pub(super) fn unstored(id: Uuid, mutation: Mutation) -> Self {
        Self { id, mutation: Box::new(mutation), error: None, is_refused: false, is_stored: false }
    }

    /// Its key in the outbox, and its `Idempotency-Key` unless the request has its own.
    pub fn id(&self) -> Uuid {
        self.id
    }

    /// Its request, without the defaults.
    pub fn request(&self) -> &Http {
        &self.mutation.request
    }

    /// What was given to [`Mutation::optimistic`], if that fits a `T`.
    pub fn patch<T: DeserializeOwned>(&self) -> Option<T> {
        self.mutation.patch.as_ref()?.get()
    }

    /// Why it was refused, or why the last attempt has failed.
    pub fn error(&self) -> Option<&HttpError> {
        self.error.as_ref()
    }

    /// Whether the server has refused it for good. It is then rolled back, and stays until
    /// [`Resend`] or [`Discard`].
    pub fn is_refused(&self) -> bool {
        self.is_refused
    }
}
