//! `ifc-lite-peer drop|keep FILE` decodes every record with ifc-lite-core and prints their count.

use std::error::Error;
use std::hint::black_box;

use ifc_lite_core::{EntityDecoder, EntityScanner};

fn main() -> Result<(), Box<dyn Error>> {
    let [_, mode, path] =
        <[String; 3]>::try_from(std::env::args().collect::<Vec<_>>()).map_err(|_| "usage: drop|keep FILE")?;
    let text = std::fs::read(path)?;
    let (mut scanner, decoder) = (EntityScanner::new(&text), EntityDecoder::new(&text));
    let (mut kept, mut count, keeps) = (Vec::new(), 0, mode == "keep");
    while let Some((_, _, start, end)) = scanner.next_entity() {
        let record = black_box(decoder.decode_at_uncached(start, end)?);
        kept.extend(keeps.then_some(record));
        count += 1;
    }
    // Like the other programs measured, it leaves freeing to the system.
    std::mem::forget(kept);
    println!("{count}");
    Ok(())
}
