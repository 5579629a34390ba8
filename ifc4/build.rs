//! Generates the bindings from the schema's outline.

fn main() -> Result<(), ifc_codegen::Error> {
    ifc_codegen::Builder::new("schema/IFC4.outline.exp")
        .replaceable_by("IFC4_SCHEMA")
        .specification("https://standards.buildingsmart.org/IFC/RELEASE/IFC4/ADD2_TC1/HTML/link/{lower}.htm")
        .prelude("step_io::ifc::prelude")
        .generate()
}
