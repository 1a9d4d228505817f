//! Order, pauses and refusals.

use super::*;

#[test]
fn one_tab_sends_in_order_and_another_takes_over_with_the_same_key() {
    let disk = FakeDatabase::new();
    let (mut one, mut two) = (opened(&disk, Some(&[])), opened(&disk, Some(&[])));
    one.send(Event::Add("a".into()));
    two.send(Event::Add("b".into()));
    assert_eq!([list(&one), list(&two)], ["a b"; 2]);
    let (lost, rest) = (write(&mut one), [one.expect_all::<Http>(), two.expect_all::<Http>()]);
    assert!(rest.iter().all(Vec::is_empty));
    drop(one);

    let again = write(&mut two);
    assert_eq!((again.url(), key(&again)), ("/list/a", key(&lost)));
    again.respond(201, "");
    write(&mut two).respond(201, "");
    read(&mut two).respond_json(&["a"]);
    assert_eq!(list(&two), "a b");
    read(&mut two).respond_json(&["a", "b"]);
    assert!(two.db().cache.outbox().is_empty());
}

#[test]
fn the_pauses_grow_and_end_when_the_network_is_back_or_the_app_asks() {
    let mut test = tab(&FakeDatabase::new());
    test.send(Event::Add("a".into()));
    let mut attempts = 0;
    for _ in 0..600 {
        attempts += test.expect_all::<Http>().into_iter().map(|it| it.respond(503, "")).count();
        test.advance(Duration::from_millis(100));
    }
    assert!((6..10).contains(&attempts), "{attempts}");
    test.page(PageEvent::Online);
    write(&mut test).answer(Response::new(429, "").with_header("retry-after", "90").into_result());
    test.page(PageEvent::Online);
    test.advance(Duration::from_secs(89));
    assert!(test.expect_all::<Http>().is_empty());
    test.send(Event::Resend(first(&test)));
    write(&mut test).respond(200, "");
}

#[test]
fn a_refused_write_is_rolled_back_everywhere_and_can_be_sent_again() {
    let disk = FakeDatabase::new();
    let (mut one, mut two) = (opened(&disk, Some(&[])), opened(&disk, Some(&[])));
    ["bad", "good"].into_iter().for_each(|item| one.send(Event::Add(item.into())));
    let bad = write(&mut one);
    let bad_key = key(&bad);
    bad.respond(422, "No.");
    for tab in [&mut one, &mut two] {
        assert_eq!((list(tab), tab.db().refused.clone()), ("good".into(), vec!["bad".into()]));
        tab.waive::<Http>();
    }
    two.send(Event::Resend(first(&two)));
    assert_eq!([list(&one), list(&two)], ["good bad"; 2]);
    write(&mut one).respond(200, "");
    assert_eq!(key(&write(&mut one)), bad_key);
}

#[test]
fn hundreds_of_writes_of_two_tabs_arrive_once_and_in_order() {
    let disk = FakeDatabase::new();
    let mut tabs = [tab(&disk), tab(&disk)];
    (0..600).for_each(|item| tabs[item / 300].send(Event::Add(item.to_string())));
    cut_off(write(&mut tabs[0]));
    let [one, mut two] = tabs;
    drop(one);
    for item in 0..600 {
        let request = write(&mut two);
        assert_eq!(request.url(), format!("/list/{item}"));
        request.respond(201, "");
    }
    assert!(two.db().cache.outbox().is_empty());
}

#[test]
fn showing_a_tab_during_an_attempt_does_not_end_the_pause_that_the_server_then_asks_for() {
    let disk = FakeDatabase::new();
    let (mut one, mut two) = (tab(&disk), tab(&disk));
    one.send(Event::Add("a".into()));
    let request = write(&mut one);
    settle(&[&one, &two]);
    two.page(PageEvent::Shown);
    settle(&[&one, &two]);
    request.answer(Response::new(429, "").with_header("retry-after", "90").into_result());
    settle(&[&one, &two]);
    assert_eq!(one.expect_all::<Http>().len() + two.expect_all::<Http>().len(), 0);
}

#[test]
fn showing_a_tab_ends_the_pause_of_the_one_that_sends() {
    let disk = FakeDatabase::new();
    let (mut one, mut two) = (tab(&disk), tab(&disk));
    one.send(Event::Add("a".into()));
    cut_off(write(&mut one));
    settle(&[&one, &two]);
    two.page(PageEvent::Shown);
    settle(&[&one, &two]);
    assert_eq!(one.expect_all::<Http>().len() + two.expect_all::<Http>().len(), 1);
}

#[test]
fn a_tab_that_takes_over_keeps_the_pause_that_the_server_has_asked_for() {
    let disk = FakeDatabase::new();
    let (mut one, mut two) = (tab(&disk), tab(&disk));
    one.send(Event::Add("a".into()));
    write(&mut one).answer(Response::new(429, "").with_header("retry-after", "90").into_result());
    settle(&[&one, &two]);
    drop(one);
    assert_eq!(two.expect_all::<Http>().len(), 0);
    two.advance(Duration::from_secs(91));
    write(&mut two).respond(201, "");
}

#[test]
fn a_write_is_delivered_though_its_effect_is_cancelled_before_it_is_on_disk() {
    let disk = FakeDatabase::new();
    let mut test = tab(&disk);
    disk.set_paused(true);
    for item in ["a", "b"] {
        test.store().run(add(item).then(Event::Enqueued).latest("save"));
        settle(&[&test]);
    }
    disk.set_paused(false);
    assert_eq!((serve(&mut test), test.db().enqueued.len()), ("a b".into(), 1));
}

#[test]
fn a_redirect_leaves_a_write_waiting_unless_its_request_follows_them() {
    let mut test = tab(&FakeDatabase::new());
    test.store().run(Enqueue(Mutation::new(Http::post("/a").follow_redirects(true))).into());
    test.send(Event::Add("b".into()));
    let request = write(&mut test);
    assert!(format!("{:?}", *request).contains("follow_redirects: true"));
    request.respond(200, "");
    write(&mut test).respond(302, "");
    let write = test.db().cache.outbox().values().next().cloned().unwrap();
    assert!(matches!(write.error(), Some(HttpError::Redirected(_))) && !write.is_refused());
}

#[test]
fn a_tab_that_has_slept_through_more_writes_than_are_kept_sends_none_again() {
    let disk = FakeDatabase::new();
    let [mut one, two] = [tab(&disk), tab(&disk)];
    (0..1200).for_each(|it| one.send(Event::Add(it.to_string())));
    assert_eq!(two.db().cache.outbox().len(), 1200);
    (0..1200).for_each(|_| write(&mut one).respond(201, ""));
    settle(&[&one]);
    drop(one);
    settle(&[&two]);
    assert!(two.db().cache.outbox().is_empty());
}
