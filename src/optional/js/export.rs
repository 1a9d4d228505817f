//! The object that JavaScript gets.

use std::{
    cell::{Cell, RefCell},
    rc::Rc,
};

use js_sys::{Error, Function, Object, Reflect};
use serde::{Serialize, de::DeserializeOwned};
use wasm_bindgen::{JsCast, JsValue, closure::Closure};

use super::{action, redux::Redux, state::State};
use crate::{App, Builder, Reader, Store, StoreError, page};

/// Beyond this, an action waits in the queue: a stack overflow would leave the store broken.
const DEEPEST: u32 = 50;

type Outcome = Result<JsValue, JsValue>;

/// The garbage collector owns the closure.
fn function(body: impl Fn(JsValue) -> Outcome + 'static) -> JsValue {
    Closure::<dyn Fn(JsValue) -> Outcome>::new(body).into_js_value()
}

fn error(message: &str) -> JsValue {
    Error::new(&format!("Domino: {message}")).into()
}

struct Bridge<A: App> {
    store: Store<A>,
    redux: Rc<Redux>,
    json: Reader<Result<String, String>>,
    state: RefCell<State>,
    /// How many dispatches are under way, each from a subscriber that the last has called.
    depth: Cell<u32>,
}

impl<A: App<Event: DeserializeOwned> + Serialize> Bridge<A> {
    fn get_state(&self) -> Outcome {
        let json = self.json.get();
        let json =
            json.as_deref().map_err(|why| error(&format!("the db has no JSON form: {why}")))?;
        self.state.borrow_mut().of(json)
    }

    /// As in Redux, the state has changed by the time this returns.
    fn dispatch(&self, action: JsValue) -> Outcome {
        self.store.dispatch(action::to_event(&action).map_err(|why| error(&why))?);
        let depth = self.depth.get();
        if depth < DEEPEST {
            self.depth.set(depth + 1);
            self.store.drain();
            self.depth.set(depth);
        }
        Ok(action)
    }

    fn subscribe(&self, listener: JsValue) -> Outcome {
        let listener: Function =
            listener.dyn_into().map_err(|_| error("`subscribe` takes a function"))?;
        let (store, is_subscribed) = (self.store.downgrade(), Rc::new(Cell::new(true)));
        let is_due = is_subscribed.clone();
        let listening = self.json.on_change(move || {
            let Some(store) = store.upgrade() else { return };
            let (listener, is_due, own) = (listener.clone(), is_due.clone(), store.clone());
            // Outside the loop, so that what it dispatches is handled at once.
            store.when_free(move || {
                if let Some(Err(thrown)) = is_due.get().then(|| listener.call0(&JsValue::UNDEFINED))
                {
                    let source = "a JavaScript subscriber".into();
                    own.report(StoreError::Failed { source, message: page::message_of(&thrown) });
                }
            });
        });
        // Never dropped with the closure: a subscriber stays even if nobody keeps its `unsubscribe`.
        let listening = std::mem::ManuallyDrop::new(RefCell::new(Some(listening)));
        Ok(function(move |_| {
            is_subscribed.set(false);
            listening.take();
            Ok(JsValue::UNDEFINED)
        }))
    }

    /// `api => next => action => …`
    fn middleware(self: &Rc<Self>, api: JsValue) -> Outcome {
        self.redux.api.replace(Some(api));
        let bridge = self.clone();
        Ok(function(move |next| {
            let (bridge, next) = (bridge.clone(), next.dyn_into::<Function>()?);
            Ok(function(move |action| match action::known_type::<A::Event>(&action) {
                Some(_) if !bridge.redux.is_ours(&action) => bridge.dispatch(action),
                _ => next.call1(&JsValue::UNDEFINED, &action),
            }))
        }))
    }
}

impl<A: App<Event: DeserializeOwned> + Serialize> Builder<A> {
    /// Starts the store, and makes the object for JavaScript: see [`js`](crate::js). The events
    /// must be an enum in serde's default form. The object keeps the store running.
    pub fn start_for_js(self) -> (Store<A>, Object) {
        let redux = Rc::new(Redux::default());
        let store = redux.install(self).start();
        let json = store.select(|db| serde_json::to_string(db).map_err(|error| error.to_string()));
        let (state, depth) = Default::default();
        let bridge = Rc::new(Bridge { store: store.clone(), redux, json, state, depth });

        let object = Object::new();
        let add = |name: &str, method: fn(&Rc<Bridge<A>>, JsValue) -> Outcome| {
            let bridge = bridge.clone();
            let _ = Reflect::set(
                &object,
                &name.into(),
                &function(move |argument| method(&bridge, argument)),
            );
        };
        add("getState", |bridge, _| bridge.get_state());
        add("dispatch", |bridge, action| bridge.dispatch(action));
        add("subscribe", |bridge, listener| bridge.subscribe(listener));
        add("middleware", Bridge::middleware);
        (store, object)
    }
}
