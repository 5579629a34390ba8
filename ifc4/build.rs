//! Generates the bindings from the schema's outline.

fn main() -> Result<(), ifc_codegen::Error> {
    ifc_codegen::Builder::new("schema/IFC4.outline.exp")
        .replaceable_by("IFC4_SCHEMA")
        .specification("https://standards.buildingsmart.org/IFC/RELEASE/IFC4/ADD2_TC1/HTML/link/{lower}.htm")
        .releases([
            "../ifc2x3/schema/IFC2X3_TC1.outline.exp",
            "../ifc4/schema/IFC4.outline.exp",
            "../ifc4x3/schema/IFC4X3_ADD2.outline.exp",
        ])
        .prelude("step_io::ifc::prelude")
        .property_sets("schema/IFC4.sets")
        .generate()
}
