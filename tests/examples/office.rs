//! Saves the office that the manual's pictures show.

use step_io::Binding;

fn main() -> step_io::Result<()> {
    workspace_tests::buildings::office(ifc4::Schema::schema(), 1.0)
        .save(std::env::args_os().nth(1).unwrap_or("office.ifc".into()))
}
