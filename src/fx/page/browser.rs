use gloo::events::{EventListener, EventListenerOptions};

use super::{ConfirmUnload, PageEvent, PageEvents};
use crate::{Fx, Reply, page};

impl Fx for PageEvents {
    type Output = PageEvent;

    async fn run(self, reply: Reply<PageEvent>) {
        let Some(window) = page::window() else { return };
        let listen = |name| {
            let (reply, document) = (reply.clone(), window.document());
            EventListener::new(&window, name, move |_| {
                reply.send(match name {
                    "online" => PageEvent::Online,
                    "offline" => PageEvent::Offline,
                    "pagehide" => PageEvent::Hidden,
                    _ if document.as_ref().is_some_and(|it| it.hidden()) => PageEvent::Hidden,
                    _ => PageEvent::Shown,
                });
            })
        };
        let _listeners = ["online", "offline", "pagehide", "visibilitychange", "focus"].map(listen);
        std::future::pending().await
    }
}

impl Fx for ConfirmUnload {
    type Output = ();

    async fn run(self, _reply: Reply<()>) {
        let Some(window) = page::window() else { return };
        let options = EventListenerOptions::enable_prevent_default();
        let _listener =
            EventListener::new_with_options(&window, "beforeunload", options, |event| {
                event.prevent_default()
            });
        std::future::pending().await
    }
}
