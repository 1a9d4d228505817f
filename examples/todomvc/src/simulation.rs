use leptos_domino::testing::simulator::{Dice, Simulation};

use crate::{app, db::Db, events::Event};

fn actions(db: &Db, dice: &mut Dice) -> Vec<Event> {
    let text = dice.one_of(["milk", " eggs ", " "]).to_owned();
    match (dice.below(7), dice.pick(db.todos.keys().copied())) {
        (0, Some(id)) => vec![Event::Complete(id, dice.one_of([true, false]))],
        (1, Some(id)) => vec![Event::Remove(id)],
        (2, Some(id)) => vec![Event::Edit(id), Event::EditText(text)],
        (3, _) => db.editing.map(Event::FinishEdit).into_iter().collect(),
        (4, _) => vec![dice.one_of([Event::ClearCompleted, Event::CompleteAll(true)])],
        _ => vec![Event::Draft(text), Event::Add],
    }
}

#[test]
fn three_tabs_end_with_the_same_todos_whatever_storage_does() {
    Simulation::new(app, actions)
        .links(["/", "/#/active", "/#/completed"])
        .tabs(3)
        .always("each todo has its id and a title", |db| {
            db.todos
                .iter()
                .all(|(id, todo)| *id == todo.id && ["milk", "eggs"].contains(&&*todo.title))
        })
        .at_rest("no trouble is left on screen", |db, ()| db.trouble.is_none())
        .run(0..50)
        .unwrap();
}
