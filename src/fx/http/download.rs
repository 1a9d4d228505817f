//! A download's bytes go from the network to a blob, and are only counted on their way.

use std::{cell::RefCell, rc::Rc};

use futures::future::LocalBoxFuture;
use js_sys::Uint8Array;
use wasm_bindgen::{JsCast, JsValue, closure::Closure};
use wasm_bindgen_futures::JsFuture;
use web_sys::{
    Blob, ReadableWritablePair, TransformStream, TransformStreamDefaultController, Transformer,
};

use super::{
    Http, Transfer,
    carrier::{self, Carrier},
    fetch::{Attempt, Outcome},
    file_name::name_of,
    transfer::Meter,
};
use crate::{Fx, Reply, browser::File};

/// The effect that fetches a reply of any size as a [`File`], and reports its progress. It gets the
/// defaults, and cancelling it aborts it. Hand the file to [`SaveFile`](crate::browser::SaveFile).
///
/// The name is that in `Content-Disposition`, or else the end of the URL's path. The request's time
/// limit is for standing still, and not for the whole.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "this only describes a download: return it from the handler, with `.then(Event::…)`"]
pub struct Download(pub Http);

impl Fx for Download {
    type Output = Transfer<File>;

    async fn run(self, reply: Reply<Self::Output>) {
        let meter = Rc::new(Meter::start(&reply, None));
        let (receiver, url) = (Rc::new(Receiver(meter, RefCell::default())), self.0.url.clone());
        let outcome = carrier::perform_by(receiver.clone(), self.0, &reply).await;
        reply.send(Transfer::Done(outcome.map(|response| {
            let name = name_of(&response, &url);
            let content_type = response.header("content-type").unwrap_or_default().to_owned();
            match receiver.1.take() {
                Some(blob) => File::held(name, blob),
                // A fake has answered.
                None => File::new(name, content_type, response.into_bytes()),
            }
        })));
    }

    fn interrupted(&self) -> Option<Self::Output> {
        self.0.interrupted()?.err().map(|error| Transfer::Done(Err(error)))
    }

    fn failure(output: &Self::Output) -> Option<String> {
        output.failure()
    }

    fn copy_for_retry(&self) -> Option<Self> {
        Some(self.clone())
    }
}

struct Receiver(Rc<Meter<File>>, RefCell<Option<Blob>>);

impl Carrier for Receiver {
    fn send<'a>(
        &'a self,
        http: &'a Http,
        reply: &'a Reply<Outcome>,
    ) -> LocalBoxFuture<'a, Outcome> {
        Box::pin(self.0.pulse.watch(http.time_limit(), reply, async {
            let attempt = Attempt::new(http)?;
            let head = attempt.open().await?;
            self.0.pulse.beat();
            if !head.ok() {
                return attempt.read(&head).await;
            }
            self.1.replace(Some(self.receive(&head).await.map_err(|it| attempt.broken(it))?));
            attempt.with_body(&head, Vec::new())
        }))
    }
}

impl Receiver {
    async fn receive(&self, head: &web_sys::Response) -> Result<Blob, JsValue> {
        let header = |name| head.headers().get(name).ok().flatten();
        // The length is that of what is sent, which may be compressed.
        let length = header("content-length").filter(|_| header("content-encoding").is_none());
        let total: Option<u64> = length.and_then(|length| length.parse().ok());
        // Weak, since the stream may outlast a download that is cancelled.
        let (meter, mut done) = (Rc::downgrade(&self.0), 0);
        let count = move |chunk: Uint8Array, onward: TransformStreamDefaultController| {
            done += u64::from(chunk.length());
            meter.upgrade().inspect(|meter| meter.note(done, total.filter(|total| *total >= done)));
            let _ = onward.enqueue_with_chunk(&chunk);
        };
        let transformer = Transformer::new();
        transformer.set_transform(&Closure::<dyn FnMut(_, _)>::new(count).into_js_value().into());
        let counter: ReadableWritablePair =
            TransformStream::new_with_transformer(&transformer)?.unchecked_into();
        let body = head.body().map(|body| body.pipe_through(&counter));
        let counted = web_sys::Response::new_with_opt_readable_stream(body.as_ref())?;
        counted.headers().set("content-type", &header("content-type").unwrap_or_default())?;
        Ok(JsFuture::from(counted.blob()?).await?.unchecked_into())
    }
}
