//! Effects that go on while a commit is under way, and that commit then fails.

use std::sync::Mutex;

use leptos_domino::prelude::*;
use tokio::time::sleep;

use crate::app::{Client, Db, Event, Handler, Place, ms};

/// Says "begin", and then "doomed", whose commit takes over a second and fails.
async fn begin_and_fail(place: &Place, peer: &mut Client) {
    let hand = place.hand();
    peer.say("begin").await;
    hand.execute_batch("BEGIN IMMEDIATE").unwrap();
    peer.post("doomed").await;
    sleep(ms(1300)).await;
    hand.execute_batch(
        "CREATE TRIGGER fail BEFORE INSERT ON domino_rows WHEN new.value LIKE '%doomed%'
        BEGIN SELECT raise(ABORT, 'no'); END; COMMIT",
    )
    .unwrap();
    assert_eq!(peer.reply().await, "[limited]");
}

/// Ends after a second, with no output.
#[derive(Debug)]
struct Quiet;

impl Fx for Quiet {
    type Output = ();

    async fn run(self, _: Reply<()>) {
        sleep(ms(1000)).await;
    }
}

#[tokio::test]
async fn what_waits_for_a_key_runs_if_its_cancelling_is_not_committed() {
    let handler: Handler = |db, word, _, _| match word {
        "begin" => Effects::from(Quiet)
            .keyed("key")
            .and(Effects::dispatch(Event::Note("ran")).when_idle("key").keyed("job")),
        "doomed" => db.note(word).and(Effects::cancel("job")),
        _ => Effects::none(),
    };
    let place = Place::sqlite();
    let mut peer = place.serve(handler).await.join().await;
    begin_and_fail(&place, &mut peer).await;
    assert_eq!(peer.first_notes().await, "ran");
}

static MAILED: Mutex<Vec<String>> = Mutex::new(Vec::new());

#[derive(Debug)]
struct Mail(Vec<String>);

impl Fx for Mail {
    type Output = ();

    async fn run(self, _: Reply<()>) {
        MAILED.lock().unwrap().extend(self.0);
    }
}

#[derive(Debug)]
struct MailLater;

impl Fx for MailLater {
    type Output = ();

    async fn run(self, reply: Reply<()>) {
        sleep(ms(1000)).await;
        reply.perform(Mail(Vec::new())).next().await;
    }
}

#[tokio::test]
async fn an_effect_that_is_performed_during_a_commit_is_not_given_what_is_not_committed() {
    let handler: Handler = |db, word, _, _| match word {
        "begin" => db.note(word).and(MailLater),
        "doomed" => db.note(word),
        _ => Effects::none(),
    };
    let place = Place::sqlite();
    let running = place.serve_with(handler, |it| it.before_fx(fill_in)).await;
    let mut peer = running.join().await;
    begin_and_fail(&place, &mut peer).await;
    peer.say("").await;
    assert_eq!(*MAILED.lock().unwrap(), ["begin"]);
}

fn fill_in(mail: &mut Mail, db: &Db) {
    mail.0.clone_from(&db.notes);
}
