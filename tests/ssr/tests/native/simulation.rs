use leptos_domino::{
    http::{Remote, Response},
    testing::simulator::{Backend, Simulation},
};

use crate::together::*;

#[test]
fn a_served_app_comes_to_rest_with_the_right_data_wherever_the_deadline_falls() {
    let actions = |_: &Db, dice: &mut leptos_domino::testing::simulator::Dice| {
        [dice.one_of([Event::Note("a".into()), Event::Undo, Event::Refresh])]
    };
    Simulation::new(store, actions)
        .server(Backend::new(|| ()).http(|(), request| Response::new(200, &request.url()[5..])))
        .links(["/indirect", "/watch?url=/say/5", "/import", "/"])
        .steps(60)
        .at_rest("a panel has its number", |db, ()| match &db.panel {
            Some(Panel(Some(url))) => {
                db.cache.get(&Number(url.clone())) == Remote::Ready(url[5..].parse().unwrap())
                    || url == "/say/0"
            }
            Some(Panel(None)) => false,
            None => true,
        })
        .run(0..150)
        .unwrap();
}
