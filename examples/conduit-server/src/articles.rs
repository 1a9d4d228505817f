use axum::{
    Json,
    extract::{Path, Query, State},
    http::{Method, StatusCode},
};
use rusqlite::{Connection, OptionalExtension, Row, params};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::{
    error::{Answer, Body, Refusal, require},
    store::{self, Database, PROFILE, Viewer},
};

#[derive(Deserialize)]
pub struct Filter {
    tag: Option<String>,
    author: Option<String>,
    favorited: Option<String>,
    limit: Option<u32>,
    offset: Option<u32>,
}

#[derive(Deserialize)]
pub struct Form {
    article: Fields,
}

#[derive(Deserialize)]
struct Fields {
    title: Option<String>,
    description: Option<String>,
    body: Option<String>,
    #[serde(rename = "tagList")]
    tags: Option<Vec<String>>,
}

impl Fields {
    /// Checks the fields, and returns the tags as JSON.
    fn checked(&self, are_required: bool) -> Answer<Option<String>> {
        require(
            are_required,
            &[("title", &self.title), ("description", &self.description), ("body", &self.body)],
        )?;
        Ok(self.tags.as_ref().map(|tags| json!(tags).to_string()))
    }
}

fn select(condition: &str) -> String {
    format!(
        "SELECT a.*, {PROFILE}, (SELECT count(*) FROM favorites WHERE article = a.id) AS favorites,
           EXISTS (SELECT 1 FROM favorites WHERE article = a.id AND user = ?1) AS favorited
         FROM articles a JOIN users u ON u.id = a.author WHERE {condition}"
    )
}

fn summary(row: &Row<'_>) -> rusqlite::Result<Value> {
    let text = |name| row.get::<_, String>(name);
    Ok(json!({
        "slug": text("slug")?, "title": text("title")?, "description": text("description")?,
        "tagList": text("tags")?.parse::<Value>().unwrap_or_default(),
        "createdAt": text("created")?, "updatedAt": text("updated")?, "author": store::profile(row)?,
        "favorited": row.get::<_, bool>("favorited")?, "favoritesCount": row.get::<_, i64>("favorites")?,
    }))
}

fn whole(db: &Connection, viewer: &Viewer, slug: &str) -> Answer {
    let found = db.query_row(&select("slug = ?2"), params![viewer.id(), slug], |row| {
        Ok((summary(row)?, row.get::<_, String>("body")?))
    });
    let (mut article, body) = found.optional()?.ok_or_else(|| Refusal::not_found("article"))?;
    article["body"] = body.into();
    Ok(Json(json!({ "article": article })))
}

fn page(db: &Connection, viewer: &Viewer, filter: &Filter, only_followed: bool) -> Answer {
    let matching = select(
        "(?2 IS NULL OR ?2 IN (SELECT value FROM json_each(a.tags))) AND (?3 IS NULL OR u.username = ?3) AND (NOT ?5 OR following)
         AND (?4 IS NULL OR ?4 IN (SELECT username FROM favorites JOIN users ON users.id = user WHERE article = a.id))",
    );
    let values = params![viewer.id(), filter.tag, filter.author, filter.favorited, only_followed];
    let count: i64 =
        db.query_row(&format!("SELECT count(*) FROM ({matching})"), values, |row| row.get(0))?;
    let (limit, offset) = (filter.limit.unwrap_or(20).min(100), filter.offset.unwrap_or(0));
    let mut rows =
        db.prepare(&format!("{matching} ORDER BY a.id DESC LIMIT {limit} OFFSET {offset}"))?;
    let articles: Vec<Value> = rows.query_map(values, summary)?.collect::<Result<_, _>>()?;
    Ok(Json(json!({ "articles": articles, "articlesCount": count })))
}

/// The article's id and its author's.
pub fn find(db: &Connection, slug: &str) -> Answer<(i64, i64)> {
    let found = db
        .query_row("SELECT id, author FROM articles WHERE slug = ?", [slug], |row| row.try_into());
    found.optional()?.ok_or_else(|| Refusal::not_found("article"))
}

fn own(db: &Connection, viewer: &Viewer, slug: &str) -> Answer<i64> {
    let (member, (id, author)) = (viewer.member()?, find(db, slug)?);
    if author == member { Ok(id) } else { Err(Refusal::not_yours("article")) }
}

pub async fn list(
    State(db): State<Database>,
    viewer: Viewer,
    Query(filter): Query<Filter>,
) -> Answer {
    page(&db.lock(), &viewer, &filter, false)
}

pub async fn feed(
    State(db): State<Database>,
    viewer: Viewer,
    Query(filter): Query<Filter>,
) -> Answer {
    viewer.member()?;
    page(&db.lock(), &viewer, &filter, true)
}

pub async fn read(State(db): State<Database>, viewer: Viewer, Path(slug): Path<String>) -> Answer {
    whole(&db.lock(), &viewer, &slug)
}

pub async fn create(
    State(db): State<Database>,
    viewer: Viewer,
    Body(Form { article }): Body<Form>,
) -> Answer<(StatusCode, Json<Value>)> {
    let (author, tags, db) = (viewer.member()?, article.checked(true)?, db.lock());
    let title = article.title.as_deref().unwrap_or_default().to_lowercase();
    let words: String = title
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .take(12)
        .map(|word| format!("{word}-"))
        .collect();
    let sql = "INSERT INTO articles (slug, author, title, description, body, tags)
               VALUES (? || lower(hex(randomblob(4))), ?, ?, ?, ?, coalesce(?, '[]')) RETURNING slug";
    let slug: String = db.query_row(
        sql,
        params![words, author, article.title, article.description, article.body, tags],
        |row| row.get(0),
    )?;
    Ok((StatusCode::CREATED, whole(&db, &viewer, &slug)?))
}

pub async fn update(
    State(db): State<Database>,
    viewer: Viewer,
    Path(slug): Path<String>,
    Body(Form { article }): Body<Form>,
) -> Answer {
    let db = db.lock();
    let (id, tags) = (own(&db, &viewer, &slug)?, article.checked(false)?);
    let sql = "UPDATE articles SET title = coalesce(?, title), description = coalesce(?, description), body = coalesce(?, body),
               tags = coalesce(?, tags), updated = strftime('%Y-%m-%dT%H:%M:%fZ') WHERE id = ?";
    db.execute(sql, params![article.title, article.description, article.body, tags, id])?;
    whole(&db, &viewer, &slug)
}

pub async fn delete(
    State(db): State<Database>,
    viewer: Viewer,
    Path(slug): Path<String>,
) -> Answer<StatusCode> {
    let db = db.lock();
    db.execute("DELETE FROM articles WHERE id = ?", [own(&db, &viewer, &slug)?])?;
    Ok(StatusCode::NO_CONTENT)
}

pub async fn favorite(
    State(db): State<Database>,
    method: Method,
    viewer: Viewer,
    Path(slug): Path<String>,
) -> Answer {
    let sql = match method {
        Method::POST => "INSERT OR IGNORE INTO favorites VALUES (?, ?)",
        _ => "DELETE FROM favorites WHERE user = ? AND article = ?",
    };
    let db = db.lock();
    db.execute(sql, [viewer.member()?, find(&db, &slug)?.0])?;
    whole(&db, &viewer, &slug)
}

pub async fn tags(State(db): State<Database>) -> Answer {
    let db = db.lock();
    let mut rows = db.prepare("SELECT value FROM articles a, json_each(tags) GROUP BY value ORDER BY count(*) DESC, max(a.id) DESC LIMIT 100")?;
    let tags: Vec<String> = rows.query_map([], |row| row.get(0))?.collect::<Result<_, _>>()?;
    Ok(Json(json!({ "tags": tags })))
}
