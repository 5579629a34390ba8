//! What happens to operands before they are compared: strings are read as names where they meet those of `TYPEOF` or
//! `ROLESOF`, and users' rules are checked for the mistakes that their review could not see.

use std::sync::Arc;

use ifc_codegen::Source;
use ifc_codegen::syntax::{Offset, Operator};

use super::{Fault, Machine, Outcome, Value, has_wildcards};
use crate::schema_names::{Author, NameKind, SchemaNames};

/// Where an operation stands.
pub enum Site {
    Schema,
    User(UserSite),
}

pub struct UserSite {
    pub source: Arc<Source>,
    pub at: Offset,
    /// Whether some call gives it operands that cannot be compared, unless a test keeps them away.
    pub is_doubtful: bool,
}

pub type Preparation = for<'m> fn(&Site, &mut Machine<'m>, &mut Value<'m>, &mut Value<'m>) -> Outcome<()>;

/// What precedes a built-in function of two arguments.
pub fn for_function(name: &str) -> Preparation {
    match name {
        "value_in" => |site, machine, members, wanted| site.prepare(machine, Operator::In, wanted, members),
        "usedin" => |site, machine, _, role| site.check_role(machine, role),
        _ => |_, _, _, _| Ok(()),
    }
}

#[inline]
fn names_in(value: &Value) -> Option<NameKind> {
    match value {
        Value::Name(_, kind) => Some(*kind),
        Value::Aggregate(members) => match members.first_computed() {
            Some(Value::Name(_, kind)) => Some(*kind),
            _ => None,
        },
        _ => None,
    }
}

/// `?` fits everything, as its comparisons are UNKNOWN anyway.
fn are_alike<'m>(left: &Value<'m>, right: &Value<'m>) -> bool {
    match (left, right) {
        (Value::Indeterminate, _) | (_, Value::Indeterminate) => true,
        (Value::Instance(_) | Value::Built(_), Value::Instance(_) | Value::Built(_)) => true,
        _ if left.as_real().is_some() => right.as_real().is_some(),
        _ if left.as_str().is_some() => right.as_str().is_some(),
        _ => std::mem::discriminant(left) == std::mem::discriminant(right),
    }
}

impl Site {
    #[inline]
    pub fn prepare<'m>(
        &self,
        machine: &mut Machine<'m>,
        operator: Operator,
        left: &mut Value<'m>,
        right: &mut Value<'m>,
    ) -> Outcome<()> {
        if let Self::User(site @ UserSite { is_doubtful: true, .. }) = self {
            site.check_types(machine, operator, left, right)?;
        }
        match (names_in(left), names_in(right)) {
            _ if operator == Operator::Like && right.as_str().is_some_and(has_wildcards) => Ok(()),
            (Some(kind), None) => self.read_as_names(machine, right, kind),
            (None, Some(kind)) => self.read_as_names(machine, left, kind),
            _ => Ok(()),
        }
    }

    #[inline(never)]
    fn read_as_names<'m>(&self, machine: &mut Machine<'m>, value: &mut Value<'m>, kind: NameKind) -> Outcome<()> {
        let Value::Aggregate(members) = value else {
            if let Some(name) = self.as_name(machine, value, kind)? {
                *value = name;
            }
            return Ok(());
        };
        machine.spend(members.len())?;
        for position in 0..members.len() {
            if let Some(name) = self.as_name(machine, &members.get(position), kind)? {
                super::Aggregate::members_mut(members, machine)?.0[position] = name;
            }
        }
        Ok(())
    }

    /// `None` if the value can stay as it is.
    fn as_name<'m>(&self, machine: &Machine<'m>, value: &Value, kind: NameKind) -> Outcome<Option<Value<'m>>> {
        let Some(text) = value.as_str() else { return Ok(None) };
        let names = SchemaNames::new(machine.program, machine.model.schema());
        let name = match self {
            // A schema spells nearly all its names in capitals, as `TYPEOF` does, and what it misspells names nothing.
            Self::Schema if text.bytes().max() < Some(b'a') => None,
            Self::Schema => names.standard_spelling(text, kind, Author::Schema),
            Self::User(site) => names.check(text, kind).map_err(|mistake| site.fault(mistake))?,
        };
        Ok(name.map(|name| Value::Name(name.into(), kind)))
    }

    fn check_role(&self, machine: &Machine, role: &Value) -> Outcome<()> {
        match (self, role.as_str()) {
            (Self::User(site), Some(role)) if !role.is_empty() => {
                let names = SchemaNames::new(machine.program, machine.model.schema());
                names.role(role).map(drop).map_err(|mistake| site.fault(mistake))
            }
            _ => Ok(()),
        }
    }
}

impl UserSite {
    #[cold]
    fn check_types<'m>(
        &self,
        machine: &mut Machine,
        operator: Operator,
        left: &Value<'m>,
        right: &Value<'m>,
    ) -> Outcome<()> {
        let fits = match (operator, right) {
            // These fail by themselves, and may take a member from an aggregate.
            (Operator::Times | Operator::Minus, _) => true,
            (Operator::In, Value::Aggregate(members)) => {
                let first_alike = members.iter().position(|member| are_alike(left, &member));
                machine.spend(first_alike.unwrap_or(0))?;
                first_alike.is_some() || members.len() == 0
            }
            _ => are_alike(left, right),
        };
        if fits {
            return Ok(());
        }
        Err(self.fault(format!("{left} cannot be compared with {right}; test its type with TYPEOF first")))
    }

    fn fault(&self, message: String) -> Fault {
        let place = self.source.error(self.at, "");
        match place.path().zip(place.position()) {
            Some((path, (line, column))) => Fault::new(format!("{}:{line}:{column}: {message}", path.display())),
            None => Fault::new(message),
        }
    }
}
