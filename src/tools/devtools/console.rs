//! `window.domino`, for the browser's console.

use std::rc::Rc;

use js_sys::{Error, JSON, Object, Reflect};
use leptos::prelude::window;
use serde::de::DeserializeOwned;
use wasm_bindgen::{JsValue, closure::Closure};

use super::session::Session;
use crate::{
    json,
    recorder::{Recordable, file::to_value},
    tools::inspect::Travel,
};

type Outcome = Result<JsValue, JsValue>;

pub(super) fn from_js<T: DeserializeOwned>(value: &JsValue) -> Result<T, JsValue> {
    let text = JSON::stringify(value)?.as_string().unwrap_or_default();
    json::decode(text.as_bytes()).map_err(|error| Error::new(&error.to_string()).into())
}

pub(super) fn expose<A: Recordable>(session: &Rc<Session<A>>) {
    let object = Object::new();
    let add = |name: &str, method: fn(&Session<A>, JsValue) -> Outcome| {
        let session = Rc::downgrade(session);
        let call =
            move |argument| method(&*session.upgrade().ok_or("the store is gone")?, argument);
        let _ = Reflect::set(
            &object,
            &name.into(),
            &Closure::<dyn Fn(JsValue) -> Outcome>::new(call).into_js_value(),
        );
    };
    add("db", |session, _| {
        let moment = session.timeline.moment();
        JSON::parse(&session.timeline.log(|log| to_value(&**log.db_at(moment))).to_string())
    });
    add("dispatch", |session, event| {
        let event = from_js(&event)?;
        if session.timeline.is_in_past() {
            session.timeline.jump(usize::MAX);
        }
        session.timeline.store().inspect(|store| store.dispatch_sync(event));
        Ok(JsValue::UNDEFINED)
    });
    add("replaceDb", |session, db| {
        session.restart(Rc::new(from_js(&db)?));
        Ok(JsValue::UNDEFINED)
    });
    let _ = Reflect::set(&window(), &"domino".into(), &object);
}
