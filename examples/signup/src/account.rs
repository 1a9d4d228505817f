//! What the form is for, and its rules.

use std::collections::BTreeSet;

use leptos_domino::{form::*, prelude::*};

use crate::server::IsTaken;

#[derive(Debug, PartialEq, FormValue)]
pub struct Account {
    pub username: String,
    pub email: String,
    pub password: String,
    pub confirm: String,
    pub born: Date,
    pub height: Option<f32>,
    pub address: Address,
    pub phones: Vec<String>,
    pub plan: Plan,
    pub interests: BTreeSet<Interest>,
    pub about: String,
    pub terms: bool,
}

#[derive(Debug, PartialEq, FormValue)]
pub struct Address {
    pub city: String,
    pub country: Country,
}

#[derive(Clone, Copy, Debug, PartialEq, FormValue)]
pub enum Country {
    Brazil,
    Japan,
    Kenya,
    Sweden,
}

#[derive(Clone, Copy, Debug, PartialEq, FormValue)]
pub enum Plan {
    Free,
    Team,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, FormValue)]
pub enum Interest {
    Design,
    Rust,
    Testing,
}

impl FormRules for Account {
    fn check(rules: &mut Rules<Self>) {
        let filled = |text: &String| !text.trim().is_empty();
        rules.require(Self::USERNAME, filled, "Choose a username.");
        rules.ask_server(Self::USERNAME, |name| {
            IsTaken(name)
                .then(|taken| if taken { Err("That username is taken.".into()) } else { Ok(()) })
        });
        rules.require(Self::EMAIL, |email| email.contains('@'), "Enter an email address.");
        rules.require(
            Self::PASSWORD,
            |password| password.chars().count() >= 8,
            "Use at least 8 characters.",
        );
        let password = rules.value(Self::PASSWORD);
        rules.require(
            Self::CONFIRM,
            |again| Some(again) == password.as_ref(),
            "The passwords differ.",
        );
        rules.require(
            Self::HEIGHT,
            |height| height.is_none_or(|it| it > 0.0),
            "Enter a height above 0.",
        );
        rules.require(Self::ADDRESS.then(Address::CITY), filled, "Enter a city.");
        for phone in rules.rows(Self::PHONES) {
            rules.require(phone, filled, "Enter a number, or remove this one.");
        }
        rules.require(Self::TERMS, |accepted| *accepted, "Accept the terms to go on.");
    }
}
