//! Lets a built-in effect take a key or a delay without `Effects::from`.
//!
//! These are not methods of `Fx`: one that takes `self` there would be chosen ahead of an app's own
//! `delay(&self)` or `latest(&self)`, and break that app.

macro_rules! as_effects {
    ($($fx:ty $([$key_type:ident])?),* $(,)?) => {$(
        /// As on [`Effects`](crate::Effects), for an effect that asks for no event.
        impl$(<$key_type: std::fmt::Debug + 'static>)? $fx {
            crate::fx::methods! {
                and(other: impl Into<crate::Effects<E>>),
                keyed(key: impl Into<crate::Key>),
                latest(key: impl Into<crate::Key>),
                unless_pending(key: impl Into<crate::Key>),
                when_idle(key: impl Into<crate::Key>),
                debounce(key: impl Into<crate::Key>, quiet: std::time::Duration),
                throttle(key: impl Into<crate::Key>, period: std::time::Duration),
                delay(wait: std::time::Duration),
                after_paint()
            }
        }
    )*};
}

macro_rules! methods {
    ($($name:ident($($argument:ident: $type:ty),*)),*) => {$(
        #[doc = concat!("See [`Effects::", stringify!($name), "`](crate::Effects::", stringify!($name), ").")]
        pub fn $name<E>(self, $($argument: $type),*) -> crate::Effects<E> {
            crate::Effects::from(self).$name($($argument),*)
        }
    )*};
}

pub(crate) use {as_effects, methods};

as_effects!(
    super::browser::CopyText,
    super::browser::Focus,
    super::browser::Modal,
    super::browser::SaveFile,
    super::browser::ScrollIntoView,
    super::history::History,
    super::http::Http,
    super::page::ConfirmUnload,
    super::page::CookieWrite,
    super::page::Header,
    super::page::Meta,
    super::page::Status,
    super::storage::StorageWrite,
);
