use axum::{
    Json,
    extract::{FromRequest, Request},
    http::StatusCode,
    response::{IntoResponse, Response},
};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

pub type Answer<T = Json<Value>> = Result<T, Refusal>;

/// A status with the API's `{"errors": {field: [message]}}`.
pub struct Refusal(StatusCode, Value);

impl Refusal {
    pub fn new(status: StatusCode, field: &str, message: impl ToString) -> Self {
        Self(status, json!({ field: [message.to_string()] }))
    }

    pub fn not_found(what: &str) -> Self {
        Self::new(StatusCode::NOT_FOUND, what, "not found")
    }

    pub fn not_yours(what: &str) -> Self {
        Self::new(StatusCode::FORBIDDEN, what, "is not yours")
    }

    pub fn internal(error: impl std::fmt::Display) -> Self {
        eprintln!("error: {error}");
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "server", "failed")
    }
}

/// Refuses the fields that are blank, and with `are_required` also those that are missing.
pub fn require(are_required: bool, fields: &[(&str, &Option<String>)]) -> Answer<()> {
    let blank = fields
        .iter()
        .filter(|(_, text)| text.as_ref().map_or(are_required, |text| text.trim().is_empty()));
    let errors: Map<_, _> =
        blank.map(|(name, _)| ((*name).to_owned(), json!(["can't be blank"]))).collect();
    if errors.is_empty() {
        Ok(())
    } else {
        Err(Refusal(StatusCode::UNPROCESSABLE_ENTITY, errors.into()))
    }
}

impl From<rusqlite::Error> for Refusal {
    fn from(error: rusqlite::Error) -> Self {
        match error.to_string().strip_prefix("UNIQUE constraint failed: users.") {
            Some(field) => Self::new(StatusCode::CONFLICT, field, "has already been taken"),
            None => Self::internal(error),
        }
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        (self.0, Json(json!({ "errors": self.1 }))).into_response()
    }
}

/// A JSON body, refused in the API's own format.
pub struct Body<T>(pub T);

impl<T: DeserializeOwned, S: Send + Sync> FromRequest<S> for Body<T> {
    type Rejection = Refusal;

    async fn from_request(request: Request, state: &S) -> Answer<Self> {
        let json = Json::from_request(request, state).await;
        json.map(|Json(body)| Self(body))
            .map_err(|error| Refusal::new(error.status(), "body", error.body_text()))
    }
}
