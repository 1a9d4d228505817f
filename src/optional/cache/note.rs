use crate::{
    Fx, Reply,
    http::{HttpError, Response},
};

pub(super) type Outcome = Result<Response, HttpError>;

/// From the cache's handler to its plugin. A number other than an id is the cache's clock.
#[derive(Debug)]
pub(super) enum Note {
    Ended(u64, Outcome),
    FetchFailed(u64),
    Invalidated(u64),
    Cleared(u64),
}

impl Fx for Note {
    type Output = ();

    async fn run(self, _: Reply<()>) {}
}
