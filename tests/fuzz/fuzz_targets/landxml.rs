//! Imports any bytes as LandXML. What is imported must be a sound model, and its export must not panic.

#![no_main]

use ifc_alignment::landxml;
use ifc4x3::{IfcAlignment, Model};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(import) = landxml::import_bytes(bytes) else { return };
    let model = Model::from_bytes(import.model.to_bytes()).expect("an imported model can be read");
    assert!(model.diagnostics().is_empty());
    let _ = landxml::export(&model.all::<IfcAlignment>().collect::<Vec<_>>(), &landxml::ExportOptions::new());
});
