//! An upload goes by `XMLHttpRequest`, since `fetch` does not say how much it has sent.

use std::{rc::Rc, time::Duration};

use futures::{channel::oneshot, future::LocalBoxFuture};
use gloo::events::EventListener;
use js_sys::Array;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{Event, ProgressEvent, XmlHttpRequest, XmlHttpRequestResponseType};

use super::{
    Body, Credentials, Http, Response, Transfer,
    carrier::{self, Carrier},
    fetch::{self, Attempt, Outcome},
    transfer::Meter,
};
use crate::{Fx, Reply, page};

/// The effect that sends a request with a [large body](Http::file_body), and reports its progress.
/// It gets the defaults, and cancelling it aborts it.
///
/// The request's time limit is for standing still, and not for the whole. One that refuses
/// redirects or omits credentials has neither progress nor a time limit: browsers offer no way.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "this only describes an upload: return it from the handler, with `.then(Event::…)`"]
pub struct Upload(pub Http);

impl Fx for Upload {
    type Output = Transfer<Response>;

    async fn run(self, reply: Reply<Self::Output>) {
        let total = if let Ok(Body::File(file)) = self.0.body() { Some(file.size()) } else { None };
        let sender = Rc::new(Sender(Rc::new(Meter::start(&reply, total))));
        reply.send(Transfer::Done(carrier::perform_by(sender, self.0, &reply).await));
    }

    fn interrupted(&self) -> Option<Self::Output> {
        self.0.interrupted().map(Transfer::Done)
    }

    fn failure(output: &Self::Output) -> Option<String> {
        output.failure()
    }

    fn copy_for_retry(&self) -> Option<Self> {
        Some(self.clone())
    }
}

struct Sender(Rc<Meter<Response>>);

struct AbortOnDrop(XmlHttpRequest);

impl Drop for AbortOnDrop {
    fn drop(&mut self) {
        let _ = self.0.abort();
    }
}

impl Carrier for Sender {
    fn send<'a>(
        &'a self,
        http: &'a Http,
        reply: &'a Reply<Outcome>,
    ) -> LocalBoxFuture<'a, Outcome> {
        Box::pin(async move {
            if http.follows_redirects == Some(false) || http.credentials == Some(Credentials::Omit)
            {
                return fetch::send(&http.clone().timeout(Duration::MAX), reply).await;
            }
            let (attempt, body) = (Attempt::new(http)?, http.body()?);
            let exchange = async {
                self.exchange(http, body, &attempt).await.map_err(|error| attempt.broken(error))?
            };
            self.0.pulse.watch(http.time_limit(), reply, exchange).await
        })
    }
}

impl Sender {
    async fn exchange(
        &self,
        http: &Http,
        body: &Body,
        attempt: &Attempt,
    ) -> Result<Outcome, JsValue> {
        let guard = AbortOnDrop(XmlHttpRequest::new()?);
        let xhr = &guard.0;
        xhr.open(http.method(), &attempt.request.url())?;
        xhr.set_response_type(XmlHttpRequestResponseType::Arraybuffer);
        xhr.set_with_credentials(http.credentials == Some(Credentials::Include));
        for entry in attempt.request.headers().entries() {
            let entry: Array = entry?.unchecked_into();
            let [name, value] =
                [0, 1].map(|index| entry.get(index).as_string().unwrap_or_default());
            // Each sending of a form has a boundary of its own.
            if name != "content-type" || !matches!(body, Body::Multipart(_)) {
                xhr.set_request_header(&name, &value)?;
            }
        }

        let ((end, ended), [sending, reading]) =
            (oneshot::channel(), [(); 2].map(|()| self.0.clone()));
        let note = move |event: &Event| {
            let sent: &ProgressEvent = event.unchecked_ref();
            sending
                .note(sent.loaded() as u64, sent.length_computable().then(|| sent.total() as u64));
        };
        let _listeners = [
            EventListener::new(&xhr.upload()?.into(), "progress", note),
            EventListener::new(xhr, "progress", move |_| reading.pulse.beat_of_transfer()),
            EventListener::once(xhr, "loadend", |_| _ = end.send(())),
        ];
        let content = fetch::content(body)?.map(|(content, _)| content);
        xhr.send_with_opt_blob(content.as_ref().map(JsCast::unchecked_ref))?;
        let _ = ended.await;

        let status = Some(xhr.status()?).filter(|it| *it != 0).ok_or("the upload failed")?;
        let mut response = Response::new(status, page::bytes_of(&xhr.response()?)?);
        for (name, value) in
            xhr.get_all_response_headers()?.lines().flat_map(|it| it.split_once(": "))
        {
            response = response.with_header(name, value);
        }
        Ok(attempt.answered(response, Some(xhr.response_url())))
    }
}
