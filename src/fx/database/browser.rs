//! Connections and transactions in IndexedDB. One ends as soon as anything but its own requests is awaited.

use std::{cell::RefCell, pin::pin, rc::Rc};

use futures::{
    FutureExt,
    channel::oneshot,
    future::{Either, LocalBoxFuture, Shared, select},
};
use gloo::events::EventListener;
use js_sys::{Object, Reflect};
use wasm_bindgen::{JsCast, JsValue, prelude::wasm_bindgen};
use web_sys::{
    DomException, EventTarget, IdbDatabase, IdbFactory, IdbRequest, IdbRequestReadyState,
    IdbTransaction,
};

use super::{
    Database,
    job::{Answer, Output, Transact},
    requests::Store,
    signals,
};
use crate::{Fx, Reply, page, storage::StorageError, time};

const STORE: &str = "records";
const FORMAT: u32 = 1;

/// Opening waits without a word while another tab holds up a deletion or an upgrade.
const PATIENCE_MILLIS: f64 = 8000.0;

#[wasm_bindgen]
extern "C" {
    type Connection;

    // `web-sys` has the options only behind an unstable flag.
    #[wasm_bindgen(catch, method, js_name = transaction)]
    fn begin(
        this: &Connection,
        store: &str,
        mode: &str,
        options: &Object,
    ) -> Result<IdbTransaction, JsValue>;
}

struct Open {
    connection: IdbDatabase,
    _listener: EventListener,
}

type Opening = Shared<LocalBoxFuture<'static, Result<Rc<Open>, StorageError>>>;

thread_local! {
    static OPEN: RefCell<Vec<(Database, Opening)>> = const { RefCell::new(Vec::new()) };
}

pub(super) fn failure(error: impl Into<JsValue>) -> StorageError {
    let error = error.into();
    match error.dyn_ref().map(DomException::name).as_deref() {
        Some("QuotaExceededError") => StorageError::Full,
        _ => StorageError::Unavailable(page::message_of(&error)),
    }
}

/// Says whether the first of two events has come, and not the second.
async fn either(target: &EventTarget, names: [&'static str; 2]) -> bool {
    let [(first, _first), (second, _second)] = names.map(|name| {
        let (tell, told) = oneshot::channel();
        (told, EventListener::once(target, name, move |_| _ = tell.send(())))
    });
    matches!(select(first, second).await, Either::Left(_))
}

pub(super) async fn result_of(request: &IdbRequest) -> Result<JsValue, StorageError> {
    // It may have ended while a later one was awaited.
    if request.ready_state() == IdbRequestReadyState::Pending {
        either(request, ["success", "error"]).await;
    }
    match request.error().map_err(failure)? {
        None => request.result().map_err(failure),
        Some(error) => Err(failure(error)),
    }
}

async fn connect(factory: &IdbFactory, name: &str) -> Result<IdbDatabase, StorageError> {
    let request = factory.open_with_u32(name, FORMAT).map_err(failure)?;
    let own = request.clone();
    let _upgrade = EventListener::once(&request, "upgradeneeded", move |_| {
        let _ = own.result().and_then(|it| IdbDatabase::from(it).create_object_store(STORE));
    });
    Ok(result_of(&request).await?.into())
}

async fn open(database: Database) -> Result<Rc<Open>, StorageError> {
    let window =
        page::window().ok_or_else(|| StorageError::Unavailable(page::NO_BROWSER.into()))?;
    let factory = window.indexed_db().map_err(failure)?;
    let factory = factory.ok_or_else(|| failure("this browser has no IndexedDB"))?;
    let name = database.full_name();
    let mut connection = connect(&factory, &name).await?;
    // A script that only meant to look at it has made it, with nothing in it.
    if connection.object_store_names().length() == 0 {
        connection.close();
        result_of(&*factory.delete_database(&name).map_err(failure)?).await?;
        connection = connect(&factory, &name).await?;
    }
    let own = connection.clone();
    let _listener = EventListener::new(&connection, "versionchange", move |_| own.close());
    Ok(Rc::new(Open { connection, _listener }))
}

fn opening(database: Database) -> Opening {
    OPEN.with_borrow_mut(|all| {
        if let Some((_, opening)) = all.iter().find(|it| it.0 == database) {
            return opening.clone();
        }
        let opening = open(database).boxed_local().shared();
        // It goes on when nobody waits any more, so as to close when it is asked to.
        wasm_bindgen_futures::spawn_local(opening.clone().map(drop));
        all.push((database, opening.clone()));
        opening
    })
}

/// A connection may have been closed, by the browser or for another tab, and is then made anew.
async fn begin(database: Database, writes: bool) -> Result<IdbTransaction, StorageError> {
    let (options, mut is_first) = (Object::new(), true);
    Reflect::set(&options, &"durability".into(), &"strict".into()).map_err(failure)?;
    loop {
        let opening = opening(database);
        let opened = match select(opening.clone(), pin!(time::sleep(PATIENCE_MILLIS))).await {
            Either::Left((opened, _)) => opened,
            Either::Right(_) => return Err(failure("the database is blocked by another tab")),
        };
        let mode = if writes { "readwrite" } else { "readonly" };
        let begun = opened.and_then(|it| {
            it.connection
                .unchecked_ref::<Connection>()
                .begin(STORE, mode, &options)
                .map_err(failure)
        });
        if begun.is_err() {
            forget(&opening);
        }
        if begun.is_ok() || !std::mem::take(&mut is_first) {
            return begun;
        }
    }
}

fn forget(opening: &Opening) {
    opening.peek().and_then(|it| it.as_ref().ok()).inspect(|it| it.connection.close());
    OPEN.with_borrow_mut(|all| all.retain(|it| !it.1.ptr_eq(opening)));
}

async fn transact(
    Transact(database, job): &Transact,
    reply: &Reply<Output>,
) -> Result<Answer, StorageError> {
    let transaction = begin(*database, job.writes()).await?;
    let store = Store(transaction.object_store(STORE).map_err(failure)?);
    let work = async {
        let answer = job.run_in(&store, &|records| reply.send(Output::Page(records))).await;
        answer.inspect_err(|_| drop(transaction.abort()))
    };
    let (is_committed, answer) =
        futures::future::join(either(&transaction, ["complete", "abort"]), work).await;
    match (transaction.error(), answer) {
        (Some(error), _) => Err(failure(error)),
        (None, Ok(_)) if !is_committed => Err(failure("the database was closed")),
        (None, answer) => answer,
    }
}

impl Fx for Transact {
    type Output = Output;

    async fn run(self, reply: Reply<Self::Output>) {
        if page::window().is_none() {
            return reply
                .send(Output::End(Err(StorageError::Unavailable(page::NO_BROWSER.into()))));
        }
        // On the browser's own microtasks, whatever the store's host, and to its end.
        wasm_bindgen_futures::spawn_local(async move {
            let answer = transact(&self, &reply).await;
            match &answer {
                Ok(Answer::Written(head)) => signals::announce(self.0, self.1.shelf(), *head),
                // Safari can lose a connection without closing it.
                Err(StorageError::Unavailable(_)) => {
                    Some(opening(self.0)).filter(|it| it.peek().is_some()).inspect(forget);
                }
                _ => {}
            }
            reply.send(Output::End(answer));
        });
    }
}
