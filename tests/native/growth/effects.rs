use std::{cell::Cell, rc::Rc};

use leptos_domino::{prelude::*, testing::TestStore};

use super::*;
use crate::script::{self, ms, say};

/// A child that ticks for as long as it is there, and may have such children itself.
#[derive(Clone, Default, PartialEq)]
struct Node {
    ticks: u32,
    children: Table<Counted, Node>,
}

#[derive(Debug)]
enum Event {
    Tick,
    Add(u32),
    Remove(u32),
    Child(Counted, Box<Event>),
}

const CHILDREN: ChildTable<Node, Counted, Node> =
    child!(children[..], |id, event| Event::Child(id, Box::new(event)));

impl App for Node {
    type Event = Event;

    fn start(&mut self, _: &Coeffects) -> Effects<Event> {
        Effects::every(ms(1000), || Event::Tick).latest("tick")
    }

    fn handle(&mut self, event: Event, cx: &Coeffects) -> Effects<Event> {
        match event {
            Event::Tick => self.ticks += 1,
            Event::Add(id) => {
                self.children.push(Counted(id), Node::default());
                return CHILDREN.start(self, Counted(id), cx);
            }
            Event::Remove(id) => drop(self.children.remove(&Counted(id))),
            Event::Child(id, event) => return CHILDREN.handle(self, id, *event, cx),
        }
        Effects::none()
    }
}

fn running(test: &TestStore<Node>) -> usize {
    test.get(leptos_domino::pending_keys())
        .iter()
        .filter(|key| key.to_string().ends_with("tick"))
        .count()
}

#[test]
fn a_tick_of_one_child_does_not_look_at_the_others() {
    let inside = |event| Event::Child(Counted(0), Box::new(event));
    let [few, many] = [100, 1000].map(|count| {
        let mut test = Store::builder(Node::default()).test();
        test.waive_all();
        (0..count).for_each(|id| test.send(Event::Add(id)));
        (0..count).for_each(|id| test.send(inside(Event::Add(id))));
        let work = work_of(|| test.advance(ms(1000))) / count as usize;
        assert!(test.db().children.values().all(|child| child.ticks == 1));

        test.send(inside(Event::Remove(7)));
        test.send(Event::Remove(8));
        assert_eq!(running(&test), 2 * count as usize - 1);
        test.send(Event::Remove(0));
        assert_eq!(running(&test), count as usize - 1);
        work
    });
    assert!(many < few * 3 / 2, "{few} and {many}");
}

#[test]
fn a_key_that_starts_or_ends_reruns_only_its_own_is_pending() {
    let mut test = script::builder().test();
    let (runs, told) = (Rc::new(Cell::new(0)), Rc::new(Cell::new(0)));
    let listen = |id| {
        let told = told.clone();
        test.store().subscribe(is_pending(("job", id))).on_change(move || told.update(|it| it + 1))
    };
    let _listeners: Vec<_> = (0..1000).map(listen).collect();
    let counted = runs.clone();
    test.store().trace_subscriptions(move |_, _| counted.update(|it| it + 1));
    script::run(&mut test, say("done").delay(ms(5)).keyed(("job", 7)));
    test.advance(ms(5));
    assert_eq!((runs.get(), told.get()), (2, 2));
}
