//! Markdown as HTML that can do no harm: raw HTML is shown as text, and links lead only to the web.

use pulldown_cmark::{CowStr, Event, Options, Parser, Tag, TagEnd, html};

pub fn to_html(markdown: &str) -> String {
    let events = Parser::new_ext(markdown, Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH)
        .map(|mut event| {
            if let Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) =
                &mut event
                && !is_harmless(dest_url)
            {
                *dest_url = CowStr::Borrowed("#");
            }
            match event {
                Event::Html(raw) | Event::InlineHtml(raw) => Event::Text(raw),
                Event::Start(Tag::HtmlBlock) => Event::Start(Tag::Paragraph),
                Event::End(TagEnd::HtmlBlock) => Event::End(TagEnd::Paragraph),
                other => other,
            }
        });
    let mut out = String::new();
    html::push_html(&mut out, events);
    out
}

/// Relative, or with one of a few schemes. However another scheme is disguised, it has its colon.
fn is_harmless(url: &str) -> bool {
    let start = url.split(['/', '?', '#']).next().unwrap_or_default();
    start.split_once(':').is_none_or(|(scheme, _)| {
        ["http", "https", "mailto"].contains(&&*scheme.to_ascii_lowercase())
    })
}

#[test]
fn markup_is_rendered_and_scripts_are_not() {
    assert_eq!(to_html("*a* [b](/c?d:e)"), "<p><em>a</em> <a href=\"/c?d:e\">b</a></p>\n");
    assert_eq!(to_html("<script>x</script>"), "<p>&lt;script&gt;x&lt;/script&gt;</p>\n");
    for link in [
        "[a](javascript:x)",
        "[a](JaVa&#9;script&colon;x)",
        "<javascript:x>",
        "![a](data:text/html,x)",
        "[a]\n\n[a]: vbscript:x",
    ] {
        assert!(to_html(link).contains("=\"#\""), "{}", to_html(link));
    }
}
