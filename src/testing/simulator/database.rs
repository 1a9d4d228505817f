//! IndexedDB in a simulation. It shares the fate of local storage, and is sometimes slow.

use super::{step::Kind, world::World};

#[cfg(feature = "_database")]
mod real {
    use std::{any::Any, rc::Rc};

    use super::{super::outside::Page, *};
    use crate::{
        database::job::Transact,
        effect::{AnyFx, LocalFuture, ReplySink},
    };

    impl Page {
        pub(in super::super) fn use_database(
            &self,
            fx: Box<dyn AnyFx>,
            sink: Rc<dyn ReplySink>,
        ) -> LocalFuture {
            let memory = &self.outside.memory;
            if self.is_unloaded.get() {
                return Box::pin(async {});
            } else if let Some(Transact(_, job)) = (&*fx as &dyn Any).downcast_ref() {
                memory.is_slow.set(self.seed().is_multiple_of(3));
                if job.writes() {
                    self.outside
                        .count(self.tab, || ("the database".to_owned(), format!("{job:?}")));
                }
            }
            memory.perform(fx, sink)
        }
    }

    impl World<'_> {
        pub(in super::super) fn move_database(&mut self) {
            self.outside
                .memory
                .step()
                .inspect(|what| self.story.tell(format!("the database {what}")));
        }

        pub(in super::super) fn upset_database(&self, kind: Kind) {
            let memory = &self.outside.memory;
            match kind {
                Kind::FillStorage => memory.quota.set(Some(memory.size())),
                Kind::BlockStorage => memory.is_blocked.set(true),
                _ => {
                    memory.quota.take();
                    memory.is_blocked.take();
                }
            }
        }
    }
}

#[cfg(not(feature = "_database"))]
impl World<'_> {
    pub(super) fn move_database(&mut self) {}

    pub(super) fn upset_database(&self, _: Kind) {}
}
