//! A database that an earlier release wrote is still served.

use std::{
    fs,
    io::{BufRead, BufReader, Read, Write},
    net::TcpStream,
    path::{Path, PathBuf},
    process::{self, Child, Command, Stdio},
};

use serde_json::{Value, json};

const DATABASE: &[u8] = include_bytes!("../../../tests/fixtures/0.1.0/conduit.sqlite");
const TOKEN: &str = "CB0E43CD3EB94AC637048EBB5114BEDB86650ED58F7A65937CDDB40C2A949F1A";
const ARTICLE: &str = "/articles/kept-since-the-release-a9a5a8e4";

/// The real program, on a copy of the database.
struct Server {
    process: Child,
    folder: PathBuf,
    address: String,
}

impl Server {
    fn start(name: &str) -> Self {
        let folder =
            Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}-{}", process::id()));
        fs::create_dir_all(&folder).unwrap();
        fs::write(folder.join("conduit.sqlite"), DATABASE).unwrap();
        let process = Command::new(env!("CARGO_BIN_EXE_conduit-server"))
            .args(["--port", "0", "--site", ".", "--db", "conduit.sqlite"])
            .current_dir(&folder)
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut server = Self { process, folder, address: String::new() };
        let mut lines = BufReader::new(server.process.stdout.as_mut().unwrap()).lines();
        let address = lines.find_map(|line| Some(line.ok()?.split_once("http://")?.1.to_owned()));
        server.address = address.expect("the server should say where it listens");
        server
    }

    fn ask(&self, method: &str, path: &str, token: Option<&str>, body: &str) -> (u16, Value) {
        let token = token.map(|it| format!("authorization: Token {it}\r\n")).unwrap_or_default();
        let (length, mut reply) = (body.len(), String::new());
        let request = format!(
            "{method} /api{path} HTTP/1.0\r\n{token}content-type: application/json\r\ncontent-length: {length}\r\n\r\n{body}"
        );
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream.write_all(request.as_bytes()).unwrap();
        stream.read_to_string(&mut reply).unwrap();
        let (head, body) = reply.split_once("\r\n\r\n").unwrap();
        (head.split(' ').nth(1).unwrap().parse().unwrap(), body.parse().unwrap())
    }

    fn get(&self, path: &str, token: &str) -> Value {
        let (status, body) = self.ask("GET", path, Some(token), "");
        assert_eq!(status, 200, "{path}: {body}");
        body
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = (self.process.kill(), self.process.wait(), fs::remove_dir_all(&self.folder));
    }
}

#[test]
fn the_old_password_signs_in_and_no_other() {
    let server = Server::start("password");
    let sign_in = |password| {
        let user = json!({ "user": { "email": "ada@example.com", "password": password } });
        server.ask("POST", "/users/login", None, &user.to_string())
    };
    assert_eq!(sign_in("another password").0, 401);
    let (_, answer) = sign_in("an old password");
    let token = answer["user"]["token"].as_str().expect("it should give a token");
    assert_eq!(server.get("/user", token)["user"]["username"], "ada");
}

#[test]
fn the_old_token_finds_the_article_the_comment_the_favourite_and_the_follow() {
    let server = Server::start("token");
    assert_eq!(server.get("/user", TOKEN)["user"]["email"], "ada@example.com");
    let article = server.get(ARTICLE, TOKEN)["article"].take();
    for (name, value) in [
        ("title", json!("Kept since the release")),
        ("body", json!("Café *notes*.")),
        ("tagList", json!(["old"])),
        ("favorited", json!(true)),
        ("favoritesCount", json!(1)),
    ] {
        assert_eq!(article[name], value, "{name}");
    }
    assert_eq!(server.get("/profiles/domino", TOKEN)["profile"]["following"], true);
    assert_eq!(server.get("/articles/feed", TOKEN)["articlesCount"], 8);

    let comments = format!("{ARTICLE}/comments");
    server.ask("POST", &comments, Some(TOKEN), r#"{"comment":{"body":"Second."}}"#);
    let all = server.get(&comments, TOKEN)["comments"].take();
    let mut bodies: Vec<_> = all.as_array().unwrap().iter().map(|it| it["body"].as_str()).collect();
    bodies.sort();
    assert_eq!(bodies, [Some("First."), Some("Second.")]);
}
