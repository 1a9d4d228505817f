//! The re-frame architecture for Leptos.
//!
//! ```text
//! view ─dispatch→ queue → handler → effects → app-db → subscriptions → view
//! ```
//!
//! | step | start at |
//! |---|---|
//! | one db, and a pure handler for its events | [`App`], [`Coeffects`] |
//! | effects as data | [`Effects`], [`Fx`], [`time`], [`http`], [`history`], [`storage`], [`browser`] |
//! | subscriptions as plain functions | [`Subscription`], [`Query`], [`Table`], [`live`] |
//! | the store | [`Store::builder`], [`interceptor`], [`Plugin`] |
//! | views | [`use_store`], [`Sub`], [`Each`], [`IfSome`], [`switch_view!`], [`virtual_list`], [`sortable`] |
//! | tests | [`testing`] |
//!
//! `use leptos_domino::prelude::*` brings in these and Leptos's own prelude.

#![warn(missing_docs)]

// The layers, from the bottom, as README.md beside this file lists them.

// What the loop runs on.
mod platform;

// The loop, which knows nothing of Leptos or the DOM.
pub mod table;

mod effect;

mod event;

mod subscription;

mod store;

// What every app has.
mod fx;

mod view;

mod compose;

// What an app chooses, by cargo features.
mod optional;

#[cfg(feature = "_tools")]
mod tools;

// The test kit, which runs any of these.
pub mod testing;

pub use leptos;
/// A view for each arm of a `match` on a [`Sub`], such as the route.
///
/// The view is built anew when another arm matches, however deep the patterns look. While the same
/// one does it stays, with its focus and scroll, and each name that its pattern binds is a `Sub`. So
/// nested routes keep their layout. In a guard the names are plain references.
///
/// ```
/// use leptos_domino::{prelude::*, switch_view};
///
/// #[derive(Clone, PartialEq)]
/// enum Job {
///     Sent(u8),
///     Done(String),
/// }
///
/// #[component]
/// fn Status(job: Sub<Option<Job>>) -> impl IntoView {
///     switch_view!(match job {
///         None => "Idle",
///         Some(Job::Sent(percent)) if *percent >= 100 => "Nearly there",
///         Some(Job::Sent(percent)) => view! { <progress max="100" value=percent /> },
///         Some(Job::Done(name)) => view! { <p>"Saved " {name}</p> },
///     })
/// }
/// ```
pub use leptos_domino_macros::switch_view;
pub use uuid::Uuid;

#[cfg(feature = "_database")]
pub use self::fx::database;
#[cfg(feature = "brake")]
pub use self::optional::brake;
#[cfg(feature = "cache")]
pub use self::optional::cache;
#[cfg(feature = "fields")]
pub use self::optional::fields;
#[cfg(feature = "form")]
pub use self::optional::form;
#[cfg(feature = "js")]
pub use self::optional::js;
#[cfg(feature = "notifications")]
pub use self::optional::notifications;
#[cfg(feature = "persist")]
pub use self::optional::persist;
#[cfg(feature = "remote")]
pub use self::optional::remote;
#[cfg(feature = "router")]
pub use self::optional::router;
#[cfg(feature = "_snapshots")]
pub use self::optional::ssr;
#[cfg(feature = "undo")]
pub use self::optional::undo;
#[cfg(feature = "cards")]
pub use self::tools::cards;
#[cfg(feature = "devtools")]
pub use self::tools::devtools;
#[cfg(feature = "_tools")]
pub use self::tools::recorder;
#[cfg(feature = "_tools")]
#[doc(hidden)]
pub use self::tools::recorder::tape::Tape;
pub use self::{
    compose::{Child, ChildTable, OptionalChild, flow},
    effect::{Coeffects, Cofx, Effects, Fx, Key, NewUuid, Now, Outputs, Random, Reply, Timestamp},
    event::{App, EventName, interceptor},
    fx::{Async, browser, history, http, json, page, storage, time, url},
    platform::{Host, ManualHost},
    store::{
        Builder, Change, Dispatcher, Plugin, Replacement, Store, StoreError, WeakStore, plugin,
    },
    subscription::{
        Eval, Listener, Query, Reader, Select, Subscription, SubscriptionInfo, SubscriptionWith,
        is_pending, live, pending_keys,
    },
    table::{Table, value::Value},
    view::{
        Binding, Each, EachProps, IfSome, IfSomeProps, IntoSub, StoreHandle, Sub, focus, sortable,
        use_store, virtual_list,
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
