use leptos_domino::{
    cache::*,
    http::Remote,
    page::PageEvent,
    prelude::*,
    testing::{Expected, TestStore},
    time::Delay,
};

use crate::script::ms;

/// One number on the server, for each of a few ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Number(u8);

impl Cached for Number {
    type Data = u32;

    fn watch(&self) -> Watch {
        let watch = Watch::new(Http::get("/n").segment(self.0)).tag("all").tag(self.0.to_string());
        match self.0 {
            1 => watch.poll(ms(1000)),
            2 => watch.fresh_for(ms(1000)),
            3 | 4 => watch.page_of("pages"),
            _ => watch,
        }
    }

    fn patch(&self, data: &mut u32, patch: &Patch) {
        *data = patch.get().unwrap();
    }
}

#[derive(Default)]
struct Db {
    cache: Cache,
    results: Vec<bool>,
}

#[derive(Debug)]
enum Event {
    Run(Effects<Event>),
    Written(bool),
    Cache(CacheEvent),
}

const CACHE: Child<Db, Cache> =
    Child::new("cache", |db| &db.cache, |db| &mut db.cache, Event::Cache);

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Run(effects) => return effects,
            Event::Written(succeeded) => self.results.push(succeeded),
            Event::Cache(event) => return CACHE.handle(self, event, cx),
        }
        Effects::none()
    }
}

struct Test(TestStore<Db>);

impl Test {
    fn new() -> Self {
        let mut test = Store::builder(Db::default()).with(CACHE).test();
        test.waive::<Delay>();
        Self(test)
    }

    fn loaded(id: u8, value: u32) -> Self {
        let mut test = Self::new();
        test.watch("page", id);
        test.request().respond_json(&value);
        test
    }

    fn run(&mut self, effects: impl Into<Effects<Event>>) {
        self.0.send(Event::Run(effects.into()));
    }

    fn watch(&mut self, key: &'static str, id: u8) {
        self.run(Effects::from(Number(id).watch()).latest(key));
    }

    fn write(&mut self, id: u8, value: u32) -> Expected<Http> {
        let mutation = Mutation::new(Http::put("/n").segment(id).json_body(&value))
            .invalidates(id.to_string());
        self.run(
            mutation
                .optimistic(&value)
                .empty(|result| Event::Written(result.is_ok()))
                .keyed("page"),
        );
        self.0.expect_where(|http: &Http| http.method() == "PUT")
    }

    fn request(&mut self) -> Expected<Http> {
        self.0.expect()
    }

    fn state(&self, id: u8) -> Remote<u32> {
        self.0.db().cache.get(&Number(id))
    }

    fn shows(&self, id: u8) -> Option<u32> {
        self.state(id).value().copied()
    }
}

fn invalidate() -> Effects<Event> {
    Invalidate("all".into()).into()
}

#[test]
fn identical_queries_share_a_request_and_live_until_the_last_watcher_has_been_gone_a_while() {
    let mut test = Test::new();
    test.watch("a", 0);
    test.watch("b", 0);
    assert_eq!(test.state(0), Remote::Loading(None));
    test.request().respond_json(&7);
    test.run(Effects::cancel("a"));
    test.0.advance(ms(600_000));
    test.run(Effects::cancel("b"));
    test.0.advance(ms(299_999));
    assert_eq!(test.state(0), Remote::Ready(7));
    test.0.advance(ms(1));
    assert_eq!(test.state(0), Remote::Idle);
}

#[test]
fn stale_data_is_shown_while_it_is_refreshed_and_after_that_fails() {
    let mut test = Test::loaded(0, 7);
    test.watch("page", 0);
    assert_eq!(test.state(0), Remote::Loading(Some(7)));
    test.request().respond(200, "<html>");
    assert!(matches!(test.state(0), Remote::Failed(HttpError::Decode(_), Some(7))));
    test.0.page(PageEvent::Online);
    test.request().respond(200, "\"the wrong shape\"");
    assert!(matches!(test.state(0), Remote::Failed(HttpError::Decode(_), Some(7))));
}

#[test]
fn showing_the_tab_refreshes_what_is_watched_and_stale() {
    let mut test = Test::loaded(0, 7);
    test.watch("page", 2);
    test.request().respond_json(&1);
    test.0.page(PageEvent::Shown);
    test.0.expect_nothing();
    test.0.advance(ms(1000));
    test.0.page(PageEvent::Shown);
    assert_eq!(test.request().url(), "/n/2");
}

#[test]
fn a_page_stays_on_screen_until_the_next_is_there() {
    let mut test = Test::loaded(3, 30);
    test.watch("page", 4);
    assert_eq!(test.state(4), Remote::Loading(Some(30)));
    test.request().respond_json(&40);
    assert_eq!(test.state(4), Remote::Ready(40));
}

#[test]
fn invalidating_during_the_first_fetch_causes_one_more() {
    let mut test = Test::new();
    test.watch("page", 0);
    test.run(invalidate());
    test.run(invalidate());
    test.request().respond_json(&1);
    assert_eq!(test.state(0), Remote::Loading(Some(1)));
    test.request().respond_json(&2);
    assert_eq!(test.state(0), Remote::Ready(2));
}

#[test]
fn a_second_watcher_of_a_request_leaves_the_first_its_tags() {
    let mut test = Test::loaded(2, 1);
    test.run(Watch::new(Http::get("/n/2")).tag("other").fresh_for(ms(5000)));
    for tag in ["all", "other"] {
        test.run(Invalidate(tag.into()));
        test.request().respond_json(&2);
    }
    assert_eq!(test.state(2), Remote::Ready(2));
}

#[test]
fn invalidating_twice_in_one_drain_causes_one_fetch() {
    let mut test = Test::loaded(0, 1);
    let later = |effects| Effects::dispatch(Event::Run(effects));
    test.run(invalidate().and(later(later(later(invalidate())))));
    test.request().respond_json(&2);
    test.0.expect_nothing();
}

#[test]
fn an_older_poll_does_not_undo_an_optimistic_write_but_its_failure_does() {
    for (status, shown) in [(200, 2), (500, 1)] {
        let mut test = Test::loaded(1, 1);
        test.0.advance(ms(1000));
        let (poll, write) = (test.request(), test.write(1, 2));
        poll.respond_json(&1);
        assert_eq!(test.shows(1), Some(2));
        write.respond(status, "");
        assert_eq!((test.shows(1), &test.0.db().results[..]), (Some(shown), &[status == 200][..]));
        test.request().respond_json(&9);
        assert_eq!(test.shows(1), Some(9));
        test.run(Effects::cancel("page"));
    }
}

#[test]
fn of_overlapping_writes_only_the_one_that_failed_is_rolled_back() {
    for (failing, shown) in [(0, 3), (1, 2)] {
        let mut test = Test::loaded(0, 1);
        let mut writes = vec![test.write(0, 2), test.write(0, 3)];
        writes.remove(failing).respond(500, "");
        test.request().respond_json(&1);
        assert_eq!(test.shows(0), Some(shown));
        writes.remove(0).respond(500, "");
        assert_eq!(test.shows(0), Some(1));
        test.request();
    }
}

#[test]
fn a_write_is_carried_through_when_its_page_is_left() {
    let mut test = Test::loaded(0, 1);
    let write = test.write(0, 2);
    test.run(Effects::cancel("page"));
    write.respond(200, "");
    assert_eq!((test.shows(0), test.0.db().results.len()), (Some(2), 0));
}

#[test]
fn after_logging_out_nothing_of_the_old_user_is_kept_or_arrives() {
    let mut test = Test::loaded(3, 777);
    test.watch("page", 4);
    let (old_request, _write) = (test.request(), test.write(4, 777));
    test.run(ClearCache);
    old_request.respond_json(&777);
    assert_eq!([test.state(3), test.state(4)], [Remote::Idle, Remote::Loading(None)]);
    test.request().respond_json(&1);
    assert_eq!(test.state(4), Remote::Ready(1));
}

#[test]
fn with_replies_in_any_order_the_cache_ends_up_agreeing_with_the_server() {
    for seed in 0..150 {
        let (mut rng, mut test) = (fastrand::Rng::with_seed(seed), Test::new());
        let (mut server, mut watched) = ([0_u32; 5], [None; 2]);
        // A request first reaches the server, and its reply reaches the app at any later time.
        let (mut sent, mut answered) = (Vec::<Expected<Http>>::new(), Vec::new());
        for step in 1.. {
            let id = *rng.choice(&[0, 2, 3, 4]).unwrap();
            match if step < 60 { rng.u8(..9) } else { rng.u8(5..9) } {
                0 | 1 => {
                    let slot = rng.usize(..2);
                    watched[slot] = Some(id);
                    test.watch(["left", "right"][slot], id);
                }
                2 | 3 => sent.push(test.write(id, step)),
                4 if rng.u8(..4) == 0 => test.run(ClearCache),
                4 => test.0.page(PageEvent::Shown),
                5 | 6 if !sent.is_empty() => {
                    let request = sent.swap_remove(rng.usize(..sent.len()));
                    let number = &mut server[request.url()[3..].parse::<usize>().unwrap()];
                    let mut status = 200;
                    if let Ok(leptos_domino::http::Body::Json(value)) = request.body() {
                        // Refused; carried out, but the reply is lost; or carried out.
                        status = *rng.choice(&[422, 504, 200, 200]).unwrap();
                        *number = if status == 422 { *number } else { value.parse().unwrap() };
                    }
                    answered.push((request, status, number.to_string()));
                }
                _ if !answered.is_empty() => {
                    let (request, status, body) = answered.swap_remove(rng.usize(..answered.len()));
                    request.respond(status, body);
                }
                _ => {}
            }
            sent.extend(test.0.expect_all::<Http>());
            if step >= 60 && sent.is_empty() && answered.is_empty() {
                break;
            }
        }
        for id in watched.into_iter().flatten() {
            assert_eq!(test.state(id), Remote::Ready(server[usize::from(id)]), "seed {seed}");
        }
    }
}
