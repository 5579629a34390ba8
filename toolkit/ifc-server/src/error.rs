//! What goes wrong, with the HTTP status that tells a client of it.

use std::fmt;

use axum::http::StatusCode;
use ifc_merge::Conflict;
use postgres::error::{DbError, SqlState};

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Why the server cannot start or go on.
#[derive(Debug)]
pub struct Error {
    pub(crate) status: StatusCode,
    pub(crate) message: String,
    pub(crate) conflicts: Vec<Conflict>,
}

impl Error {
    pub(crate) fn new(status: StatusCode, message: impl Into<String>) -> Self {
        Self { status, message: message.into(), conflicts: Vec::new() }
    }

    pub(crate) fn request(message: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, message)
    }

    pub(crate) fn missing(message: impl Into<String>) -> Self {
        Self::new(StatusCode::NOT_FOUND, message)
    }

    pub(crate) fn internal(message: impl Into<String>) -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, message)
    }

    /// An error with its causes, which PostgreSQL's client leaves out of its own text.
    pub(crate) fn of(error: &(dyn std::error::Error + 'static)) -> Self {
        let causes = || std::iter::successors(Some(error), |cause| cause.source());
        let message = causes().map(ToString::to_string).collect::<Vec<_>>().join(": ");
        let mut codes = causes().filter_map(|cause| Some(cause.downcast_ref::<DbError>()?.code()));
        match codes.any(|code| [SqlState::LOCK_NOT_AVAILABLE, SqlState::QUERY_CANCELED].contains(code)) {
            true => Self::new(StatusCode::SERVICE_UNAVAILABLE, message),
            false => Self::internal(message),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// Turns the errors of the layers below into ours, without making their types part of the interface.
pub(crate) trait OrFail<T> {
    fn or_fail(self) -> Result<T>;
}

impl<T, E: std::error::Error + 'static> OrFail<T> for std::result::Result<T, E> {
    fn or_fail(self) -> Result<T> {
        self.map_err(|cause| Error::of(&cause))
    }
}

impl From<step_io::Error> for Error {
    fn from(error: step_io::Error) -> Self {
        match error.kind() {
            step_io::ErrorKind::Limit => Self::new(StatusCode::PAYLOAD_TOO_LARGE, error.to_string()),
            _ => Self::new(StatusCode::UNPROCESSABLE_ENTITY, error.to_string()),
        }
    }
}
