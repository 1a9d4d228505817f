use std::{cell::RefCell, collections::VecDeque, pin::Pin, rc::Rc};

use js_sys::Function;
use wasm_bindgen::{JsValue, prelude::*};
use web_sys::{MessageChannel, MessagePort};

use super::Host;

type Job = Rc<dyn Fn()>;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_name = queueMicrotask)]
    fn queue_microtask(callback: &Function);
}

/// Tasks go through a message channel: timers are clamped to 4 ms, and to a second in a
/// background tab.
pub(super) struct BrowserHost {
    soon: Jobs,
    later: Jobs,
    sender: MessagePort,
}

/// One JavaScript function that runs the next job, so that scheduling allocates nothing.
struct Jobs {
    queue: Rc<RefCell<VecDeque<Job>>>,
    run_next: Function,
}

impl Jobs {
    fn new() -> Self {
        let queue = Rc::new(RefCell::new(VecDeque::<Rc<dyn Fn()>>::new()));
        let jobs = queue.clone();
        let run_next = Closure::<dyn FnMut(JsValue)>::new(move |_| {
            let job = jobs.borrow_mut().pop_front();
            job.inspect(|job| job());
        });
        // The garbage collector owns it, since a call may still be scheduled when the store goes.
        Self { queue, run_next: run_next.into_js_value().unchecked_into() }
    }
}

impl BrowserHost {
    pub(super) fn new() -> Self {
        let (channel, later) = (MessageChannel::new().unwrap_throw(), Jobs::new());
        channel.port1().set_onmessage(Some(&later.run_next));
        Self { soon: Jobs::new(), later, sender: channel.port2() }
    }
}

impl Drop for BrowserHost {
    fn drop(&mut self) {
        self.sender.close();
    }
}

impl Host for BrowserHost {
    fn soon(&self, job: Rc<dyn Fn()>) {
        self.soon.queue.borrow_mut().push_back(job);
        queue_microtask(&self.soon.run_next);
    }

    fn later(&self, job: Rc<dyn Fn()>) {
        self.later.queue.borrow_mut().push_back(job);
        // Posting fails only for a value that cannot be cloned.
        let _ = self.sender.post_message(&JsValue::UNDEFINED);
    }

    fn spawn(&self, future: Pin<Box<dyn Future<Output = ()>>>) {
        wasm_bindgen_futures::spawn_local(future);
    }
}
