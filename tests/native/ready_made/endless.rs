use leptos_domino::{
    http::{Body, Remote, Response},
    prelude::*,
    recorder::Recorder,
    testing::{
        TestStore,
        simulator::{Backend, Simulation},
    },
};

use super::app::{News::*, *};

fn after(test: &mut TestStore<Db>, event: Event, server: &Server) -> usize {
    test.send(event);
    server.serve(test)
}

#[test]
fn a_refresh_loses_and_doubles_nothing_when_stories_have_come_in_front() {
    for news in [ByCursor, ByNumber] {
        let mut server = Server::with(300);
        let mut test = server.open(store(), news, 100);
        (0..3).for_each(|_| server.publish());
        assert_eq!(after(&mut test, Event::Refresh, &server), 102);
        assert_eq!(ids(&test.db(), news), Vec::from_iter((100..=303).rev()));
    }
}

#[test]
fn a_refresh_loses_nothing_when_the_last_story_is_among_those_in_front() {
    let mut server = Server::with(9);
    let mut test = server.open(store(), ByNumber, 2);
    server.0[..4].rotate_right(1);
    server.publish();
    after(&mut test, Event::Refresh, &server);
    assert_eq!(ids(&test.db(), ByNumber).get(..5), Some(&[10, 6, 9, 8, 7][..]));
}

#[test]
fn a_numbered_page_that_has_shifted_adds_only_what_is_new() {
    let mut server = Server::with(5);
    let mut test = server.open(store(), ByNumber, 1);
    (0..2).for_each(|_| server.publish());
    while test.db().cache.more_pages(&ByNumber).next {
        after(&mut test, Event::Next(ByNumber), &server);
    }
    assert_eq!(ids(&test.db(), ByNumber), [5, 4, 3, 2, 1]);
}

#[test]
fn a_page_that_is_asked_for_during_a_refresh_comes_after_it_once() {
    let mut server = Server::with(8);
    let mut test = server.open(store(), ByCursor, 1);
    (0..2).for_each(|_| server.publish());
    test.send(Event::Refresh);
    (0..3).for_each(|_| test.send(Event::Next(ByCursor)));
    assert_eq!(server.serve(&mut test), 3);
    assert_eq!(ids(&test.db(), ByCursor), [10, 9, 8, 7, 6, 5]);
}

#[test]
fn a_refresh_that_fails_midway_leaves_the_list_as_it_was() {
    let mut server = Server::with(8);
    let mut test = server.open(store(), ByCursor, 2);
    server.publish();
    test.send(Event::Refresh);
    test.expect::<Http>().answer(Ok(server.page(&Http::get("/news"))));
    test.expect::<Http>().respond(500, "");
    assert!(matches!(test.db().cache.get(&ByCursor), Remote::Failed(..)));
    assert_eq!(ids(&test.db(), ByCursor), [8, 7, 6, 5]);
}

#[test]
fn a_bounded_list_goes_back_to_the_top_without_a_gap() {
    let mut server = Server::with(10);
    let mut test = server.open(store(), TwoPages, 4);
    server.publish();
    assert_eq!(after(&mut test, Event::Refresh, &server), 2);
    for shown in [[8, 7, 6, 5], [11, 10, 9, 8]] {
        assert!(test.db().cache.more_pages(&TwoPages).previous);
        after(&mut test, Event::Previous(TwoPages), &server);
        assert_eq!(ids(&test.db(), TwoPages), shown);
    }
    assert!(!test.db().cache.more_pages(&TwoPages).previous);
}

#[test]
fn a_page_of_the_wrong_shape_is_asked_for_again() {
    let server = Server::with(8);
    let mut test = server.open(store(), ByCursor, 1);
    test.send(Event::Next(ByCursor));
    test.expect::<Http>().respond(200, r#"{"stories": [{"id": 6}, {"id": 5}], "next": 5}"#);
    assert!(matches!(test.db().cache.get(&ByCursor), Remote::Failed(..)));

    after(&mut test, Event::Next(ByCursor), &server);
    assert_eq!(ids(&test.db(), ByCursor).get(..4), Some(&[8, 7, 6, 5][..]));
}

/// A server that filters after it has cut the pages gives these. An empty list has no last row
/// that could come into view and ask for more.
#[test]
fn an_empty_first_page_with_a_cursor_leads_on_to_the_first_stories() {
    let mut test = store().test();
    test.send(Event::Open(ByCursor));
    test.expect::<Http>().respond(200, r#"{"stories": [], "next": 3}"#);
    Server::with(2).serve(&mut test);
    assert_eq!(ids(&test.db(), ByCursor), [2, 1]);
}

#[test]
fn signing_out_drops_the_pages_and_the_one_under_way() {
    let server = Server::with(8);
    let mut test = server.open(store(), ByCursor, 2);
    test.send(Event::Next(ByCursor));
    let third = test.expect::<Http>();
    assert_eq!(after(&mut test, Event::SignedOut, &server), 1);
    assert!(third.is_cancelled());
    assert_eq!(ids(&test.db(), ByCursor), [8, 7]);
}

#[test]
fn a_db_from_the_middle_of_a_refresh_goes_on_in_a_new_store() {
    let server = Server::with(8);
    let mut test = server.open(store(), ByCursor, 2);
    test.send(Event::Refresh);
    test.expect::<Http>().answer(Ok(server.page(&Http::get("/news"))));
    test.waive_all();

    let mut reloaded = server.open(store(), ByCursor, 1);
    assert!(reloaded.store().replace_db(through_json(&test.db())).is_ok());
    after(&mut reloaded, Event::Next(ByCursor), &server);
    assert_eq!(ids(&reloaded.db(), ByCursor), [8, 7, 6, 5, 4, 3]);
}

#[test]
fn a_run_with_pages_a_renewal_and_a_reply_replays() {
    let recorder = Recorder::new();
    let mut test = Server::with(8).open(store().with(recorder.clone()), TwoPages, 3);
    test.send(Event::Rename(story(4, "mine")));
    test.expect::<Http>().respond(401, "");
    test.expect::<Http>().respond_json("new");
    test.expect::<Http>().respond_json(&story(4, "Mine"));

    let replayed = store().replay(recorder.export()).unwrap();
    assert_eq!(stories(&replayed.db(), TwoPages)[2], story(4, "Mine"));
}

#[test]
fn in_a_simulation_a_list_never_has_a_gap_and_ends_with_the_servers_titles() {
    for news in [ByCursor, TwoPages] {
        let server = Backend::new(|| Server::with(12)).http(|server, http| {
            let Ok(Body::Json(json)) = http.body() else { return server.page(http) };
            let new: Story = serde_json::from_str(json).unwrap();
            server.0.iter_mut().filter(|it| it.id == new.id).for_each(|it| *it = new.clone());
            server.publish();
            Response::new(200, json.clone())
        });
        let opened = move || store().on_start(move |_, _| Effects::dispatch(Event::Open(news)));
        Simulation::new(opened, move |db, dice| {
            let id = dice.pick(ids(db, news)).unwrap_or(1);
            let rename = Event::Rename(story(id, dice.one_of(["a", "b", "c"])));
            [dice.one_of([Event::Next(news), Event::Previous(news), Event::Refresh, rename])]
        })
        .server(server)
        .always("the ids count down", move |db| ids(db, news).is_sorted_by(|a, b| *a == b + 1))
        .at_rest("the titles are the server's", move |db, server| {
            stories(db, news).iter().all(|it| server.0.contains(it))
        })
        .run(0..4)
        .unwrap();
    }
}
