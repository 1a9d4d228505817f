use leptos_domino::{
    Builder,
    browser::{File, ReadFile},
    http::{Body, Download, HttpDefaults, Multipart, Response, Transfer, Upload},
    prelude::*,
    recorder::Recorder,
    testing::simulator::{Backend, Simulation},
};
use serde::{Deserialize, Serialize};

#[derive(Clone, Default, Serialize, Deserialize)]
struct Db {
    token: String,
    file: Option<File>,
    ends: Vec<Result<String, String>>,
}

#[derive(Debug, Serialize, Deserialize)]
enum Event {
    Chosen(File),
    Send,
    Fetch,
    Read,
    Sending(Transfer<Response>),
    Fetching(Transfer<File>),
    Ended(Result<String, String>),
    Renewed(String),
}

impl App for Db {
    type Event = Event;

    fn handle(&mut self, event: Event, _: &Coeffects) -> Effects<Event> {
        let file = self.file.clone();
        match event {
            Event::Chosen(file) | Event::Fetching(Transfer::Done(Ok(file))) => {
                self.file = Some(file)
            }
            Event::Send => {
                let send = |file| Upload(Http::put("/file").file_body(file)).then(Event::Sending);
                return file.map(send).into();
            }
            Event::Fetch => return Download(Http::get("/r%C3%A9.txt?v=1")).then(Event::Fetching),
            Event::Read => {
                let end = |text: Result<_, _>| Event::Ended(text.map_err(|it| format!("{it}")));
                return file.map(|file| ReadFile::new(file).text(end)).into();
            }
            Event::Sending(Transfer::Done(reply)) => {
                self.ends.push(reply.map(|it| it.text()).map_err(|it| it.to_string()));
            }
            Event::Sending(_) | Event::Fetching(_) => {}
            Event::Ended(end) => self.ends.push(end),
            Event::Renewed(token) => self.token = token,
        }
        Effects::none()
    }
}

fn store() -> Builder<Db> {
    let defaults = HttpDefaults::new()
        .authorization(|db: &Db| Some(db.token.clone()))
        .renew(|_| Some(Http::post("/token")), |it| Event::Renewed(it.unwrap_or_default()));
    Store::builder(Db::default()).with(defaults)
}

fn file() -> File {
    File::new("a.txt", "text/plain", "content")
}

#[test]
fn a_refused_upload_is_sent_again_whole_and_ends_once() {
    let mut test = store().test();
    test.send(Event::Chosen(file()));
    test.send(Event::Send);
    test.expect::<Upload>().run();
    test.expect::<Http>().respond(401, "");
    test.expect::<Http>().respond_json("new");

    let again = test.expect::<Http>();
    assert_eq!(again.header_value("authorization"), Some("new"));
    assert_eq!(again.body(), Ok(&Body::File(file())));
    again.respond(200, "kept");
    assert_eq!(test.db().ends, [Ok("kept".into())]);
}

#[test]
fn a_download_is_named_by_its_header_without_a_folder_or_else_by_its_url() {
    for (header, name) in [
        ("inline", "ré.txt"),
        (r#"attachment; filename="../a;b.txt""#, "a;b.txt"),
        ("attachment; filename=e.txt; filename*=UTF-8''%E2%82%AC.txt", "€.txt"),
    ] {
        let mut test = store().test();
        test.send(Event::Fetch);
        test.expect::<Download>().run();
        let response = Response::new(200, "x").with_header("Content-Disposition", header);
        test.expect::<Http>().answer(Ok(response));
        assert_eq!(test.db().file, Some(File::new(name, "", "x")));
    }
}

#[test]
fn a_recording_replays_without_the_content_and_then_asks_for_the_file_anew() {
    let recorder = Recorder::new();
    let mut test = store().with(recorder.clone()).test();
    test.send(Event::Chosen(File::new("a.txt", "text/plain", "private")));
    test.send(Event::Send);
    test.expect::<Upload>().run();
    test.expect::<Http>().respond(200, "kept");
    assert!(!recorder.export().contains("private"));

    let mut replayed = store().replay(recorder.export()).unwrap();
    replayed.send(Event::Read);
    replayed.expect::<ReadFile>().run();
    assert!(replayed.db().ends[1].as_ref().unwrap_err().contains("choose it again"));
}

#[test]
fn a_request_with_a_file_whose_content_is_gone_is_invalid() {
    let gone: File = serde_json::from_value(serde_json::to_value(file()).unwrap()).unwrap();
    let parts = Multipart::new().attach("file", gone.clone());
    for http in [Http::put("/").file_body(gone), Http::put("/").multipart_body(parts)] {
        assert!(
            http.body().is_err_and(|it| it.to_string().contains("choose it again")),
            "{http:?}"
        );
    }
}

#[test]
fn in_a_simulation_a_file_goes_to_the_server_and_back_and_is_read() {
    let server = Backend::new(|| ()).http(|(), http| match http.body() {
        Ok(Body::File(file)) => Response::new(200, file.bytes().unwrap()),
        _ => Response::new(200, "content"),
    });
    let simulation = Simulation::new(store, |_, dice| {
        [dice.one_of([Event::Chosen(file()), Event::Send, Event::Fetch, Event::Read])]
    })
    .server(server)
    .always("it is whole", |db| db.ends.iter().flatten().all(|text| text == "content"));
    simulation.run(0..10).unwrap();
    assert!(
        simulation
            .always("none arrives", |db| !db.ends.iter().any(Result::is_ok))
            .run(0..10)
            .is_err()
    );
}
