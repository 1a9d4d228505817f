//! The Redux DevTools extension, when it is there.
//!
//! What it shows has been through JavaScript's numbers. So a jump goes by id to the snapshots in
//! Rust, and each action carries its recorded event as text, for an import to read exactly.

use std::{cell::Cell, rc::Rc};

use js_sys::{Function, JSON, Reflect};
use leptos::prelude::{document, window};
use serde_json::{Map, Value, json};
use wasm_bindgen::{JsCast, JsValue, closure::Closure};

use super::{
    console::from_js,
    session::{Mirror, Session},
};
use crate::{
    recorder::{
        Recordable, RecordingError,
        file::{File, to_value},
        log::{Entry, Log},
    },
    tools::inspect::Travel,
};

pub(super) struct Extension {
    connection: JsValue,
    /// The extension counts actions from 1: the id here that its 0 stands for.
    base_id: Cell<u64>,
}

fn call(target: &JsValue, method: &str, arguments: [&JsValue; 2]) -> Result<JsValue, JsValue> {
    Reflect::get(target, &method.into())?.dyn_into::<Function>()?.call2(
        target,
        arguments[0],
        arguments[1],
    )
}

fn to_js(value: &Value) -> JsValue {
    JSON::parse(&value.to_string()).unwrap_or_default()
}

fn action<A: Recordable>(log: &Log<A>, entry: &Entry<A>) -> Value {
    let name = entry.label.split(['(', ' ', '{']).next();
    let mut action = json!({ "type": name, "event": entry.recorded.event, "recorded": to_value(&*entry.recorded).to_string() });
    if log.entries.front().is_some_and(|first| first.id == entry.id) {
        action["start"] = to_value(&*log.start).to_string().into();
    }
    action
}

impl Extension {
    pub(super) fn connect<A: Recordable>(session: &Rc<Session<A>>, history: usize) {
        // The extension needs the true events for an import, and writes its own file of them.
        let may_export = !session.timeline.recorder.0.has_secrets();
        let features = json!({ "jump": true, "skip": true, "dispatch": true, "export": may_export, "import": "custom" });
        let options = to_js(
            &json!({ "name": document().title(), "maxAge": history.saturating_add(1), "features": features }),
        );
        let extension = Reflect::get(&window(), &"__REDUX_DEVTOOLS_EXTENSION__".into());
        let Ok(connection) =
            extension.and_then(|it| call(&it, "connect", [&options, &JsValue::UNDEFINED]))
        else {
            return;
        };
        let extension = Rc::new(Self { connection, base_id: Cell::new(0) });
        session.mirror.get_or_init(|| extension.clone()).send_all(session);

        let (session, own) = (Rc::downgrade(session), Rc::downgrade(&extension));
        let listener = Closure::<dyn Fn(JsValue)>::new(move |message| {
            let (Some(session), Ok(message)) = (session.upgrade(), from_js::<Value>(&message))
            else {
                return;
            };
            if let Some(Err(error)) = own.upgrade().map(|it| it.obey(&session, &message)) {
                session.tell(format!("Redux DevTools: {error}."));
            }
        });
        extension.call("subscribe", &listener.into_js_value(), &JsValue::UNDEFINED);
    }

    fn obey<A: Recordable>(
        &self,
        session: &Session<A>,
        message: &Value,
    ) -> Result<(), RecordingError> {
        let payload = &message["payload"];
        let id = ["actionId", "id", "index"].iter().find_map(|name| payload[name].as_u64());
        let id = id.map(|id| id.saturating_add(self.base_id.get()));
        match (
            message["type"].as_str().unwrap_or_default(),
            payload["type"].as_str().unwrap_or_default(),
            id,
        ) {
            ("DISPATCH", "JUMP_TO_STATE" | "JUMP_TO_ACTION", Some(id)) => {
                session.timeline.jump(
                    session.timeline.log(|log| log.entries.partition_point(|entry| entry.id <= id)),
                );
            }
            ("DISPATCH", "TOGGLE_ACTION", Some(id)) => session.toggle(id),
            ("DISPATCH", "COMMIT", _) => session.commit(),
            ("DISPATCH", "RESET", _) => session.reset(),
            ("DISPATCH", "ROLLBACK", _) => session.roll_back(),
            ("DISPATCH", "IMPORT_STATE", _) => {
                session.import(recording(&payload["nextLiftedState"])?)?
            }
            ("ACTION", ..) => {
                let event = crate::json::decode(payload.as_str().unwrap_or_default().as_bytes());
                let event = event.map_err(RecordingError::DoesNotFit)?;
                session.timeline.store().inspect(|store| store.dispatch(event));
            }
            _ => {}
        }
        Ok(())
    }

    /// The app does not depend on the extension working.
    fn call(&self, method: &str, first: &JsValue, second: &JsValue) {
        let _ = call(&self.connection, method, [first, second]);
    }
}

impl<A: Recordable> Mirror<A> for Extension {
    fn send_last(&self, session: &Session<A>) {
        let last = session
            .timeline
            .log(|log| log.entries.back().map(|it| (action(log, it), to_value(&*it.after))));
        last.inspect(|(action, state)| self.call("send", &to_js(action), &to_js(state)));
    }

    /// The extension must get `init` before anything else.
    fn send_all(&self, session: &Session<A>) {
        let lifted = session.timeline.log(|log| {
            self.base_id.set(log.last_id - log.entries.len() as u64);
            let actions = log.entries.iter().map(|entry| action(log, entry));
            let actions = [json!({ "type": "@@INIT" })].into_iter().chain(actions).enumerate();
            let by_id = actions.map(|(id, action)| (id.to_string(), json!({ "type": "PERFORM_ACTION", "action": action, "timestamp": 0 })));
            let ids = 0..=log.entries.len();
            json!({
                "actionsById": by_id.collect::<Map<_, _>>(),
                "computedStates": ids.clone().map(|id| json!({ "state": to_value(&**log.db_at(id)) })).collect::<Value>(),
                "stagedActionIds": ids.clone().collect::<Value>(),
                "skippedActionIds": ids.skip(1).filter(|id| log.entries[id - 1].is_off).collect::<Value>(),
                "currentStateIndex": log.entries.len(),
                "nextActionId": log.entries.len() + 1,
            })
        });
        self.call("init", &to_js(&lifted["computedStates"][0]["state"]), &JsValue::UNDEFINED);
        if lifted["currentStateIndex"] != 0 {
            self.call("send", &JsValue::NULL, &to_js(&lifted));
        }
    }
}

fn recording(lifted: &Value) -> Result<File, RecordingError> {
    let foreign = || RecordingError::NotARecording("its actions are not from Domino".to_owned());
    let ids = lifted["stagedActionIds"].as_array().ok_or_else(foreign)?;
    let action = |id: &Value| &lifted["actionsById"][id.to_string()]["action"];
    let exact_start =
        ids.get(1).and_then(|id| serde_json::from_str(action(id)["start"].as_str()?).ok());
    let kept = ids
        .iter()
        .skip(1)
        .filter(|id| lifted["skippedActionIds"].as_array().is_none_or(|off| !off.contains(id)));
    let events = kept.map(|id| serde_json::from_str(action(id)["recorded"].as_str()?).ok());
    let start = exact_start.unwrap_or_else(|| lifted["computedStates"][0]["state"].clone());
    Ok(File::new(start, events.collect::<Option<_>>().ok_or_else(foreign)?))
}
