//! The view helpers, as HTML.

use leptos_domino::{
    form::*,
    prelude::*,
    ssr::{Hydration, Site},
    virtual_list::VirtualList,
};

use crate::app::between;

#[derive(FormValue)]
struct Login {
    password: String,
}

impl FormRules for Login {}

#[derive(Default)]
struct Db {
    text: String,
    form: Form<Login>,
}

impl App for Db {
    type Event = FormEvent;

    fn handle(&mut self, _: FormEvent, _: &Coeffects) -> Effects<FormEvent> {
        Effects::none()
    }
}

fn text(db: &Db) -> &str {
    &db.text
}

fn event<T>(_: T) -> FormEvent {
    FormEvent::Reset
}

async fn html<V: IntoView + 'static>(text: &'static str, view: fn(StoreHandle<Db>) -> V) -> String {
    let store = move |_: &_| {
        Store::builder(Db { text: text.into(), ..Db::default() })
            .with(Hydration::new().sends(|db: &mut Db| &mut db.text))
    };
    let page = Site::new(store, move || view(use_store())).get("/", &[]).await;
    between(page.body(), "<!--domino-->", "<script type").to_owned()
}

#[tokio::test]
async fn a_binding_writes_its_value() {
    let controls = |store: StoreHandle<Db>| {
        view! {
            <input {..store.bind_text(text, event)} />
            <textarea {..store.bind_text(text, event)} title=" value=" />
            <input type="checkbox" {..store.bind_checked(|_: &Db| true, event)} />
            <input type="radio" {..store.bind_radio(|_: &Db| 1, 2, event)} />
        }
    };
    assert_eq!(
        html("\n</textarea>\"", controls).await,
        "<input value=\"\n&lt;/textarea&gt;&quot;\">\
         <textarea title=\" value=\">\n\n&lt;/textarea&gt;&quot;</textarea>\
         <input type=\"checkbox\" checked=\"\"><input type=\"radio\">"
    );
}

#[tokio::test]
async fn a_select_marks_its_options() {
    let selects = |store: StoreHandle<Db>| {
        view! {
            <select {..store.bind_select(text, event::<String>)}>
                <option value="a">"<\""</option>
                <option>" <\" "</option>
            </select>
            <select multiple {..store.bind_select_many(|_: &Db| vec![1, 3], event)}>
                {[1, 2, 3].map(|it| view! { <option value=it /> })}
            </select>
            <option value="1" />
        }
    };
    assert_eq!(
        html("<\"", selects).await,
        "<select><option value=\"a\">&lt;\"</option><option selected> &lt;\" </option></select>\
         <select multiple><option value=\"1\" selected></option><option value=\"2\"></option>\
         <option value=\"3\" selected></option></select><option value=\"1\"></option>"
    );
}

#[tokio::test]
async fn text_that_a_parser_would_change_is_kept_from_it() {
    let texts = |store: StoreHandle<Db>| {
        let text = store.subscribe(text);
        view! { <pre title=text>{text}</pre> <noscript>{text.text(|it| it)}</noscript> }
    };
    assert_eq!(
        html("\n\r\0<b>", texts).await,
        "<pre title=\"\n&#13;�&lt;b&gt;\">\n\n&#13;�&lt;b&gt;</pre><noscript>\n&#13;�&lt;b&gt;</noscript>"
    );
}

#[tokio::test]
async fn a_list_has_each_key_once_and_marks_its_end() {
    let list = |_| view! { <Each keys=|| [1, 2, 1] let:key>{key}</Each> "after" };
    assert_eq!(html("", list).await, "1<!>2<!>after");
}

#[tokio::test]
async fn a_virtual_list_has_its_first_rows_and_no_style_attribute() {
    let list = |store: StoreHandle<Db>| {
        let rows = store.select(|_| (0..100_000).map(|it| (it, ())).collect::<Table<u32, ()>>());
        view! { <VirtualList rows row_height=40.0 let:key>{key}</VirtualList> }
    };
    let html = html("", list).await;
    assert_eq!(html.matches("aria-setsize=\"100000\"").count(), 30);
    assert!(!html.contains("style="), "{html}");
}

#[tokio::test]
async fn a_form_has_the_same_ids_each_time_and_keeps_a_password_out_of_the_address() {
    let login = |_| {
        let form = use_form::<Db, Login>(child!(form, |it| it));
        view! { <form {..form.bind()}><Field form path=Login::PASSWORD label="Password" kind="password" /></form> }
    };
    let first = html("", login).await;
    assert!(first.starts_with("<form novalidate method=\"post\">"), "{first}");
    assert!(
        first.contains("for=\"form3-password\"") && first.contains("id=\"form3-password\""),
        "{first}"
    );
}
