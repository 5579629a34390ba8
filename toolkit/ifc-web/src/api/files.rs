//! Saving, downloads, and shapes.

use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Deserialize;
use serde_json::json;
use step_io::Instance;

use super::lists::status;
use super::{Answer, PAGE, Refusal, Request, Shared, find};
use crate::server::State;
use crate::shapes;

/// About the most bytes of meshes in one answer.
const PORTION: usize = 4 << 20;

#[derive(Deserialize)]
pub(super) struct Saving {
    overwrite: bool,
}

pub(super) fn save(state: &State, Saving { overwrite }: Saving) -> Answer {
    let mut document = state.write();
    if !overwrite && document.has_changed_on_disk() {
        return Err(Refusal::new(
            StatusCode::CONFLICT,
            "The file has changed on disk since it was opened or saved here.",
        ));
    }
    let warnings = document.save()?;
    let mut answer = status(&document);
    answer["warnings"] = warnings.into();
    Ok(answer)
}

/// The model, or the sub-model of the instances that `text` lists. The page names the file.
pub(super) fn download(state: &Shared, request: &Request) -> Answer<Response> {
    let document = state.read();
    let ids = request.text.split(',').filter(|id| !id.is_empty()).map(|id| find(&document.model, id).map(Instance::id));
    let bytes = match ids.collect::<Answer<Vec<_>>>()? {
        ids if ids.is_empty() => document.model.to_bytes(),
        ids => document.model.extract(ids)?.to_bytes(),
    };
    Ok(([(header::CONTENT_TYPE, "application/x-step"), (header::CONTENT_DISPOSITION, "attachment")], bytes)
        .into_response())
}

pub(super) fn shapes(state: &Shared, _: &Request) -> Answer {
    let (version, progress) = shapes::current(state);
    Ok(json!({
        "version": version, "isDone": progress.is_done, "meshCount": progress.meshes.len(), "hidden": progress.hidden,
        "lines": if progress.is_done { &progress.lines[..] } else { &[] },
        "failures": progress.failures.iter().take(10 * PAGE).collect::<Vec<_>>(), "failureCount": progress.failures.len(),
    }))
}

/// Meshes from the one with the number `from` on. There are none once the version is out of date.
pub(super) fn meshes(state: &Shared, request: &Request) -> Answer<Vec<u8>> {
    let ((version, progress), mut bytes) = (shapes::current(state), Vec::new());
    for mesh in progress.meshes.iter().skip(request.from).filter(|_| version.to_string() == request.subject) {
        bytes.extend(mesh);
        if bytes.len() > PORTION {
            break;
        }
    }
    Ok(bytes)
}
