//! What looks into a running app. All of it stands on the recorder.

#[cfg(feature = "cards")]
pub mod cards;
#[cfg(feature = "devtools")]
pub mod devtools;
#[cfg(any(feature = "devtools", feature = "cards"))]
mod inspect;
pub mod recorder;
