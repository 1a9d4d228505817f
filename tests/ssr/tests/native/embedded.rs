//! Stores in the components of a `leptos_axum` app, on a runtime with several threads.

use std::sync::{
    Arc,
    atomic::{AtomicUsize, Ordering::SeqCst},
};

use axum::{Router as Routes, routing::get};
use leptos_domino::{prelude::*, ssr::embed};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpStream,
};

use crate::app::*;

const WORKER: &str = "leptos-axum-worker";

fn page(alive: Arc<()>) -> impl IntoView {
    let witnessed = move |plan| {
        let alive = alive.clone();
        store(plan).on_error(move |_| drop(alive.clone()))
    };
    let (first, second) = (witnessed.clone(), witnessed.clone());
    let plain = move |text: &str| {
        let store = witnessed(|_, _| Effects::none())
            .with(leptos_domino::history::MemoryHistory::at("/"))
            .start();
        store.dispatch_sync(Event::Line(text.into()));
        store.view(view)
    };
    let later = Resource::new(|| (), |()| tokio::task::yield_now());
    let early = plain("plain");
    view! {
        <html><head></head><body>
            {early}
            {embed(move || first(|_, _| line(Http::get("/header/cookie")).and(tick())), view)}
            <Suspense>
                {Suspend::new(async move {
                    later.await;
                    (plain("suspended"), embed(move || second(|_, _| line(Http::get("/say/inner"))), view))
                })}
            </Suspense>
        </body></html>
    }
}

/// Reads the whole reply, or goes away after so many turns of the runtime.
async fn request(address: &str, path: &str, cookie: usize, patience: Option<usize>) -> String {
    let mut stream = TcpStream::connect(address).await.unwrap();
    let head = format!("GET {path} HTTP/1.0\r\ncookie: id={cookie}\r\n\r\n");
    stream.write_all(head.as_bytes()).await.unwrap();
    let mut reply = String::new();
    match patience {
        None => drop(stream.read_to_string(&mut reply).await.unwrap()),
        Some(0) => drop(stream.read(&mut [0]).await),
        Some(turns) => {
            for _ in 0..turns {
                tokio::task::yield_now().await;
            }
        }
    }
    reply
}

#[test]
fn ten_thousand_requests_of_which_a_third_are_dropped_midway_cause_no_panic() {
    static PANICS: AtomicUsize = AtomicUsize::new(0);
    let earlier = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        // The stores' own threads are shared with other tests. A panic there would leave a page without its text.
        PANICS.fetch_add(usize::from(std::thread::current().name() == Some(WORKER)), SeqCst);
        earlier(panic);
    }));
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(4)
        .thread_name(WORKER)
        .enable_all()
        .build()
        .unwrap();
    let alive = Arc::new(());
    let witness = Arc::downgrade(&alive);
    runtime.block_on(async {
        _ = any_spawner::Executor::init_tokio();
        let context = || provide_context(api(Log::default()));
        let app = move || page(witness.upgrade().unwrap());
        let routes = Routes::new()
            .route("/", get(leptos_axum::render_app_to_stream_with_context(context, app.clone())))
            .route(
                "/new/ordered",
                get(leptos_axum::render_app_to_stream_in_order_with_context(context, app.clone())),
            )
            .route("/new/whole", get(leptos_axum::render_app_async_with_context(context, app)));
        let address = listen(routes).await.replace("http://", "");
        let visitors = (0..20).map(|visitor| {
            let address = address.clone();
            tokio::spawn(async move {
                for id in visitor * 500..(visitor + 1) * 500 {
                    let path = ["/", "/new/ordered", "/new/whole"][id / 3 % 3];
                    let patience = (id % 3 == 0).then_some(id / 9 % 8);
                    let reply = request(&address, path, id, patience).await;
                    for text in ["plain", &format!("id={id}"), "suspended", "inner"] {
                        assert!(
                            patience.is_some() || reply.contains(&format!(">{text}</main>")),
                            "{reply}"
                        );
                    }
                }
            })
        });
        for visitor in visitors.collect::<Vec<_>>() {
            visitor.await.unwrap();
        }
    });
    drop(runtime);
    assert_eq!(PANICS.load(SeqCst), 0);
}
