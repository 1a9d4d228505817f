//! The re-frame architecture for Leptos.
//!
//! ```text
//! view ─dispatch→ queue → handler → effects → app-db → subscriptions → view
//! ```
//!
//! | step | start at |
//! |---|---|
//! | one db, and a pure handler for its events | [`App`], [`Coeffects`] |
//! | effects as data | [`Effects`], [`Fx`], [`time`], [`http`], [`history`], [`storage`] |
//! | subscriptions as plain functions | [`Subscription`], [`Query`], [`Table`] |
//! | the store | [`Store::builder`], [`interceptor`], [`Plugin`] |
//! | views | [`use_store`], [`Sub`], [`Each`], [`IfSome`] |
//! | tests | [`testing`] |
//!
//! `use leptos_domino::prelude::*` brings in these and Leptos's own prelude.

#![warn(missing_docs)]

#[cfg(feature = "cache")]
pub mod cache;
#[cfg(feature = "cards")]
pub mod cards;
mod compose;
#[cfg(feature = "devtools")]
pub mod devtools;
mod event;
#[cfg(feature = "fields")]
pub mod fields;
#[cfg(feature = "form")]
pub mod form;
mod fx;
#[cfg(any(feature = "devtools", feature = "cards"))]
mod inspect;
#[cfg(feature = "js")]
pub mod js;
pub mod json;
#[cfg(feature = "notifications")]
pub mod notifications;
#[cfg(feature = "persist")]
pub mod persist;
mod platform;
#[cfg(any(feature = "recorder", feature = "devtools", feature = "cards"))]
pub mod recorder;
#[cfg(feature = "remote")]
pub mod remote;
#[cfg(feature = "router")]
pub mod router;
mod store;
mod subscription;
pub mod testing;
#[cfg(feature = "undo")]
pub mod undo;
pub mod url;
mod view;

#[cfg(any(feature = "recorder", feature = "devtools", feature = "cards"))]
#[doc(hidden)]
pub use self::event::Tape;
pub use leptos;
pub use uuid::Uuid;

pub use self::{
    compose::{Child, ChildTable, OptionalChild, flow},
    event::{
        App, Coeffects, Cofx, Effects, EventName, Fx, Key, NewUuid, Now, Outputs, Random, Reply,
        Timestamp, interceptor,
    },
    fx::{Async, history, http, page, storage, time},
    store::{
        Builder, Change, Dispatcher, Host, ManualHost, Plugin, Replacement, Store, StoreError,
        WeakStore,
    },
    subscription::{
        Eval, Listener, Query, Reader, Select, Subscription, SubscriptionInfo, SubscriptionWith,
        Table, Value, is_pending, pending_keys, table,
    },
    view::{
        Binding, Each, EachProps, IfSome, IfSomeProps, IntoSub, StoreHandle, Sub, focus, use_store,
    },
};

/// What most files of an app need, with all of `leptos::prelude`.
pub mod prelude {
    #[doc(no_inline)]
    pub use std::time::Duration;

    #[doc(no_inline)]
    pub use leptos::prelude::*;

    #[cfg(feature = "fields")]
    #[doc(no_inline)]
    pub use crate::fields::{Fields, Lens};
    #[cfg(feature = "router")]
    #[doc(no_inline)]
    pub use crate::router::{Navigate, Navigation, Route, Router};
    #[doc(no_inline)]
    pub use crate::{
        App, Child, ChildTable, Coeffects, Cofx, Each, Effects, Eval, Fx, IfSome, OptionalChild,
        Query, Reply, Store, StoreHandle, Sub, Subscription, SubscriptionWith, Table, Timestamp,
        Uuid, child, focus,
        http::{Http, HttpError},
        interceptor::Interceptor,
        is_pending,
        storage::Stored,
        use_store,
    };
}
