//! From a handler to the Redux store.

use std::{
    cell::{OnceCell, RefCell},
    rc::Rc,
};

use js_sys::{Function, JSON, Object, Reflect, WeakSet};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Value, json};
use wasm_bindgen::{JsCast, JsValue};

use super::action::to_json;
use crate::{App, Builder, Coeffects, Cofx, Fx, Reply, json, page, plugin::share};

const NOT_CONNECTED: &str =
    "no Redux store is connected: start with `start_for_js`, and apply its `middleware`";

/// The coeffect for a part of Redux's state, named by a path with dots: `"cart.items"`. An empty
/// path is the whole state. It yields JSON text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReduxState(String);

impl ReduxState {
    /// The part at `path`.
    pub fn at(path: impl Into<String>) -> Self {
        Self(path.into())
    }

    /// Reads and decodes the part. One that is missing is `null`.
    pub fn get<T: DeserializeOwned>(self, cx: &Coeffects) -> Result<T, String> {
        let path = self.0.clone();
        json::decode(cx.get(self)?.as_bytes())
            .map_err(|error| format!("Redux's `{path}` is not as expected: {error}"))
    }
}

impl Cofx for ReduxState {
    type Value = Result<String, String>;

    fn read(&self) -> Self::Value {
        Err(NOT_CONNECTED.to_owned())
    }
}

/// The effect that dispatches an action to Redux. It never comes back to Domino, even if Domino
/// has an event of that name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "this only describes an action: return it from the handler, with `.into()`"]
pub struct ReduxAction(Result<Value, String>);

impl ReduxAction {
    /// The action `{type: name, payload}`.
    pub fn new(name: &str, payload: impl Serialize) -> Self {
        let payload = serde_json::to_value(payload).map_err(|error| error.to_string());
        Self(payload.map(|payload| json!({ "type": name, "payload": payload })))
    }
}

impl Fx for ReduxAction {
    type Output = Result<(), String>;

    async fn run(self, reply: Reply<Self::Output>) {
        reply.send(Err(NOT_CONNECTED.to_owned()));
    }

    fn failure(output: &Self::Output) -> Option<String> {
        output.clone().err()
    }

    fn copy_for_retry(&self) -> Option<Self> {
        Some(self.clone())
    }
}

/// The Redux store, once the middleware has been applied to it.
#[derive(Default)]
pub(super) struct Redux {
    pub(super) api: RefCell<Option<JsValue>>,
    sent: OnceCell<WeakSet>,
}

impl Redux {
    pub(super) fn install<A: App>(self: &Rc<Self>, builder: Builder<A>) -> Builder<A> {
        let redux = self.clone();
        builder
            .reg_cofx(share!(redux, move |ReduxState(path)| {
                redux.state(path).map_err(|error| page::message_of(&error))
            }))
            .reg_fx(async move |ReduxAction(action), reply| {
                reply.send(action.and_then(|action| {
                    redux.send(&action).map_err(|error| page::message_of(&error))
                }));
            })
    }

    pub(super) fn is_ours(&self, action: &JsValue) -> bool {
        self.sent
            .get()
            .zip(action.dyn_ref::<Object>())
            .is_some_and(|(sent, action)| sent.has(action))
    }

    fn call(&self, method: &str, argument: &JsValue) -> Result<JsValue, JsValue> {
        let api = self.api.borrow().clone().ok_or(NOT_CONNECTED)?;
        Reflect::get(&api, &method.into())?.dyn_into::<Function>()?.call1(&api, argument)
    }

    fn state(&self, path: &str) -> Result<String, JsValue> {
        let names = path.split('.').filter(|name| !name.is_empty());
        let state = self.call("getState", &JsValue::UNDEFINED)?;
        to_json(
            &names.fold(state, |part, name| Reflect::get(&part, &name.into()).unwrap_or_default()),
        )
    }

    fn send(&self, action: &Value) -> Result<(), JsValue> {
        let action = JSON::parse(&action.to_string())?;
        self.sent.get_or_init(WeakSet::new).add(action.unchecked_ref());
        self.call("dispatch", &action).map(drop)
    }
}
