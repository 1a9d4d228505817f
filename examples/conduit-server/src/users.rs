use argon2::{
    Argon2,
    password_hash::{PasswordHasher, PasswordVerifier, phc::PasswordHash},
};
use axum::{
    Json,
    extract::{Path, State},
    http::{Method, StatusCode},
};
use rusqlite::{Connection, OptionalExtension, params};
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::task::block_in_place;

use crate::{
    error::{Answer, Body, Refusal, require},
    store::{self, Database, PROFILE, Viewer},
};

#[derive(Deserialize)]
pub struct Form {
    user: Fields,
}

#[derive(Deserialize)]
struct Fields {
    username: Option<String>,
    email: Option<String>,
    password: Option<String>,
    bio: Option<String>,
    image: Option<String>,
}

impl Fields {
    /// Checks the fields, and hashes the password.
    fn checked(&self, are_required: bool) -> Answer<Option<String>> {
        require(
            are_required,
            &[("username", &self.username), ("email", &self.email), ("password", &self.password)],
        )?;
        if self.email.as_ref().is_some_and(|email| !email.contains('@')) {
            return Err(Refusal::new(StatusCode::UNPROCESSABLE_ENTITY, "email", "is invalid"));
        }
        let hash = |password: &String| {
            block_in_place(|| Argon2::default().hash_password(password.as_bytes()))
        };
        Ok(self
            .password
            .as_ref()
            .map(hash)
            .transpose()
            .map_err(Refusal::internal)?
            .map(|hash| hash.to_string()))
    }
}

/// The user, with a new token unless one is given.
fn user(db: &Connection, id: i64, token: Option<String>) -> Answer {
    let new = || {
        db.query_row(
            "INSERT INTO sessions VALUES (hex(randomblob(32)), ?) RETURNING token",
            [id],
            |row| row.get(0),
        )
    };
    let token: String = token.map_or_else(new, Ok)?;
    Ok(db.query_row("SELECT * FROM users WHERE id = ?", [id], |row| {
        let text = |name| row.get::<_, Option<String>>(name);
        let user = json!({ "username": text("username")?, "email": text("email")?, "bio": text("bio")?, "image": text("image")?, "token": token });
        Ok(Json(json!({ "user": user })))
    })?)
}

pub async fn register(
    State(db): State<Database>,
    Body(Form { user: new }): Body<Form>,
) -> Answer<(StatusCode, Json<Value>)> {
    let hash = new.checked(true)?;
    let db = db.lock();
    db.execute(
        "INSERT INTO users (username, email, password_hash) VALUES (?, ?, ?)",
        params![new.username, new.email, hash],
    )?;
    Ok((StatusCode::CREATED, user(&db, db.last_insert_rowid(), None)?))
}

pub async fn log_in(State(db): State<Database>, Body(Form { user: given }): Body<Form>) -> Answer {
    require(true, &[("email", &given.email), ("password", &given.password)])?;
    let sql = "SELECT id, password_hash FROM users WHERE email = ?";
    let found: Option<(i64, String)> =
        db.lock().query_row(sql, [&given.email], |row| row.try_into()).optional()?;
    let password = given.password.unwrap_or_default();
    let matches = |hash: &str| {
        PasswordHash::new(hash)
            .is_ok_and(|it| Argon2::default().verify_password(password.as_bytes(), &it).is_ok())
    };
    match found.filter(|(_, hash)| block_in_place(|| matches(hash))) {
        Some((id, _)) => user(&db.lock(), id, None),
        None => Err(Refusal::new(StatusCode::UNAUTHORIZED, "email or password", "is invalid")),
    }
}

pub async fn current(State(db): State<Database>, viewer: Viewer) -> Answer {
    user(&db.lock(), viewer.member()?, viewer.0.map(|(_, token)| token))
}

pub async fn update(
    State(db): State<Database>,
    viewer: Viewer,
    Body(Form { user: new }): Body<Form>,
) -> Answer {
    let (id, hash, token) =
        (viewer.member()?, new.checked(false)?, viewer.0.map(|(_, token)| token));
    let db = db.lock();
    let sql = "UPDATE users SET username = coalesce(?, username), email = coalesce(?, email), password_hash = coalesce(?, password_hash),
               bio = nullif(coalesce(?, bio), ''), image = nullif(coalesce(?, image), '') WHERE id = ?";
    db.execute(sql, params![new.username, new.email, hash, new.bio, new.image, id])?;
    if hash.is_some() {
        db.execute("DELETE FROM sessions WHERE user = ? AND token != ?", params![id, token])?;
    }
    user(&db, id, token)
}

pub async fn profile(
    State(db): State<Database>,
    viewer: Viewer,
    Path(name): Path<String>,
) -> Answer {
    let sql = format!("SELECT {PROFILE} FROM users u WHERE username = ?2");
    let found = db.lock().query_row(&sql, params![viewer.id(), name], store::profile).optional()?;
    Ok(Json(json!({ "profile": found.ok_or_else(|| Refusal::not_found("profile"))? })))
}

pub async fn follow(
    db: State<Database>,
    method: Method,
    viewer: Viewer,
    name: Path<String>,
) -> Answer {
    let sql = match method {
        Method::POST => "INSERT OR IGNORE INTO follows SELECT ?, id FROM users WHERE username = ?",
        _ => {
            "DELETE FROM follows WHERE follower = ? AND followed IN (SELECT id FROM users WHERE username = ?)"
        }
    };
    db.lock().execute(sql, params![viewer.member()?, name.0])?;
    profile(db, viewer, name).await
}
