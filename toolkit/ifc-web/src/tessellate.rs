//! The process that makes meshes. `shapes` describes what it reads and writes.

use std::io::{self, Read, Write};
use std::sync::Arc;

use ifc_lite_processing::{Batching, Features, FrameEvent, MeshData, MeshFrame, ProcessingRequest, ProcessingSink};

/// Makes the meshes that a [`Browser`](crate::Browser) asks for. The form of both streams is private to this crate.
pub fn tessellate(mut input: impl Read, output: impl Write) -> io::Result<()> {
    let mut bytes = Vec::new();
    input.read_to_end(&mut bytes)?;
    let (list, text) = bytes.split_at(memchr::memchr(b'\n', &bytes).unwrap_or(0));
    let ids = String::from_utf8_lossy(list).split(' ').filter_map(|id| id.parse().ok()).collect();
    let request =
        ProcessingRequest::default().batching(Batching::new(32, 128).fast_first(true)).ids(Some(Arc::new(ids)));
    let request =
        request.features(Features::default().properties(false).presentation_layers(false)).retain_meshes(false);
    let mut sink = Sink { output, frame: MeshFrame::RawIfc, result: Ok(()) };
    ifc_lite_processing::process(text.trim_ascii_start(), &request, &mut sink);
    sink.result
}

struct Sink<W> {
    output: W,
    frame: MeshFrame,
    result: io::Result<()>,
}

impl<W: Write> ProcessingSink for Sink<W> {
    fn on_frame(&mut self, event: &FrameEvent) {
        self.frame = event.frame;
    }

    fn on_batch(&mut self, meshes: &[MeshData], _: usize, _: usize) {
        let (mut bytes, to_world) = (Vec::new(), self.frame.world_mapper());
        // The classes 1 and 2 are the shapes of types, which stand nowhere.
        for mesh in meshes.iter().filter(|it| !it.indices.is_empty() && !matches!(it.geometry_class, 1 | 2)) {
            let world = |point: &[f32; 3]| to_world([0, 1, 2].map(|axis| mesh.origin[axis] + f64::from(point[axis])));
            let points: Vec<[f64; 3]> = mesh.positions.as_chunks().0.iter().map(world).collect();
            let Some(&origin) = points.first().filter(|_| points.as_flattened().iter().all(|it| it.abs() < 1e9)) else {
                continue;
            };
            bytes.extend(
                [mesh.express_id, points.len() as u32, mesh.indices.len() as u32].map(u32::to_le_bytes).as_flattened(),
            );
            bytes.extend(mesh.color.map(|part| (part * 255.0).round() as u8));
            bytes.extend(origin.map(f64::to_le_bytes).as_flattened());
            bytes.extend(
                points
                    .iter()
                    .flat_map(|point| [0, 1, 2].map(|axis| (point[axis] - origin[axis]) as f32))
                    .flat_map(f32::to_le_bytes),
            );
            bytes.extend(mesh.indices.iter().flat_map(|index| index.to_le_bytes()));
        }
        if self.result.is_ok() {
            self.result = self.output.write_all(&bytes).and_then(|()| self.output.flush());
        }
    }
}
