//! What the schema's tables alone can check, and the walk over values that also reaches the rules of types.

use step_io::ifc::GlobalId;
use step_io::schema::{Aggregate, Attribute, Entity, Type};
use step_io::{Instance, Members, ValueRef};

use super::Checker;
use crate::program::Subtypes;
use crate::run::Value;
use crate::run::aggregates::Pool;
use crate::{Finding, FindingKind, limits};

/// Referrers named in a finding.
const NAMED: usize = 6;

impl<'m> Checker<'m> {
    pub(super) fn structure(&mut self, instance: Instance<'m>) {
        let entity = instance.entity();
        for diagnostic in instance.diagnostics() {
            let rule = diagnostic
                .attribute
                .map_or(entity.name().to_owned(), |attribute| format!("{}.{attribute}", entity.name()));
            self.findings.push(Finding {
                id: diagnostic.id,
                line: diagnostic.line,
                ..Finding::new(FindingKind::Structure, rule, diagnostic.message)
            });
        }
        for (attribute, value) in instance.attributes().filter(|(_, value)| value.is_set()) {
            self.value(instance, attribute, value, attribute.ty());
        }
        let is_bounded = |ty: Type| !matches!(ty, Type::Aggregate(Aggregate { lower: 0, upper: None, .. }));
        for inverse in entity.inverses().iter().filter(|inverse| is_bounded(inverse.ty())) {
            let count = instance.referrers_of(inverse).count();
            if !inverse.allows(count) {
                let named: String =
                    instance.referrers_of(inverse).take(NAMED).map(|it| format!(" #{}", it.number())).collect();
                let details = format!(
                    "{} expects {}, found {count}{}{named}",
                    inverse.name(),
                    inverse.ty(),
                    if count > 0 { ":" } else { "" }
                );
                let rule = format!("{}.{}", inverse.declared_by().name(), inverse.name());
                self.findings.push(Finding::about(instance, FindingKind::Inverse, rule, &details));
            }
        }
        if entity.is_complex() {
            for (supertype, _) in
                self.machine.program.subtypes.iter().filter(|(_, subtypes)| subtypes.presence(entity).is_none())
            {
                let details = format!("{} does not allow this combination of its subtypes", supertype.name());
                self.findings.push(Finding::about(instance, FindingKind::Structure, supertype.name(), &details));
            }
        }
    }

    fn value(&mut self, instance: Instance<'m>, attribute: &Attribute, value: ValueRef<'m>, ty: Type) {
        self.type_rules(instance, attribute, value, ty);
        let misfit = |found: String| format!("expects {}, found {found}", ty.base());
        let problem = match (value, ty.base()) {
            (ValueRef::Typed(typed), _) => return self.value(instance, attribute, typed.value(), typed.ty()),
            (ValueRef::String(text), _) if ty.name() == Some("IfcGloballyUniqueId") => {
                text.parse::<GlobalId>().err().map(|it| it.to_string())
            }
            (ValueRef::String(text), Type::String(width)) if width.fixed || !width.allows(text.len()) => {
                Some(text.chars().count())
                    .filter(|&len| !width.allows(len))
                    .map(|len| misfit(format!("{len} characters")))
            }
            (ValueRef::Binary(bits), Type::Binary(width)) => {
                (!width.allows(bits.len())).then(|| misfit(format!("{} bits", bits.len())))
            }
            (ValueRef::List(members), Type::Aggregate(aggregate)) => {
                if !matches!(aggregate.element.base(), Type::Entity(_) | Type::Real | Type::Integer)
                    || self.has_type_rules(aggregate.element)
                {
                    members
                        .iter()
                        .filter(|it| it.is_set())
                        .for_each(|member| self.value(instance, attribute, member, aggregate.element));
                }
                let size = (!aggregate.allows(members.len())).then(|| misfit(format!("{} members", members.len())));
                size.or_else(|| {
                    self.repeated(members, aggregate).map(|member| misfit(format!("{member} more than once")))
                })
            }
            _ => None,
        };
        if let Some(problem) = problem {
            let rule = format!("{}.{}", instance.entity().name(), attribute.name());
            self.findings.push(Finding::about(
                instance,
                FindingKind::Structure,
                rule,
                &format!("{} {problem}", attribute.name()),
            ));
        }
    }

    fn repeated(&mut self, members: Members<'m>, aggregate: &Aggregate) -> Option<Value<'m>> {
        if !aggregate.unique || members.len() < 2 {
            return None;
        }
        if let Type::Entity(_) = aggregate.element {
            self.slots.clear();
            self.slots.extend(members.iter().filter_map(ValueRef::as_instance).map(Instance::slot));
            self.slots.sort_unstable();
            let slot = self.slots.windows(2).find(|pair| pair[0] == pair[1])?[0];
            return self.machine.model.by_slot(slot).map(Value::Instance);
        }
        self.machine.allow(limits::STEPS + members.len() as u64 * limits::STEPS_PER_INSTANCE);
        // Values of different types in a select differ, whatever their content.
        let mut seen = std::collections::HashMap::<_, Pool>::new();
        let mut values = members.iter().map(|member| Value::stored(member, aggregate.element));
        values.find(|value| {
            seen.entry(value.tag()).or_default().insert(&mut self.machine, value).is_ok_and(|is_new| !is_new)
        })
    }
}

impl Subtypes {
    /// Whether the entity has a part among these, or `None` if its parts may not be combined (9.2.5).
    fn presence(&self, entity: &Entity) -> Option<bool> {
        let count =
            |terms: &[Self]| terms.iter().map(|term| term.presence(entity).map(usize::from)).sum::<Option<usize>>();
        match self {
            Self::Entity(subtype) => Some(entity.is_a(subtype)),
            Self::OneOf(terms) => count(terms).filter(|&count| count <= 1).map(|count| count > 0),
            Self::And(terms) => count(terms).filter(|&count| count == 0 || count == terms.len()).map(|count| count > 0),
            Self::AndOr(terms) => count(terms).map(|count| count > 0),
        }
    }
}
