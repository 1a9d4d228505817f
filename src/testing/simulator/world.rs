//! One run: the tabs, the server, and what each kind of step does to them.

use std::{rc::Rc, time::Duration};

use super::{
    Dice,
    backend::Server,
    failure::Fault,
    outside::{Outside, Page},
    release::{Addition, AnyRelease, Running},
    step::{Kind, Step},
    story::Story,
};
use crate::{
    StoreError,
    history::{History, MemoryHistory},
    page::PageEvent,
};

/// What all runs of a simulation have in common.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub(super) current: &'a dyn AnyRelease,
    pub(super) earlier: Option<&'a dyn AnyRelease>,
    pub(super) server: &'a dyn Fn() -> Box<dyn Server>,
    pub(super) addition: Addition<'a>,
    pub(super) links: &'a [String],
    pub(super) tabs: usize,
    /// How many events in a row, timers or requests at once are taken for "without end".
    pub(super) endless: usize,
}

pub(super) struct Tab<'a> {
    pub(super) page: Rc<Page>,
    pub(super) app: Box<dyn Running + 'a>,
    pub(super) is_earlier: bool,
}

impl Drop for Tab<'_> {
    fn drop(&mut self) {
        self.page.is_unloaded.set(true);
    }
}

pub(super) struct World<'a> {
    setting: Setting<'a>,
    pub(super) outside: Rc<Outside>,
    pub(super) server: Box<dyn Server>,
    pub(super) tabs: Vec<Tab<'a>>,
    pub(super) story: Story,
    /// The tab of the story's latest line about one.
    pub(super) last_told: usize,
}

impl<'a> World<'a> {
    pub(super) fn new(setting: Setting<'a>) -> Self {
        let outside = Rc::new(Outside { endless: setting.endless, ..Outside::default() });
        let (tabs, story) = Default::default();
        Self { setting, outside, server: (setting.server)(), tabs, story, last_told: 0 }
    }

    /// With an earlier release, every second tab starts on that, or the only one in every second run.
    pub(super) fn open_tabs(&mut self, seed: u64) -> Result<(), Fault> {
        let (mut dice, url) = (Dice::new(!seed), self.setting.links.first().map_or("/", |it| it));
        for tab in 0..self.setting.tabs {
            let is_earlier = if self.setting.tabs == 1 { seed % 2 == 1 } else { tab % 2 == 1 };
            let opened = self.load(tab, MemoryHistory::at(url), is_earlier, &mut dice);
            self.tabs.push(opened);
        }
        self.settle();
        self.check()
    }

    pub(super) fn take(&mut self, step: Step) -> Result<(), Fault> {
        self.outside.active_tab.set(step.tab);
        let told = self.story.len();
        self.apply(step);
        self.publish();
        if !step.is_hurried {
            self.settle();
            self.grant_reloads();
        } else {
            self.story.add_to(told, " (the queues do not run yet)");
        }
        self.check()
    }

    pub(super) fn settle(&self) {
        self.run_queues();
        self.outside.clock.advance(Duration::ZERO, || self.run_queues());
        self.tabs.iter().for_each(|tab| tab.page.events_in_a_row.set(0));
    }

    pub(super) fn grant_reloads(&mut self) {
        let pages: Vec<_> = self.tabs.iter().map(|tab| tab.page.clone()).collect();
        for page in pages.iter().filter(|page| page.history.take_reload()) {
            self.reload(page, "it reloads itself", &mut Dice::new(page.seed()));
        }
    }

    pub(super) fn wait(&self, time: Duration) {
        self.settle();
        self.outside.clock.advance(time, || self.settle());
    }

    /// The rules that always hold, and errors that no fault of the world's explains.
    pub(super) fn check(&mut self) -> Result<(), Fault> {
        for (tab, error) in self.outside.errors.take() {
            if !matches!(error, StoreError::Failed { .. }) {
                return Err(Fault::new(tab, "the store reports an error", format!(": {error}")));
            }
            self.story.note(format!("tab {} reports: {error}", tab + 1));
        }
        self.check_rules(false)
    }

    pub(super) fn check_rules(&self, is_at_rest: bool) -> Result<(), Fault> {
        self.tabs.iter().enumerate().try_for_each(|(index, tab)| {
            self.outside.active_tab.set(index);
            let broken = tab.app.broken_rule(is_at_rest, self.server.state());
            broken.map_or(Ok(()), |rule| Err(Fault::new(index, format!("\"{rule}\" is false"), "")))
        })
    }

    fn run_queues(&self) {
        for tab in &self.tabs {
            self.outside.active_tab.set(tab.page.tab);
            tab.page.host.run_until_idle();
        }
    }

    fn load(
        &mut self,
        tab: usize,
        history: MemoryHistory,
        is_earlier: bool,
        dice: &mut Dice,
    ) -> Tab<'a> {
        let page = Rc::new(Page::new(tab, history, self.outside.clone(), dice.bits()));
        let earlier = self.setting.earlier.filter(|_| is_earlier);
        self.outside.active_tab.set(tab);
        let app = earlier.unwrap_or(self.setting.current).open(
            &page,
            self.setting.addition,
            &mut *self.server,
        );
        Tab { page, app, is_earlier: earlier.is_some() }
    }

    pub(super) fn tell(&mut self, tab: usize, what: impl AsRef<str>) {
        let release = if self.tabs[tab].is_earlier { " (earlier release)" } else { "" };
        self.outside.active_tab.set(tab);
        self.last_told = tab;
        self.story.tell(format!("tab {}{release}: {}", tab + 1, what.as_ref()));
    }

    /// A step is told before it is carried out, since that may panic.
    fn apply(&mut self, Step { kind, tab, roll, .. }: Step) {
        let (dice, page) = (&mut Dice::of_roll(roll), self.tabs[tab].page.clone());
        if matches!(kind, Kind::FillStorage | Kind::BlockStorage | Kind::MendStorage) {
            self.upset_database(kind);
        }
        match kind {
            Kind::Act if self.use_a_source(tab, dice) => {}
            Kind::Act => {
                let events = self.tabs[tab].app.act(dice);
                if !events.is_empty() {
                    self.tell(tab, events.join(", "));
                }
            }
            Kind::FollowLink => {
                if let Some(url) = dice.pick(self.setting.links) {
                    self.tell(tab, format!("the user goes to {url}"));
                    page.history.apply(History::Push(url.clone()));
                }
            }
            Kind::Back | Kind::Forward => {
                let delta = if kind == Kind::Back { -1 } else { 1 };
                if page.history.can_go(delta) {
                    self.tell(tab, format!("the user presses {kind:?}"));
                    page.history.apply(History::Go(delta));
                }
            }
            Kind::Wait => {
                let time = Duration::from_millis(dice.one_of([20, 100, 100, 350, 350, 1100, 6000]));
                self.story.tell(format!("{time:?} pass"));
                self.wait(time);
            }
            Kind::SwitchAway => {
                self.tell(tab, "it is hidden, and shown again");
                [PageEvent::Hidden, PageEvent::Shown].into_iter().for_each(|it| page.tell(it));
            }
            Kind::GoOffline => {
                self.tell(tab, "it is offline, and online again");
                page.tell(PageEvent::Offline);
                self.settle();
                page.tell(PageEvent::Online);
            }
            Kind::Reload => self.reload(&page, "it is reloaded", dice),
            Kind::Crash => {
                page.is_unloaded.set(true);
                self.reload(&page, "it crashes, and is opened again", dice);
            }
            Kind::Serve | Kind::Reply | Kind::Overload | Kind::LoseReply | Kind::TimeOut => {
                self.move_request(kind, dice);
            }
            Kind::Carry | Kind::DropLink | Kind::SilenceLink => self.move_link(kind, dice),
            Kind::Hear => self.hear(dice),
            Kind::FillStorage => {
                self.story.tell("storage is full");
                self.outside.storage.borrow_mut().fill(dice.one_of([0, 50]));
            }
            Kind::BlockStorage => {
                self.story.tell("storage is blocked");
                self.outside.storage.borrow_mut().block();
            }
            Kind::MendStorage => {
                if self.outside.storage.borrow_mut().mend() {
                    self.story.tell("storage works again");
                }
            }
        }
    }

    /// A tab of the earlier release may get the current one, or its own again from a cache.
    fn reload(&mut self, page: &Page, how: &str, dice: &mut Dice) {
        let was_earlier = self.tabs[page.tab].is_earlier;
        let is_earlier = was_earlier && dice.below(2) == 0;
        let upgrade = if was_earlier && !is_earlier { ", with the current release" } else { "" };
        self.tell(page.tab, format!("{how}{upgrade}"));
        if !page.is_unloaded.get() {
            page.tell(PageEvent::Hidden);
        }
        drop(self.tabs.remove(page.tab));
        let opened = self.load(page.tab, page.history.clone(), is_earlier, dice);
        self.tabs.insert(page.tab, opened);
    }
}
