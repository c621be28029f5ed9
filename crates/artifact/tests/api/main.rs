//! Tests of the crate's public API.

#![allow(clippy::unwrap_used)]

mod builtins;
mod choice;
mod forms;
mod linking;
mod refusals;
mod siblings;

use abide_artifact::{Artifact, ArtifactError};
use serde_json::Value;

fn read(json: &Value, name: Option<&str>) -> Result<Artifact, ArtifactError> {
    Artifact::from_bytes(json.to_string().as_bytes(), "build.json", name)
}
