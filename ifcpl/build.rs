//! Generates the bindings of the entities that hold programs.

fn main() -> Result<(), ifc_codegen::Error> {
    ifc_codegen::Builder::new("schema/IFC4X3_ADD2_IFCPL.exp")
        .extends("ifc4x3")
        .prelude("step_io::ifc::prelude")
        .generate()
}
