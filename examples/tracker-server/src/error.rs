use axum::{
    Json,
    http::StatusCode,
    response::{IntoResponse, Response},
};
use serde_json::Value;

pub type Answer<T = Json<Value>> = Result<T, Refusal>;

/// A status, with a sentence for the user as its body.
pub struct Refusal(StatusCode, &'static str);

impl Refusal {
    pub fn new(status: StatusCode, why: &'static str) -> Self {
        Self(status, why)
    }

    pub fn unless(is_fine: bool, why: &'static str) -> Answer<()> {
        if is_fine { Ok(()) } else { Err(Self(StatusCode::UNPROCESSABLE_ENTITY, why)) }
    }
}

impl From<rusqlite::Error> for Refusal {
    fn from(error: rusqlite::Error) -> Self {
        if matches!(error, rusqlite::Error::QueryReturnedNoRows) {
            return Self(StatusCode::NOT_FOUND, "That is no longer there.");
        }
        eprintln!("error: {error}");
        Self(StatusCode::INTERNAL_SERVER_ERROR, "The server has failed.")
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        (self.0, self.1).into_response()
    }
}
