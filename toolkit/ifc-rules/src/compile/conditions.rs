//! The conditions of WHERE clauses, with the values to show when one is false.

use ifc_codegen::syntax::{DomainRule, Expression, ExpressionKind, Operator, Qualifier};

use super::Compiler;
use super::expressions::argument_of;
use crate::program::{Code, Condition};

/// More values than this do not help a reader.
const WITNESSES: usize = 8;

impl Compiler<'_> {
    pub(super) fn condition(&mut self, rule: String, declared: &DomainRule) -> Condition {
        let text =
            self.source.text()[declared.condition.at..declared.end].split_whitespace().collect::<Vec<_>>().join(" ");
        let code = self.expression(&declared.condition);
        let mut witnesses = Vec::new();
        self.witnesses(&declared.condition, &mut witnesses);
        let offenders = forbidden(&declared.condition).map(|query| self.expression(query));
        Condition { rule, text: text.into(), code, witnesses, offenders }
    }

    /// Finds the attribute paths and queries of a condition.
    fn witnesses(&mut self, expression: &Expression, found: &mut Vec<(String, Code)>) {
        let label = match &expression.kind {
            ExpressionKind::Query { source, .. } => {
                Some(format!("QUERY on {}", self.path(source).as_deref().unwrap_or("an aggregate")))
            }
            _ => self.path(expression),
        };
        if let Some(label) = label {
            // The finding names the instance anyway.
            let is_plain = self.entity.is_some() && label == "SELF";
            if !is_plain && found.len() < WITNESSES && !found.iter().any(|known| known.0 == label) {
                found.push((label, self.expression(expression)));
            }
            return;
        }
        let parts: Vec<&Expression> = match &expression.kind {
            ExpressionKind::Call(_, arguments) => arguments.iter().collect(),
            ExpressionKind::Qualified(operand, _) | ExpressionKind::Unary(_, operand) => vec![operand],
            ExpressionKind::Chain(first, rest) => [&**first].into_iter().chain(rest.iter().map(|it| &it.1)).collect(),
            ExpressionKind::Aggregate(elements) => elements.iter().map(|it| &it.0).collect(),
            ExpressionKind::Interval(operands, _) => operands.iter().collect(),
            _ => Vec::new(),
        };
        parts.into_iter().for_each(|part| self.witnesses(part, found));
    }

    /// Such as `Points[1].Dim`, without `SELF` and groups.
    fn path(&mut self, expression: &Expression) -> Option<String> {
        match &expression.kind {
            ExpressionKind::Name(name) if name.is("self") => Some("SELF".to_owned()),
            ExpressionKind::Name(name) => self.is_local(name).then(|| name.text.clone()),
            ExpressionKind::Qualified(base, qualifiers) => {
                let step = |qualifier: &Qualifier| match qualifier {
                    Qualifier::Attribute(name) => Some(format!(".{}", name.text)),
                    Qualifier::Group(_) => Some(String::new()),
                    Qualifier::Index(Expression { kind: ExpressionKind::Integer(index), .. }, None) => {
                        Some(format!("[{index}]"))
                    }
                    Qualifier::Index(..) => None,
                };
                let path = self.path(base)? + &qualifiers.iter().map(step).collect::<Option<String>>()?;
                Some(path.strip_prefix("SELF.").unwrap_or(&path).to_owned())
            }
            _ => None,
        }
    }
}

/// The query of a condition `SIZEOF(QUERY(...)) = 0`.
fn forbidden(condition: &Expression) -> Option<&Expression> {
    let ExpressionKind::Chain(left, rest) = &condition.kind else { return None };
    let is_none = matches!(rest[..], [(Operator::Equal, Expression { kind: ExpressionKind::Integer(0), .. })]);
    argument_of("sizeof", left).filter(|query| is_none && matches!(query.kind, ExpressionKind::Query { .. }))
}
