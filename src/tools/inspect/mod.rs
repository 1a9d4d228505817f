//! What the debugger and the cards share: moving through a recording, and showing a db.

mod search;
pub(crate) mod shadow;
pub(crate) mod shape;
pub(crate) mod shaper;
mod timeline;
pub(crate) mod tree;
mod twigs;

pub(crate) use shadow::show_in_shadow;
pub(crate) use timeline::{Slider, Timeline, Travel, paced};
pub(crate) use tree::Tree;
