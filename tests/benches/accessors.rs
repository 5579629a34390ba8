//! Times the same accessors through `ifc4` and through `ifc-any`: `cargo bench --bench accessors -- IFC4-MODEL`.

use std::hint::black_box;
use std::time::Instant;

const ROUNDS: usize = 15;
/// Calls in one round, about.
const CALLS: usize = 2_000_000;

/// The nanoseconds of one call in the quickest round.
fn time<V: Copy, T>(views: &[V], read: impl Fn(V) -> T) -> f64 {
    let repeats = CALLS.div_ceil(views.len());
    let round = |_| {
        let start = Instant::now();
        (0..repeats).flat_map(|_| views).for_each(|&view| drop(black_box(read(black_box(view)))));
        start.elapsed().as_secs_f64() * 1e9 / (repeats * views.len()) as f64
    };
    (0..ROUNDS).map(round).fold(f64::INFINITY, f64::min)
}

fn main() -> Result<(), ifc4::Error> {
    use ifc4::step_io::View;
    let Some(path) = std::env::args().skip(1).find(|argument| !argument.starts_with('-')) else { return Ok(()) };
    let model = ifc4::Model::open(path)?;
    // A second release in use makes `ifc-any` look further for the model's.
    black_box(ifc_any::all::<ifc_any::IfcWall>(&ifc2x3::Model::new()).len());
    macro_rules! compare {
        ($title:literal, $entity:ident, |$view:ident| $own:expr $(, $any:expr)?) => {
            let own = time(&model.all::<ifc4::$entity>().collect::<Vec<_>>(), |$view| $own);
            let views: Vec<_> = ifc_any::all::<ifc_any::$entity>(&model).collect();
            let any = time(&views, |$view| compare!(@last $own $(, $any)?));
            println!("{:28} ifc4 {own:5.1} ns   ifc-any {any:5.1} ns   {:.2}x", $title, any / own);
        };
        (@last $own:expr) => { $own };
        (@last $own:expr, $any:expr) => { $any };
    }
    compare!("a text", IfcProduct, |product| product.name());
    compare!("a number", IfcExtrudedAreaSolid, |solid| solid.depth().ok());
    compare!("a reference", IfcProduct, |product| product.object_placement());
    compare!("an enumerator", IfcSlab, |slab| slab.predefined_type());
    compare!("a select", IfcPropertySingleValue, |property| property.nominal_value());
    compare!("a list's first member", IfcCartesianPoint, |point| point.coordinates().ok()?.first());
    compare!("an inverse", IfcElement, |element| element.contained_in_structure().next());
    compare!(
        "a downcast",
        IfcProduct,
        |product| product.downcast::<ifc4::IfcWall>(),
        product.downcast::<ifc_any::IfcWall>()
    );
    Ok(())
}
