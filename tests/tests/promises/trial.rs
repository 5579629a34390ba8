//! Runs an operation on a copy of a model, and says which promises it broke.

use std::cell::RefCell;
use std::collections::BTreeSet;

use ifc_rules::Rules;
use step_io::ifc::Transform;
use step_io::{Instance, Model};

use crate::choices::Choices;
use crate::facts::{ASPECTS, Aspect, Facts};
use crate::operations::{Claim, Operation};

/// Faults given for one run.
const SHOWN: usize = 3;

pub struct Trial<'m> {
    model: &'m Model,
    rules: &'m Rules,
    bytes: Vec<u8>,
    findings: BTreeSet<(String, Option<u64>)>,
    facts: RefCell<Facts<'m>>,
}

impl<'m> Trial<'m> {
    pub fn new(model: &'m Model, rules: &'m Rules) -> Self {
        let findings = rules.validate(model).unwrap().into_iter().map(|finding| (finding.rule, finding.id)).collect();
        let facts = RefCell::new(Facts::new(model, BTreeSet::new()));
        Self { model, rules, bytes: model.to_bytes(), findings, facts }
    }

    pub fn run(&self, operation: Operation, choices: &mut Choices) -> Vec<String> {
        let mut edited = self.model.clone();
        let outcome = operation(&mut edited, choices);
        let bytes = edited.to_bytes();
        let claim = match outcome {
            _ if bytes == self.bytes => return Vec::new(),
            Err(refusal) => return vec![format!("it wrote, though it refused: {refusal}")],
            Ok(claim) => claim,
        };
        // The promises are about what is saved.
        let saved = Model::from_bytes(bytes, edited.schema()).unwrap();
        let mut faults = self.unasked_changes(&saved, &claim);
        faults.extend(self.new_findings(&saved, &claim));
        faults.extend(self.silent_losses(&saved, &claim));
        faults.extend(self.hidden_change(&saved, &claim));
        let asked: Vec<_> = claim.asked.iter().chain(claim.part.iter().flatten()).take(SHOWN).collect();
        faults.into_iter().take(SHOWN).map(|fault| format!("{fault} (with {asked:?})")).collect()
    }

    /// Each object that is in both models.
    fn pairs<'s>(&self, saved: &'s Model) -> impl Iterator<Item = (Instance<'m>, Instance<'s>)> {
        let objects = self.model.instances_of("IfcObjectDefinition").unwrap();
        objects.filter_map(|old| Some((old, saved.by_number(old.number())?)))
    }

    /// Promise 1, and promise 3 for what stays: a fact may change only if it rests on what was asked, and is listed.
    fn unasked_changes(&self, saved: &Model, claim: &Claim) -> Vec<String> {
        let mut before = self.facts.borrow_mut();
        let mut after = Facts::new(saved, BTreeSet::new());
        let mut if_asked = Facts::new(self.model, &claim.asked | &claim.taken);
        let mut if_listed = Facts::new(self.model, claim.listed.clone());
        let mut faults = Vec::new();
        for (old, new) in self.pairs(saved) {
            if !claim.moved.contains(&old.number()) && !is_same_place(Facts::place(old), Facts::place(new)) {
                faults.push(format!("{old} moved"));
            }
            let scales = before.scales(old);
            if after.scales(new).iter().any(|(key, scale)| scales.get(key).is_some_and(|was| was != scale)) {
                faults.push(format!("a property of {old} has another unit"));
            }
            for aspect in ASPECTS.into_iter().filter(|&aspect| !claim.rewritten.contains(&(old.number(), aspect))) {
                let (was, is) = (before.about(old, aspect), after.about(new, aspect));
                let is_narrowed = claim.narrowed.contains(&aspect) && is.is_subset(&was);
                if was == is || is_narrowed || claim.widened.contains(&aspect) && is.is_superset(&was) {
                    continue;
                }
                // Looks are those of a shape and a material, and go with them.
                let bases =
                    if aspect == Aspect::Looks { vec![aspect, Aspect::Shape, Aspect::Material] } else { vec![aspect] };
                let mut rests_on = |marked: &mut Facts<'m>| {
                    bases.iter().any(|&base| marked.about(old, base) != before.about(old, base))
                };
                if !rests_on(&mut if_asked) {
                    faults.push(format!("{aspect:?} of {old} changed unasked"));
                } else if !rests_on(&mut if_listed) {
                    faults.push(format!("{aspect:?} of {old} changed in silence"));
                }
            }
        }
        let (was, is) = (before.georeference(), after.georeference());
        if was != is && if_asked.georeference() == was && !self.is_map_carrier_asked(claim) {
            faults.push("the georeference changed".to_owned());
        }
        faults
    }

    /// IFC2X3's georeference is a property set, which goes with its relationship or project, and can be edited.
    fn is_map_carrier_asked(&self, claim: &Claim) -> bool {
        let carriers = ["IfcProject", "IfcRelDefinesByProperties"];
        let mut asked = claim.asked.iter().filter_map(|&number| self.model.by_number(number));
        let is_edited_site = |asked: Instance| asked.is_a("IfcSite") && claim.listed.contains(&asked.number());
        asked.any(|asked| is_edited_site(asked) || carriers.iter().any(|carrier| asked.is_a(carrier)))
    }

    /// Promise 2.
    fn new_findings(&self, saved: &Model, claim: &Claim) -> Vec<String> {
        let is_copy = |id: Option<u64>| claim.copies && id.is_some_and(|id| self.model.by_number(id).is_none());
        let was_broken = |rule: &str| self.findings.iter().any(|(known, _)| known == rule);
        let findings = self.rules.validate(saved).unwrap().into_iter();
        let new = findings.filter(|finding| !self.findings.contains(&(finding.rule.clone(), finding.id)));
        let new = new.filter(|finding| !(is_copy(finding.id) && was_broken(&finding.rule)));
        new.map(|finding| format!("new finding {}: {}", finding.rule, finding.message)).collect()
    }

    /// Promise 3 for what goes.
    fn silent_losses(&self, saved: &Model, claim: &Claim) -> Vec<String> {
        let objects = self.model.instances_of("IfcObjectDefinition").unwrap().map(Instance::number);
        let unnamed = objects.filter(|number| !claim.asked.contains(number) && !claim.taken.contains(number));
        let expected = claim.part.clone().unwrap_or_else(|| unnamed.collect());
        let missing = expected.into_iter().filter(|&number| saved.by_number(number).is_none());
        missing.map(|number| format!("#{number} went in silence")).collect()
    }

    /// Promise 4 for the operation's own change. Owner histories do not count.
    fn hidden_change(&self, saved: &Model, claim: &Claim) -> Option<String> {
        let is_rooted = |number: &u64| self.model.by_number(*number).is_some_and(|asked| asked.is_a("IfcRoot"));
        let rooted = |model: &Model| model.instances_of("IfcRoot").unwrap().len();
        let must_show = claim.asked.iter().any(is_rooted) || rooted(saved) != rooted(self.model);
        if !must_show && !claim.changes_nothing {
            return None;
        }
        let diff = self.model.diff(saved);
        (diff.is_empty() != claim.changes_nothing).then(|| format!("the difference is {diff:?}"))
    }
}

fn is_same_place(old: Option<Transform>, new: Option<Transform>) -> bool {
    let numbers = |place: Transform| place.to_matrix().into_iter().flatten();
    match (old, new) {
        (Some(old), Some(new)) => numbers(old).zip(numbers(new)).all(|(old, new)| (old - new).abs() < 1e-6),
        (old, _) => old.is_none(),
    }
}
