//! Moving what is under way: requests, the frames of links, and news of storage.
//!
//! Each move is told before the server sees it, since the server may panic.

use super::{Dice, network::Request, step::Kind, story::shortened, world::World};
use crate::http::{HttpError, Response};

impl World<'_> {
    pub(super) fn move_request(&mut self, kind: Kind, dice: &mut Dice) {
        let mut requests = self.outside.requests.borrow_mut();
        requests.retain(Request::matters);
        let fits =
            |it: &Request| if kind == Kind::Serve { !it.is_served() } else { it.is_awaited() };
        let chosen = dice.pick((0..requests.len()).filter(|index| fits(&requests[*index])));
        let Some((index, mut request)) = chosen.map(|it| (it, requests.remove(it))) else { return };
        drop(requests);
        self.carry_request(&mut request, kind);
        // Only after a time-out may the server still get it.
        if matches!(kind, Kind::Serve | Kind::TimeOut) {
            self.outside.requests.borrow_mut().insert(index, request);
        }
    }

    /// All reach the server in order, and then all are answered in order.
    pub(super) fn deliver_requests(&mut self) {
        let mut requests = self.outside.requests.take();
        for request in requests.iter_mut().filter(|it| it.matters() && !it.is_served()) {
            self.carry_request(request, Kind::Serve);
        }
        for request in requests.iter_mut().filter(|it| it.is_awaited()) {
            self.carry_request(request, Kind::Reply);
        }
    }

    fn carry_request(&mut self, request: &mut Request, kind: Kind) {
        self.tell(request.tab, request.name());
        let (line, server) = (self.story.len() - 1, &mut *self.server);
        let (what, outcome) = match kind {
            Kind::Serve => {
                (format!("reaches the server: {}", request.serve(server).status()), None)
            }
            Kind::Reply => {
                let response = request.serve(server);
                (format!("gets {response:?}"), Some(request.http.outcome(response)))
            }
            Kind::Overload => ("gets 503".to_owned(), Some(Response::new(503, "").into_result())),
            Kind::TimeOut => ("times out".to_owned(), Some(Err(HttpError::Timeout))),
            _ => ("is cut off".to_owned(), Some(Err(HttpError::Network("cut off".to_owned())))),
        };
        self.story.add_to(line, &shortened(format!(" {what}")));
        outcome.into_iter().for_each(|outcome| request.end(outcome));
    }

    pub(super) fn hear(&mut self, dice: &mut Dice) {
        self.move_database();
        let news = self.outside.storage.borrow_mut().next_news(|count| dice.below(count));
        let Some((listener, text)) = news else { return };
        let (key, shown) = (listener.target.key(), text.as_deref().unwrap_or("nothing"));
        self.tell(listener.tab, format!("it hears that \"{key}\" holds {shown}"));
        self.outside.count(listener.tab, || (format!("news of \"{key}\""), shown.to_owned()));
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
        match kind {
            Kind::DropLink => {
                self.tell(connection.tab, "the link drops");
                return connection.cut();
            }
            Kind::Carry => {
                let most = if dice.below(4) < 3 { usize::MAX } else { 1 };
                self.carry_frames(&mut connection, most);
            }
            _ => {
                self.tell(connection.tab, "the link goes silent");
                connection.is_silent = true;
            }
        }
        self.outside.connections.borrow_mut().insert(index, connection);
    }

    /// In one direction: to the server, if anything is going there.
    fn carry_frames(&mut self, connection: &mut super::sockets::Connection, most: usize) {
        let (tab, frames) = (connection.tab, connection.take_sent(most));
        if frames.is_empty() {
            return self.tell(tab, format!("the link gets {}", connection.deliver(most).join(" ")));
        }
        self.tell(tab, format!("the server gets {}", frames.join(" ")));
        for frame in frames {
            self.outside.count(tab, || super::sockets::place_and_content(&frame));
            connection.receive(&frame, self.server.service());
        }
    }

    pub(super) fn has_silent_link(&self) -> bool {
        self.outside.connections.borrow().iter().any(|it| it.is_silent && it.is_open())
    }

    pub(super) fn publish(&mut self) {
        let service = self.server.service();
        let pushes = service.take_pushes();
        for connection in self.outside.connections.borrow_mut().iter_mut() {
            self.outside.active_tab.set(connection.tab);
            connection.publish(service, &pushes);
        }
    }
}

#[cfg(not(feature = "remote"))]
impl World<'_> {
    pub(super) fn move_link(&mut self, _: Kind, _: &mut Dice) {}

    pub(super) fn has_silent_link(&self) -> bool {
        false
    }

    pub(super) fn publish(&mut self) {}
}
