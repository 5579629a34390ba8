//! Runs all checks on a model, on several threads and with a result that does not depend on them.

mod conditions;
mod keys;
mod structure;

use std::collections::HashSet;
use std::sync::atomic::{AtomicUsize, Ordering};

use step_io::schema::{Entity, UniqueKey};
use step_io::{DiagnosticKind, Instance, Model};

use crate::program::{Condition, GlobalRule, Program};
use crate::run::{Machine, grow_stack};
use crate::{Finding, FindingKind};

/// Instances that are checked together, and share cached values.
const BATCH: usize = 4096;

enum Task<'a> {
    Instances(Vec<u32>),
    Range(std::ops::Range<u32>),
    Key(&'static Entity, &'static UniqueKey),
    Global(&'a GlobalRule),
}

struct Checker<'m> {
    machine: Machine<'m>,
    findings: Vec<Finding>,
    /// The conditions that have spent their whole budget in this task.
    overruns: HashSet<*const Condition>,
    slots: Vec<u32>,
}

/// `only` holds sorted slots.
pub fn model(program: &Program, model: &Model, only: Option<&[u32]>, threads: Option<usize>) -> Vec<Finding> {
    let mut present: Vec<&Entity> = match only {
        Some(slots) => slots.iter().filter_map(|&slot| model.by_slot(slot)).map(Instance::entity).collect(),
        None => model.entity_counts().into_iter().map(|(entity, _)| entity).collect(),
    };
    present.sort_by_key(|entity| entity.index());
    present.dedup_by_key(|entity| entity.index());
    let is_present = |entity: &Entity| present.iter().any(|it| it.is_a(entity));
    let count = model.slot_count();
    let mut tasks: Vec<Task> = match only {
        Some(slots) => slots.chunks(BATCH).map(|batch| Task::Instances(batch.to_vec())).collect(),
        None => (0..count)
            .step_by(BATCH)
            .map(|first| Task::Range(first..count.min(first.saturating_add(BATCH as u32))))
            .collect(),
    };
    let keyed =
        model.schema().entities().iter().filter(|entity| !entity.unique_keys().is_empty() && is_present(entity));
    tasks.extend(keyed.flat_map(|entity| entity.unique_keys().iter().map(move |key| Task::Key(entity, key))));
    let concerns = |rule: &&GlobalRule| only.is_none() || rule.populations.iter().any(|entity| is_present(entity));
    tasks.extend(program.global_rules.iter().filter(concerns).map(Task::Global));

    // The last tasks are the longest, so they start first.
    let taken = AtomicUsize::new(0);
    let work = || {
        let mut checker = Checker {
            machine: Machine::new(program, model),
            findings: Vec::new(),
            overruns: HashSet::new(),
            slots: Vec::new(),
        };
        let positions = std::iter::from_fn(|| tasks.len().checked_sub(taken.fetch_add(1, Ordering::Relaxed) + 1));
        grow_stack(|| positions.map(|position| (position, checker.run(&tasks[position], only))).collect::<Vec<_>>())
    };
    let threads = threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
    let helpers = threads.min(only.map_or(count as usize, <[u32]>::len).div_ceil(BATCH)).saturating_sub(1);
    let mut done = std::thread::scope(|scope| {
        let helpers: Vec<_> =
            (0..helpers).filter_map(|_| std::thread::Builder::new().spawn_scoped(scope, work).ok()).collect();
        let own = work();
        let joined = helpers
            .into_iter()
            .flat_map(|helper| helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        joined.chain(own).collect::<Vec<_>>()
    });
    done.sort_by_key(|(position, _)| *position);
    let of_file = if only.is_none() { file_findings(model) } else { Vec::new() };
    of_file.into_iter().chain(done.into_iter().flat_map(|(_, findings)| findings)).collect()
}

/// The faults of the file that belong to no instance of the model.
fn file_findings(model: &Model) -> Vec<Finding> {
    let finding = |diagnostic: &step_io::Diagnostic| {
        let (kind, rule) = match (diagnostic.kind, diagnostic.id) {
            (DiagnosticKind::Header, _) => (FindingKind::Header, "HEADER"),
            (DiagnosticKind::Schema, _) => (FindingKind::Header, "FILE_SCHEMA"),
            (DiagnosticKind::Omitted, _) => return None,
            (DiagnosticKind::DuplicateId, _) | (_, None) => (FindingKind::Structure, "DATA"),
            _ => return None,
        };
        Some(Finding {
            id: diagnostic.id,
            line: diagnostic.line,
            ..Finding::new(kind, rule, diagnostic.message.clone())
        })
    };
    model.diagnostics().iter().filter_map(finding).collect()
}

impl<'m> Checker<'m> {
    fn run(&mut self, task: &Task<'m>, only: Option<&[u32]>) -> Vec<Finding> {
        self.machine.forget();
        self.overruns.clear();
        match task {
            Task::Instances(slots) => slots.iter().for_each(|&slot| self.instance(slot)),
            Task::Range(slots) => slots.clone().for_each(|slot| self.instance(slot)),
            Task::Key(entity, key) => self.key(entity, key, only),
            Task::Global(rule) => self.global_rule(rule),
        }
        std::mem::take(&mut self.findings)
    }

    fn instance(&mut self, slot: u32) {
        if let Some(instance) = self.machine.model.by_slot(slot) {
            self.structure(instance);
            self.entity_rules(instance);
        }
    }
}
