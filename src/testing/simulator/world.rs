//! One run: the tabs, the server, and what each kind of step does to them.

use std::{rc::Rc, time::Duration};

use super::{
    Dice,
    backend::Server,
    failure::Fault,
    network::Request,
    outside::{Outside, Page},
    release::{Addition, AnyRelease, Running},
    step::{Kind, Step},
};
use crate::{
    StoreError,
    history::{History, MemoryHistory},
    http::{HttpError, Response},
    page::PageEvent,
};

/// A line of a story is cut after so many characters.
const LONGEST_LINE: usize = 300;

/// What all runs of a simulation have in common.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub(super) current: &'a dyn AnyRelease,
    pub(super) earlier: Option<&'a dyn AnyRelease>,
    pub(super) server: &'a dyn Fn() -> Box<dyn Server>,
    pub(super) addition: Addition<'a>,
    pub(super) links: &'a [String],
    pub(super) tabs: usize,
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
    /// The steps that did anything, in words.
    pub(super) story: Vec<String>,
}

impl<'a> World<'a> {
    pub(super) fn new(setting: Setting<'a>) -> Self {
        let (outside, tabs, story) = Default::default();
        Self { setting, outside, server: (setting.server)(), tabs, story }
    }

    /// With an earlier release, every second tab starts on that.
    pub(super) fn open_tabs(&mut self, seed: u64) -> Result<(), Fault> {
        let (mut dice, url) = (Dice::new(!seed), self.setting.links.first().map_or("/", |it| it));
        for tab in 0..self.setting.tabs {
            let opened = self.load(tab, MemoryHistory::at(url), tab % 2 == 1, &mut dice);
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
        } else if let Some(line) = self.story.get_mut(told) {
            *line += " (the queues do not run yet)";
        }
        self.check()
    }

    pub(super) fn settle(&self) {
        self.run_queues();
        self.outside.clock.advance(Duration::ZERO, || self.run_queues());
        self.outside.events_in_a_row.set(0);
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
            let note = shortened(format!("tab {} reports: {error}", tab + 1));
            self.story.last_mut().into_iter().for_each(|line| *line += &format!("\n      {note}"));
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
        &self,
        tab: usize,
        history: MemoryHistory,
        is_earlier: bool,
        dice: &mut Dice,
    ) -> Tab<'a> {
        let page = Rc::new(Page::new(tab, history, self.outside.clone(), dice.bits()));
        let earlier = self.setting.earlier.filter(|_| is_earlier);
        self.outside.active_tab.set(tab);
        let app = earlier.unwrap_or(self.setting.current).open(&page, self.setting.addition);
        Tab { page, app, is_earlier: earlier.is_some() }
    }

    pub(super) fn tell(&mut self, tab: usize, what: impl AsRef<str>) {
        let release = if self.tabs[tab].is_earlier { " (earlier release)" } else { "" };
        self.story.push(shortened(format!("tab {}{release}: {}", tab + 1, what.as_ref())));
    }

    /// A step is told before it is carried out, since that may panic.
    fn apply(&mut self, Step { kind, tab, roll, .. }: Step) {
        let (dice, page) = (&mut Dice::of_roll(roll), self.tabs[tab].page.clone());
        match kind {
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
                self.story.push(format!("{time:?} pass"));
                self.wait(time);
            }
            Kind::SwitchAway => {
                self.tell(tab, "it is hidden, and shown again");
                [PageEvent::Hidden, PageEvent::Shown].into_iter().for_each(|it| page.tell(it));
            }
            Kind::Reload | Kind::Crash => self.reload(&page, kind == Kind::Crash, dice),
            Kind::Serve | Kind::Reply | Kind::Overload | Kind::LoseReply | Kind::TimeOut => {
                self.move_request(kind, dice);
            }
            Kind::Carry | Kind::DropLink | Kind::SilenceLink => self.move_link(kind, dice),
            Kind::Hear => self.hear(dice),
            Kind::FillStorage => {
                self.story.push("storage is full".to_owned());
                self.outside.storage.borrow_mut().fill(dice.one_of([0, 50]));
            }
            Kind::BlockStorage => {
                self.story.push("storage is blocked".to_owned());
                self.outside.storage.borrow_mut().block();
            }
            Kind::MendStorage => {
                let was_broken = self.outside.storage.borrow_mut().mend();
                self.story.extend(was_broken.then(|| "storage works again".to_owned()));
            }
        }
    }

    /// A tab of the earlier release may get the current one, or its own again from a cache.
    fn reload(&mut self, page: &Page, has_crashed: bool, dice: &mut Dice) {
        let was_earlier = self.tabs[page.tab].is_earlier;
        let is_earlier = was_earlier && dice.below(2) == 0;
        let how = if has_crashed { "it crashes, and is opened again" } else { "it is reloaded" };
        let upgrade = if was_earlier && !is_earlier { ", with the current release" } else { "" };
        self.tell(page.tab, format!("{how}{upgrade}"));
        if !has_crashed {
            page.tell(PageEvent::Hidden);
        }
        drop(self.tabs.remove(page.tab));
        let opened = self.load(page.tab, page.history.clone(), is_earlier, dice);
        self.tabs.insert(page.tab, opened);
    }

    pub(super) fn move_request(&mut self, kind: Kind, dice: &mut Dice) {
        let mut requests = self.outside.requests.borrow_mut();
        requests.retain(Request::matters);
        let fits =
            |it: &Request| if kind == Kind::Serve { !it.is_served() } else { it.is_awaited() };
        let chosen = dice.pick((0..requests.len()).filter(|index| fits(&requests[*index])));
        let Some((index, mut request)) = chosen.map(|it| (it, requests.remove(it))) else { return };
        drop(requests);
        let (name, server) = (request.name(), &mut *self.server);
        let (what, outcome) = match kind {
            Kind::Serve => {
                (format!("reaches the server: {}", request.serve(server).status()), None)
            }
            Kind::Reply => {
                let response = request.serve(server);
                (format!("gets {response:?}"), Some(response.into_result()))
            }
            Kind::Overload => ("gets 503".to_owned(), Some(Response::new(503, "").into_result())),
            Kind::TimeOut => ("times out".to_owned(), Some(Err(HttpError::Timeout))),
            _ => ("is cut off".to_owned(), Some(Err(HttpError::Network("cut off".to_owned())))),
        };
        self.tell(request.tab, format!("{name} {what}"));
        outcome.into_iter().for_each(|outcome| request.end(outcome));
        // Only after a time-out may the server still get it.
        if matches!(kind, Kind::Serve | Kind::TimeOut) {
            self.outside.requests.borrow_mut().insert(index, request);
        }
    }

    pub(super) fn hear(&mut self, dice: &mut Dice) {
        let news = self.outside.storage.borrow_mut().next_news(|count| dice.below(count));
        let Some((listener, text)) = news else { return };
        let (key, shown) = (listener.target.key(), text.as_deref().unwrap_or("nothing"));
        self.tell(listener.tab, format!("it hears that \"{key}\" holds {shown}"));
        listener.sink.send(Box::new(text));
    }
}

#[cfg(feature = "remote")]
impl World<'_> {
    pub(super) fn move_link(&mut self, kind: Kind, dice: &mut Dice) {
        let mut all = self.outside.connections.borrow_mut();
        all.retain(|it| it.is_open() || it.has_traffic());
        let fits = |index: &usize| match kind {
            Kind::Carry => all[*index].has_traffic(),
            _ => all[*index].is_open(),
        };
        let Some(index) = dice.pick((0..all.len()).filter(fits)) else { return };
        let mut connection = all.remove(index);
        drop(all);
        if kind == Kind::DropLink {
            self.tell(connection.tab, "the link drops");
            return connection.cut();
        }
        let what = if kind == Kind::Carry {
            connection.carry(self.server.service(), dice.below(4) < 3)
        } else {
            connection.is_silent = true;
            "the link goes silent".to_owned()
        };
        self.tell(connection.tab, what);
        self.outside.connections.borrow_mut().insert(index, connection);
    }

    pub(super) fn publish(&mut self) {
        let service = self.server.service();
        let pushes = service.take_pushes();
        let mut connections = self.outside.connections.borrow_mut();
        connections.iter_mut().for_each(|connection| connection.publish(service, &pushes));
    }
}

#[cfg(not(feature = "remote"))]
impl World<'_> {
    pub(super) fn move_link(&mut self, _: Kind, _: &mut Dice) {}

    pub(super) fn publish(&mut self) {}
}

pub(super) fn shortened(mut line: String) -> String {
    if let Some((end, _)) = line.char_indices().nth(LONGEST_LINE) {
        line.replace_range(end.., "…");
    }
    line
}
