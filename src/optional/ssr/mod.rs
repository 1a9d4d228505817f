//! Pages that a server renders (feature `ssr`) and a browser goes on from (feature `hydrate`).
//!
//! The app starts twice. On the server it runs its loads, and the parts of the db that [`Hydration`]
//! names are rendered and sent. In the browser it starts as always, but with its effects held back.
//! Then those parts take the place of its own, the effects that the server has seen to are dropped,
//! and the rest begin. So what is running never has to be sent, and a handler needs no `if`.
//!
//! | where | start at |
//! |---|---|
//! | the store of both sides | [`Hydration`] |
//! | the server, a static site, a test | `Site` |
//! | the browser | [`Builder::hydrate`](crate::Builder::hydrate) |
//! | a component of a `leptos_axum` app | [`embed`] |

mod browser;
mod embed;
mod holder;
mod hydration;
#[cfg(all(feature = "ssr", not(target_arch = "wasm32")))]
pub(crate) mod server;
mod snapshot;
pub(crate) mod takeover;
mod tether;

pub use embed::embed;
pub use hydration::Hydration;
#[cfg(all(feature = "ssr", not(target_arch = "wasm32")))]
pub use server::Site;
pub(crate) use snapshot::Snapshot;
