//! `bind MODULE FOLDER` does what `wasm-bindgen --target nodejs` does. It builds much faster than that program, and the
//! lock file keeps it at the version of the `wasm-bindgen` crate, which it has to match.

use std::error::Error;

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [module, folder] = arguments.as_slice() else {
        return Err("usage: bind MODULE FOLDER".into());
    };
    Ok(Bindgen::new().input_path(module).nodejs(true)?.generate(folder)?)
}
