//! Times the inference of a grid against the load: `cargo bench --workspace --bench grid -- OUT.ifc [ROUNDS]`.

use std::error::Error;
use std::time::Instant;

use ifc_grid::{Grid, Options};
use step_io::Binding;
use workspace_tests::buildings::{Site, turned};

/// Each bay of each storey has a column and a wall, which makes 100,000 elements.
const BAYS: u32 = 50;
const STOREYS: u32 = 20;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1).filter(|argument| argument != "--bench");
    let path = arguments.next().ok_or("name a file to write")?;
    let rounds = arguments.next().map_or(Ok(5), |rounds| rounds.parse())?;
    let (mut site, system) = (Site::new(ifc4::Schema::schema(), 0.001), turned([500.0, 300.0], 0.4));
    let world = |x: u32, y: u32| [0, 1].map(|axis| system.point([f64::from(x) * 6.0, f64::from(y) * 7.5, 0.0])[axis]);
    for storey in 1..=STOREYS {
        for (x, y) in (0..BAYS * BAYS).map(|bay| (bay / BAYS, bay % BAYS)) {
            site.column(turned(world(x, y), 0.4));
            site.wall([world(x, y), world(x + y % 2, y + 1 - y % 2)], x % 5 == 0, true);
        }
        site.next_storey(&storey.to_string());
    }
    site.finish().save(&path)?;
    let mut times = [Vec::new(), Vec::new()];
    for _ in 0..rounds {
        let start = Instant::now();
        let model = ifc4::Model::open(&path)?;
        let loaded = Instant::now();
        let grid = Grid::infer(&model, &Options::default())?;
        times[0].push((loaded - start).as_secs_f64());
        times[1].push(loaded.elapsed().as_secs_f64());
        assert_eq!((grid.columns.len() + grid.walls.len(), grid.axes.len()), (100_000, 100));
    }
    let [load, infer] = times.map(|mut times| {
        times.sort_by(f64::total_cmp);
        times.get(times.len() / 2).copied().unwrap_or(f64::NAN)
    });
    println!("\n100,000 columns and walls, {} MB, median of {rounds}", std::fs::metadata(&path)?.len() / 1_000_000);
    println!("  load {load:.3} s, inference {infer:.3} s, {:.2} times the load", infer / load);
    Ok(())
}
