//! Gathers the meshes of the current version in the background, from a process of their own.
//!
//! That process reads a line of instance numbers and then the model. For each mesh it writes, in little-endian order:
//! the number, the counts of points and indices (u32), a colour (4 bytes), an origin in metres (3 f64), the points
//! from there (f32), and the indices (u32). The page gets the same records.

use std::collections::HashSet;
use std::io::{self, BufReader, Read, Write};
use std::process::{Child, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ifc_any::{IfcFeatureElementSubtraction, IfcProduct, IfcProductRef, IfcSpace, IfcSpatialZone};
use serde_json::{Value, json};
use step_io::{View, WriteOptions};

use crate::api::link;
use crate::lines;
use crate::server::State;

const HEAD: usize = 40;

/// How often the process is started for one version. After a crash, each half of what is left gets its own.
const MOST_STARTS: usize = 32;

/// The most bytes of meshes that are kept, which is more than a page can draw.
const MOST_BYTES: usize = 2 << 30;

#[derive(Default)]
pub(crate) struct Shapes(Mutex<Progress>);

#[derive(Default)]
pub(crate) struct Progress {
    /// Counts the jobs, so that one which was overtaken stops.
    job: u64,
    version: Option<u64>,
    child: Option<Child>,
    pub meshes: Vec<Vec<u8>>,
    bytes: usize,
    pub lines: Vec<Value>,
    /// Spaces, which are drawn only when they are selected.
    pub hidden: Vec<u64>,
    pub failures: Vec<Value>,
    pub is_done: bool,
}

impl Shapes {
    fn lock(&self) -> MutexGuard<'_, Progress> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn stop(&self) {
        let mut progress = self.lock();
        progress.job += 1;
        progress.kill();
    }
}

impl Progress {
    fn kill(&mut self) {
        self.child.take().into_iter().for_each(|mut child| _ = child.kill().and_then(|()| child.wait()));
    }
}

/// The shapes of the current version so far, with that version. The first call for one starts making them.
pub(crate) fn current(state: &Arc<State>) -> (u64, MutexGuard<'_, Progress>) {
    let version = state.read().shapes_version();
    let mut progress = state.shapes.lock();
    if progress.version != Some(version) {
        progress.kill();
        *progress = Progress { job: progress.job + 1, version: Some(version), ..Progress::default() };
        let job = Job { state: state.clone(), number: progress.job };
        progress.is_done = std::thread::Builder::new().spawn(move || job.run()).is_err();
    }
    (version, progress)
}

struct Job {
    state: Arc<State>,
    number: u64,
}

fn has_body(product: &IfcProductRef) -> bool {
    let shapes = product.representation().and_then(|shapes| shapes.representations().ok()).into_iter().flatten();
    let mut identifiers = shapes.map(|shape| shape.representation_identifier().unwrap_or("Body"));
    identifiers.any(|it| ["Body", "Facetation", "Body-Fallback"].iter().any(|body| it.eq_ignore_ascii_case(body)))
        && product.downcast::<IfcFeatureElementSubtraction>().is_none()
}

fn is_space(product: &IfcProductRef) -> bool {
    product.downcast::<IfcSpace>().is_some() || product.downcast::<IfcSpatialZone>().is_some()
}

impl Job {
    /// Gives `None` once a newer job has started.
    fn progress(&self) -> Option<MutexGuard<'_, Progress>> {
        Some(self.state.shapes.lock()).filter(|progress| progress.job == self.number)
    }

    fn run(self) -> Option<()> {
        let (mut text, document) = (Vec::new(), self.state.read());
        let products = || ifc_any::all::<IfcProduct>(&document.model).filter(has_body);
        let number = |product: IfcProductRef| product.number();
        let wanted: Vec<u64> = products().filter(|_| self.state.mesher.is_some()).map(number).collect();
        let hidden = products().filter(is_space).map(number).collect();
        let drawn = lines::of(&document.model);
        // Written anew, the text has none of the file's oddities.
        if !wanted.is_empty() {
            document.model.write_to(&mut text, &WriteOptions::new().normalize(true)).ok()?;
        }
        drop(document);
        let mut progress = self.progress()?;
        (progress.hidden, (progress.lines, progress.failures)) = (hidden, drawn);
        drop(progress);

        let (mut meshed, mut waiting) = (HashSet::new(), Vec::from_iter((!wanted.is_empty()).then(|| wanted.clone())));
        for _ in 0..MOST_STARTS {
            let Some(mut ids) = waiting.pop() else { break };
            let has_finished = self.tessellate(&ids, &text, &mut meshed)?;
            ids.retain(|id| !meshed.contains(id));
            if !has_finished && ids.len() > 1 {
                waiting.extend([ids.split_off(ids.len() / 2), ids]);
            }
        }
        let document = self.state.read();
        let missing =
            wanted.into_iter().filter(|id| !meshed.contains(id)).filter_map(|id| document.model.by_number(id));
        let failures: Vec<_> =
            missing.map(|it| json!({ "instance": link(it), "reason": "its body gave no mesh" })).collect();
        drop(document);
        let mut progress = self.progress()?;
        progress.failures.extend(failures);
        progress.is_done = true;
        Some(())
    }

    /// Gives whether trying again would be of no use.
    fn tessellate(&self, ids: &[u64], text: &[u8], meshed: &mut HashSet<u64>) -> Option<bool> {
        let mut progress = self.progress()?;
        let mut command = self.state.mesher.as_ref()?();
        let Ok(mut child) = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn() else {
            return Some(true);
        };
        let (mut input, output) = (child.stdin.take()?, child.stdout.take()?);
        progress.child = Some(child);
        drop(progress);
        // The process reads all before it writes anything, so one thread can do both in turn.
        let list: Vec<String> = ids.iter().map(u64::to_string).collect();
        let _ = writeln!(input, "{}", list.join(" ")).and_then(|()| input.write_all(text));
        drop(input);
        let mut output = BufReader::with_capacity(1 << 16, output);
        while let Ok((id, mesh)) = read_mesh(&mut output) {
            let mut progress = self.progress()?;
            progress.bytes += mesh.len();
            if progress.bytes > MOST_BYTES {
                progress.kill();
                return Some(true);
            }
            progress.meshes.push(mesh);
            meshed.insert(id);
        }
        let mut child = self.progress()?.child.take()?;
        Some(child.wait().is_ok_and(|status| status.success()))
    }
}

fn read_mesh(input: &mut impl Read) -> io::Result<(u64, Vec<u8>)> {
    let mut mesh = vec![0; HEAD];
    input.read_exact(&mut mesh)?;
    let [id, points, indices] = [0, 1, 2].map(|word| u64::from(u32::from_le_bytes(mesh.as_chunks().0[word])));
    let rest = 12 * points + 4 * indices;
    if input.take(rest).read_to_end(&mut mesh)? as u64 == rest {
        Ok((id, mesh))
    } else {
        Err(io::ErrorKind::UnexpectedEof.into())
    }
}
