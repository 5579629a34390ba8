//! Runs WHERE rules and global rules. Only FALSE breaks one; UNKNOWN does not (9.2.2.2).

use step_io::schema::{AggregateKind, Attribute, Type};
use step_io::{Instance, Logical, ValueRef};

use super::Checker;
use crate::program::{Condition, DomainRule, GlobalRule};
use crate::run::{Fault, Machine, Outcome, Value};
use crate::{Finding, FindingKind, limits};

fn is_broken(machine: &mut Machine, condition: &Condition) -> Outcome<bool> {
    Ok((condition.code)(machine)?.to_logical()? == Logical::False)
}

/// The steps for an instance so large that [`limits::STEPS`] may not be enough. Counting takes time, and few need it.
fn larger_budget(instance: Instance) -> Option<u64> {
    let values: usize = instance.attributes().map(|(_, value)| count_values(value)).sum();
    let earned = limits::STEPS_PER_INSTANCE * (values + instance.uses().count()) as u64;
    (earned > limits::STEPS / 2).then_some(limits::STEPS + earned)
}

fn count_values(value: ValueRef) -> usize {
    value.as_list().map_or(1, |members| members.iter().map(count_values).sum())
}

fn values_involved(machine: &mut Machine, condition: &Condition) -> String {
    let shown =
        condition.witnesses.iter().filter_map(|(label, code)| Some(format!("{label} = {}", code(machine).ok()?)));
    shown.collect::<Vec<_>>().join(", ")
}

fn not_evaluated(fault: &Fault) -> String {
    format!("the rule could not be evaluated: {fault}")
}

impl<'m> Checker<'m> {
    pub(super) fn entity_rules(&mut self, instance: Instance<'m>) {
        let (entity, all) = (instance.entity(), &self.machine.program.entity_rules);
        let indexes = entity.ancestors().iter().map(|it| it.index()).chain([entity.index()]);
        for rule in indexes.filter_map(|index| all.get(index)).flatten() {
            self.domain_rule(rule, instance, Value::Instance(instance), None);
        }
    }

    fn rules_of(&self, ty: Type) -> impl Iterator<Item = &'m DomainRule> + use<'m> {
        let all = &self.machine.program.type_rules;
        ty.chain().filter_map(|ty| all.get(usize::from(ty.index()?))).flatten()
    }

    pub(super) fn has_type_rules(&self, ty: Type) -> bool {
        self.rules_of(ty).next().is_some()
    }

    pub(super) fn type_rules(&mut self, instance: Instance<'m>, attribute: &Attribute, value: ValueRef<'m>, ty: Type) {
        for rule in self.rules_of(ty) {
            self.domain_rule(rule, instance, Value::stored(value, ty), Some(attribute));
        }
    }

    fn domain_rule(
        &mut self,
        DomainRule { slots, condition }: &DomainRule,
        instance: Instance<'m>,
        this: Value<'m>,
        attribute: Option<&Attribute>,
    ) {
        let has_overrun = !self.overruns.is_empty() && self.overruns.contains(&std::ptr::from_ref(condition));
        self.machine.allow(if has_overrun { limits::STEPS_AFTER_OVERRUN } else { limits::STEPS });
        self.machine.stack.push(this);
        let run = |machine: &mut Machine<'m>| {
            let mut outcome = is_broken(machine, condition);
            if machine.is_exhausted()
                && !has_overrun
                && let Some(budget) = larger_budget(instance)
            {
                machine.allow(budget);
                outcome = is_broken(machine, condition);
            }
            Ok(outcome?.then(|| values_involved(machine, condition)))
        };
        let (kind, details) = match self.machine.in_frame(usize::MAX, 1, *slots, run) {
            Ok(None) => return,
            Ok(Some(values)) => (FindingKind::Where, values),
            Err(fault) => (FindingKind::Error, not_evaluated(&fault)),
        };
        self.overruns.extend(self.machine.is_exhausted().then_some(std::ptr::from_ref(condition)));
        let details = attribute.map_or(details.clone(), |attribute| format!("in {}, {details}", attribute.name()));
        self.findings.push(Finding {
            condition: Some(condition.text.clone()),
            ..Finding::about(instance, kind, &condition.rule, &details)
        });
    }

    pub(super) fn global_rule(&mut self, rule: &GlobalRule) {
        let model = self.machine.model;
        let budget = limits::STEPS + limits::STEPS_PER_INSTANCE * model.len() as u64;
        for entity in &rule.populations {
            let instances = model.instances_of(entity.name()).into_iter().flatten();
            self.machine.stack.push(Value::flat(AggregateKind::Set, instances.map(Value::Instance).collect()));
        }
        let failed = |fault| Finding::new(FindingKind::Error, &rule.name, not_evaluated(&fault));
        self.machine.allow(budget);
        self.machine.in_frame(rule.routine, rule.populations.len(), rule.slots, |machine| {
            if let Err(fault) = (rule.body)(machine) {
                return self.findings.push(failed(fault));
            }
            for condition in &rule.conditions {
                machine.allow(budget);
                let findings = match is_broken(machine, condition) {
                    Ok(false) => continue,
                    Ok(true) => {
                        machine.allow(budget);
                        global_findings(machine, condition)
                    }
                    Err(fault) => vec![failed(fault)],
                };
                self.findings
                    .extend(findings.into_iter().map(|it| Finding { condition: Some(condition.text.clone()), ..it }));
            }
        });
    }
}

/// One for each instance that a condition forbids, if it is of that form, or else one for the model.
fn global_findings(machine: &mut Machine, condition: &Condition) -> Vec<Finding> {
    let about = |member: Value| match member {
        Value::Instance(instance) => {
            let name = instance.attribute("Name").as_str().map(|name| format!("Name = {}", Value::String(name, None)));
            Some(Finding::about(instance, FindingKind::Global, &condition.rule, &name.unwrap_or_default()))
        }
        _ => None,
    };
    let offenders = condition
        .offenders
        .as_ref()
        .and_then(|query| query(machine).ok()?.to_aggregate().ok()??.iter().map(about).collect());
    offenders.unwrap_or_else(|| {
        let values = Some(values_involved(machine, condition)).filter(|values| !values.is_empty());
        vec![Finding::new(
            FindingKind::Global,
            &condition.rule,
            values.unwrap_or_else(|| "the rule is false".to_owned()),
        )]
    })
}
