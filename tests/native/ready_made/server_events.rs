use leptos_domino::{
    http::{Response, ServerEvent, ServerEvents},
    page::PageEvent,
    prelude::*,
    testing::{
        TestStore,
        simulator::{Backend, Simulation},
    },
};

use super::app::*;

fn listen(http: Http) -> Effects<Event> {
    ServerEvents(http).then(Event::Heard).latest("stream")
}

fn listening(http: Http) -> TestStore<Db> {
    let mut test = store().test();
    test.waive_all();
    test.store().run(listen(http));
    test.expect::<ServerEvents>().run();
    test
}

fn data(db: &Db) -> Vec<&str> {
    let all = db.heard.iter();
    all.filter_map(
        |it| if let ServerEvent::Message { data, .. } = it { Some(&**data) } else { None },
    )
    .collect()
}

#[test]
fn it_resumes_after_the_last_whole_event_with_a_renewed_token() {
    let mut test = listening(Http::get("/stream").header("Last-Event-ID", "0"));
    test.expect::<Http>().respond(200, "id: 1\ndata: a\n\nid: 2\ndata: cut");
    test.advance(Duration::from_secs(3));
    test.expect::<Http>().respond(401, "");
    test.expect::<Http>().respond_json("new");

    let again = test.expect::<Http>();
    assert_eq!(
        (&*line(&again), again.header_value("last-event-id")),
        ("GET /stream new", Some("1"))
    );
    again.respond(200, "id: 2\ndata: b\n\n");
    assert_eq!(data(&test.db()), ["a", "b"]);
}

#[test]
fn it_outlasts_a_renewal_that_the_network_has_cut_off() {
    let mut test = listening(Http::get("/stream"));
    test.expect::<Http>().respond(401, "");
    test.expect::<Http>().answer(Err(HttpError::Timeout));
    test.advance(Duration::from_secs(30));
    assert_eq!(test.expect_all::<Http>().len(), 1, "{:?}", test.db().heard);
}

#[test]
fn it_connects_again_within_three_seconds_of_its_first_failure() {
    let mut test = listening(Http::get("/stream"));
    test.expect::<Http>().respond(503, "");
    test.advance(Duration::from_secs(3));
    assert_eq!(test.expect_all::<Http>().len(), 1);
}

#[test]
fn however_long_it_was_told_to_wait_it_connects_when_the_network_is_back() {
    let forever = u64::MAX.to_string();
    let busy = Response::new(503, "").with_header("retry-after", format!("{forever}0"));
    for response in [busy, Response::new(200, format!("retry: {forever}\n\n"))] {
        let mut test = listening(Http::get("/stream"));
        test.expect::<Http>().answer(response.into_result());
        test.advance(Duration::from_secs(3600));
        assert!(test.expect_all::<Http>().is_empty());
        test.page(PageEvent::Online);
        assert_eq!(test.expect_all::<Http>().len(), 1);
    }
}

#[test]
fn it_ends_for_good_at_204_a_refusal_and_a_page_of_html() {
    let html = Response::new(200, "<p>").with_header("content-type", "text/html");
    for response in [Response::new(204, ""), Response::new(403, ""), html] {
        let mut test = listening(Http::get("/stream"));
        test.expect::<Http>().answer(response.into_result());
        test.advance(Duration::from_secs(60));
        assert!(matches!(test.db().heard[..], [ServerEvent::Closed(_)]));
        assert!(test.expect_all::<Http>().is_empty());
    }
}

#[test]
fn in_a_simulation_each_event_is_heard_once_and_in_order() {
    let server = Backend::new(|| ()).http(|(), http| {
        let next = http.header_value("last-event-id").map_or(0, |id| id.parse::<u8>().unwrap() + 1);
        Response::new(
            200,
            if next < 3 { format!("id: {next}\ndata: {next}\n\n") } else { "".into() },
        )
    });
    Simulation::new(|| store().on_start(|_, _| listen(Http::get("/stream"))), |_, _| None)
        .server(server)
        .always("they are in order", |db| ["0", "1", "2"].starts_with(&data(db)))
        .at_rest("all have come", |db, ()| data(db).len() == 3)
        .run(0..10)
        .unwrap();
}
