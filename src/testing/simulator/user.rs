//! What a user does that reaches the app through a source: keys, scrolling, the window, a dialog.

use std::any::Any;

use super::{Dice, world::World};
use crate::{
    browser::{Modal, Shortcut, WindowSize},
    testing::sources::{Source, of},
};

impl World<'_> {
    /// Now and then, if any runs. Says whether it did.
    pub(super) fn use_a_source(&mut self, tab: usize, dice: &mut Dice) -> bool {
        let page = self.tabs[tab].page.clone();
        let mut running = page.sources.running();
        let is_modal = |source: &Source| of::<Modal>(source).is_some();
        if running.iter().any(is_modal) {
            running.retain(|it| of::<Shortcut>(it).is_none_or(|keys| keys.within.is_some()));
        }
        let is_due = !running.is_empty() && dice.below(4) == 3;
        let Some(source) = is_due.then(|| dice.pick(running)).flatten() else { return false };
        let (what, output): (_, Box<dyn Any>) = if let Some(shortcut) = of::<Shortcut>(&source) {
            (format!("the user presses {}", shortcut.keys), Box::new(()))
        } else if is_modal(&source) {
            page.sources.end(&source);
            (format!("the user closes {:?}", source.0), Box::new(String::new()))
        } else if of::<WindowSize>(&source).is_some() {
            let size: (u32, u32) = dice.one_of([(1280, 800), (360, 640), (2560, 1440), (0, 0)]);
            (format!("the window becomes {size:?}"), Box::new(size))
        } else {
            let holds = dice.one_of([true, false]);
            (format!("{:?} becomes {holds}", source.0), Box::new(holds))
        };
        self.tell(tab, what);
        page.sources.remember(&*source.0, &*output);
        source.1.send(output);
        true
    }
}
