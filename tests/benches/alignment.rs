//! Times positions on clothoids: `cargo bench --workspace --bench alignment -- OUT.ifc [ROUNDS]`.
//!
//! It saves the alignment of one segment as `OUT.ifc`, for a peer to evaluate.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use ifc_alignment::{Alignment, Builder, ReadOptions};
use ifc4x3::IfcAlignmentHorizontalSegmentTypeEnum::CLOTHOID;

const POSITIONS: u32 = 2_000_000;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1).filter(|argument| argument != "--bench");
    let path = arguments.next().ok_or("name a file to write")?;
    let rounds = arguments.next().map_or(Ok(5), |rounds| rounds.parse())?;
    println!("\nClothoid positions at scattered distances, median of {rounds}");
    for segments in [1, 100, 10_000] {
        let mut model = ifc4x3::Model::new();
        model.start_project(&step_io::ifc::ProjectOptions::new("Clothoids"))?;
        let radii = [300.0, 0.0, -300.0, 0.0].into_iter().cycle().take(segments);
        let builder = radii.fold(Builder::new("A", [0.0; 2], 0.0), |it, radius| it.transition(CLOTHOID, 100.0, radius));
        let id = builder.add_to(&mut model)?;
        if segments == 1 {
            model.save(&path)?;
        }
        let alignment = Alignment::read(model.get(id)?, &ReadOptions::new())?;
        let round = |_| {
            let (start, length) = (Instant::now(), alignment.length());
            for step in 0..POSITIONS {
                black_box(alignment.plan_at((f64::from(step) * 0.618_033_988_7).fract() * length)?);
            }
            Ok(f64::from(POSITIONS) / start.elapsed().as_secs_f64())
        };
        let mut rates = (0..rounds).map(round).collect::<step_io::Result<Vec<_>>>()?;
        rates.sort_by(f64::total_cmp);
        println!("  {segments:6} segments {:12.0} per second", rates.get(rates.len() / 2).ok_or("give a round")?);
    }
    Ok(())
}
