//! A pretend server, so that the example runs from static files. A real app would use `Http`.

use leptos_domino::{prelude::*, time::Delay};

use crate::account::Account;

const LATENCY: Delay = Delay(Duration::from_millis(400));

/// Fields, each with what is wrong with it.
pub type Refusal = Vec<(String, String)>;

#[derive(Debug, PartialEq)]
pub struct IsTaken(pub String);

impl Fx for IsTaken {
    type Output = bool;

    async fn run(self, reply: Reply<bool>) {
        reply.perform(LATENCY).next().await;
        reply.send(["admin", "root"].contains(&self.0.trim()));
    }
}

#[derive(Debug, PartialEq)]
pub struct Register(pub Account);

impl Fx for Register {
    type Output = Result<String, Refusal>;

    async fn run(self, reply: Reply<Self::Output>) {
        reply.perform(LATENCY).next().await;
        reply.send(match self.0.email.trim() {
            "taken@example.com" => {
                Err(vec![("email".into(), "That address already has an account.".into())])
            }
            _ => Ok(self.0.username),
        });
    }
}
