//! What the debugger and the cards share: moving through a recording, and showing a db.

pub(crate) mod shadow;
mod timeline;
mod tree;

pub(crate) use shadow::show_in_shadow;
pub(crate) use timeline::{Slider, Timeline, Travel};
pub(crate) use tree::Tree;
#[cfg(feature = "devtools")]
pub(crate) use tree::preview;
