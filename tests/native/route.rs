use fastrand::Rng;
use leptos_domino::prelude::*;

#[derive(Clone, Debug, PartialEq, Route)]
enum Page {
    #[route("/")]
    Home,
    #[route("/posts/{id}")]
    Post(u32),
    #[route("/posts?q&tag&p={page}&sort")]
    Posts {
        q: Option<String>,
        tag: Vec<String>,
        #[route(default = 1)]
        page: u32,
        sort: String,
    },
    #[route("/f/{name}")]
    File { name: String },
    #[route("/f/new")]
    NewFile,
    #[route("/tree/{*path}")]
    Tree(Vec<String>),
    #[route("/team/{type}/{..page}?url")]
    Team { r#type: String, page: TeamPage, url: Option<String> },
    #[route("/café")]
    Cafe,
    #[route(not_found)]
    NotFound(String),
}

#[derive(Clone, Debug, PartialEq, Route)]
enum TeamPage {
    #[route("/")]
    Overview,
    #[route("/{member}?tab")]
    Member(String, Option<u8>),
}

fn parse(url: &str) -> Page {
    Page::parse(url).unwrap()
}

fn posts(q: Option<&str>) -> Page {
    Page::Posts { q: q.map(String::from), tag: vec![], page: 1, sort: String::new() }
}

#[test]
fn plus_is_a_space_only_in_the_query_and_an_encoded_slash_is_no_separator() {
    assert_eq!(parse("/posts?q=1+1%2B1"), posts(Some("1 1+1")));
    assert_eq!(parse("/f/a%2Fb"), Page::File { name: "a/b".into() });
    assert_eq!(parse("/f/a+b"), Page::File { name: "a+b".into() });
    assert_eq!(parse("/caf%C3%A9"), Page::Cafe);
}

#[test]
fn what_does_not_parse_is_not_found() {
    for url in ["/posts/%E0", "/posts/abc", "/f/%E0", "/posts/1/2", "/team/a/b/c?x=1"] {
        assert_eq!(parse(url), Page::NotFound(url.into()));
        assert_eq!(parse(url).url(), url);
    }
    assert_eq!(TeamPage::parse("/a/b"), None);
    assert_eq!(Page::NotFound("//other.example/x".into()).url(), "/other.example/x");
}

#[test]
fn trailing_slashes_unknown_keys_bad_values_and_fragments_change_nothing() {
    for url in ["/posts/", "/posts?utm_source=x", "//posts?&&=", "/posts?p=two", "/posts#faq?q=1"] {
        assert_eq!(parse(url), posts(None), "{url}");
    }
}

#[test]
fn printing_leaves_out_defaults_and_repeats_keys() {
    let full = Page::Posts {
        q: Some(String::new()),
        tag: vec!["a".into(), "b c".into()],
        page: 2,
        sort: "new".into(),
    };
    assert_eq!([posts(None).url(), Page::Home.url()], ["/posts", "/"]);
    assert_eq!(full.url(), "/posts?q=&tag=a&tag=b%20c&p=2&sort=new");
}

#[test]
fn a_fixed_segment_wins_wherever_it_is_declared() {
    assert_eq!(parse("/f/new"), Page::NewFile);
    assert_eq!(Page::File { name: "new".into() }.url(), "/f/%6Eew");
}

fn text(rng: &mut Rng) -> String {
    const PIECES: [&str; 22] = [
        "", ".", "..", "/", "\\", "?", "#", "&", "=", "+", " ", "%", "%2F", "%2e", "!", "new", "é",
        "😀", "\n", "\0", "a", "7",
    ];
    let piece = |rng: &mut Rng| {
        if rng.u8(..8) == 0 {
            rng.char(..).to_string()
        } else {
            rng.choice(PIECES).unwrap().to_owned()
        }
    };
    (0..rng.u8(..4)).map(|_| piece(rng)).collect()
}

#[test]
fn parsing_what_was_printed_gives_the_route_back_even_after_a_browser_has_normalised_it() {
    let (rng, site) = (&mut Rng::with_seed(4), url::Url::parse("https://site.example/").unwrap());
    for _ in 0..20_000 {
        let texts = |rng: &mut Rng| (0..rng.u8(..3)).map(|_| text(rng)).collect::<Vec<_>>();
        let route = match rng.u8(..5) {
            0 => Page::Post(rng.u32(..)),
            1 => Page::Posts {
                q: texts(rng).pop(),
                tag: texts(rng),
                page: rng.u32(..3),
                sort: text(rng),
            },
            2 => Page::File { name: text(rng) },
            3 => Page::Tree(texts(rng)),
            _ => {
                let page = if rng.bool() {
                    TeamPage::Overview
                } else {
                    TeamPage::Member(text(rng), rng.bool().then_some(3))
                };
                Page::Team { r#type: text(rng), page, url: texts(rng).pop() }
            }
        };
        let address = site.join(&route.url()).unwrap();
        assert_eq!(address.origin(), site.origin());
        assert_eq!(parse(&address[url::Position::BeforePath..]), route, "{address}");
    }
}

#[test]
fn any_text_parses_without_a_panic() {
    let rng = &mut Rng::with_seed(5);
    for _ in 0..20_000 {
        let url = format!(
            "{}{}{}",
            rng.choice(["/f/", "/posts?", "/team/", ""]).unwrap(),
            text(rng),
            text(rng)
        );
        assert!(parse(&url).url().starts_with('/'), "{url:?}");
    }
}
