//! Builds the tree of schemas, types and entities from the grammar's pairs.

use super::algorithms::algorithm;
use super::expressions::expression;
use super::parser::{Children, Pair, Rule, name};
use super::tree::*;

pub(super) const DATA_TYPES: &[Rule] = &[Rule::aggregate_type, Rule::simple_type, Rule::generic_type, Rule::id];

pub(super) fn schema(pair: Pair) -> Schema {
    let mut children = Children::of(pair);
    Schema {
        name: children.name(),
        interfaces: children.all(Rule::interface).map(interface).collect(),
        declarations: declarations(&mut children),
    }
}

fn interface(pair: Pair) -> Interface {
    let mut children = Children::of(pair);
    let import = |mut names: Children| Import { name: names.name(), alias: names.optional_name() };
    Interface { schema: children.name(), imports: children.all(Rule::import).map(Children::of).map(import).collect() }
}

pub(super) fn declarations(children: &mut Children) -> Vec<Declaration> {
    use Rule::*;
    let kinds =
        [entity_decl, type_decl, function_decl, procedure_decl, rule_decl, constant_decl, subtype_constraint_decl];
    let mut found = Vec::new();
    for pair in children.all_of(&kinds) {
        match pair.as_rule() {
            entity_decl => found.push(Declaration::Entity(entity(pair))),
            type_decl => found.push(Declaration::Type(type_declaration(pair))),
            function_decl => found.push(Declaration::Function(algorithm(pair))),
            procedure_decl => found.push(Declaration::Procedure(algorithm(pair))),
            rule_decl => found.push(Declaration::Rule(algorithm(pair))),
            constant_decl => found.extend(Children::of(pair).all(constant_body).map(constant)),
            _ => found.push(Declaration::SubtypeConstraint(subtype_constraint(pair))),
        }
    }
    found
}

fn constant(pair: Pair) -> Declaration {
    let mut children = Children::of(pair);
    Declaration::Constant(Variable {
        name: children.name(),
        ty: data_type(children.one_of(DATA_TYPES)),
        by_reference: false,
        value: children.optional(Rule::expression).map(expression),
    })
}

fn type_declaration(pair: Pair) -> TypeDeclaration {
    let mut children = Children::of(pair);
    let name = children.name();
    let body = if let Some(pair) = children.optional(Rule::enumeration_type) {
        TypeBody::Enumeration(choices(pair))
    } else if let Some(pair) = children.optional(Rule::select_type) {
        TypeBody::Select(choices(pair))
    } else {
        TypeBody::Defined(data_type(children.one_of(DATA_TYPES)))
    };
    TypeDeclaration { name, body, rules: where_clause(&mut children) }
}

fn choices(pair: Pair) -> Choices {
    let mut children = Children::of(pair);
    Choices {
        extensible: children.has(Rule::EXTENSIBLE),
        based_on: children.optional_name(),
        names: children.names_in(Rule::id_list),
    }
}

pub(super) fn data_type(pair: Pair) -> Type {
    match pair.as_rule() {
        Rule::id => Type::Named(name(pair)),
        Rule::generic_type => Type::Generic(pair.as_span().start()),
        Rule::simple_type => simple_type(pair),
        _ => aggregate_type(pair),
    }
}

fn simple_type(pair: Pair) -> Type {
    use Rule::*;
    let mut children = Children::of(pair);
    let kind = match children.one_of(&[INTEGER, REAL, NUMBER, BOOLEAN, LOGICAL, STRING, BINARY]).as_rule() {
        INTEGER => Simple::Integer,
        REAL => Simple::Real,
        NUMBER => Simple::Number,
        BOOLEAN => Simple::Boolean,
        LOGICAL => Simple::Logical,
        STRING => Simple::String,
        _ => Simple::Binary,
    };
    let width = children.optional(simple_expression).map(|width| Box::new(self::expression(width)));
    Type::Simple { kind, width, fixed: children.has(FIXED) }
}

fn aggregate_type(pair: Pair) -> Type {
    let mut children = Children::of(pair);
    let kind = match children.one_of(&[Rule::ARRAY, Rule::LIST, Rule::SET, Rule::BAG]).as_rule() {
        Rule::ARRAY => AggregateKind::Array,
        Rule::LIST => AggregateKind::List,
        Rule::SET => AggregateKind::Set,
        _ => AggregateKind::Bag,
    };
    let bounds = children.optional(Rule::bound_spec).map(Children::of).map(|mut bounds| {
        (expression(bounds.one(Rule::simple_expression)), expression(bounds.one(Rule::simple_expression)))
    });
    Type::Aggregate(Box::new(Aggregate {
        kind,
        bounds,
        optional: children.has(Rule::OPTIONAL),
        unique: children.has(Rule::UNIQUE),
        element: data_type(children.one_of(DATA_TYPES)),
    }))
}

fn entity(pair: Pair) -> Entity {
    let mut children = Children::of(pair);
    Entity {
        name: children.name(),
        is_abstract: children.has(Rule::ABSTRACT),
        subtypes: children.optional(Rule::supertype_expression).map(supertype_expression),
        supertypes: children.names_in(Rule::id_list),
        explicit: children.all(Rule::explicit_attr).flat_map(explicit).collect(),
        derived: children.all(Rule::derived_attr).map(derived).collect(),
        inverses: children.all(Rule::inverse_attr).map(inverse).collect(),
        unique: children.all(Rule::unique_rule).map(unique_rule).collect(),
        rules: where_clause(&mut children),
    }
}

fn attribute_name(pair: Pair) -> AttributeName {
    let mut children = Children::of(pair);
    let group = children.has(Rule::SELF).then(|| children.name());
    AttributeName { group, name: children.name(), renamed: children.optional_name() }
}

fn explicit(pair: Pair) -> Vec<Explicit> {
    let mut children = Children::of(pair);
    let (optional, ty) = (children.has(Rule::OPTIONAL), data_type(children.one_of(DATA_TYPES)));
    let names = children.all(Rule::attribute_decl).map(attribute_name);
    names.map(|name| Explicit { name, optional, ty: ty.clone() }).collect()
}

fn derived(pair: Pair) -> Derived {
    let mut children = Children::of(pair);
    Derived {
        name: attribute_name(children.one(Rule::attribute_decl)),
        ty: data_type(children.one_of(DATA_TYPES)),
        value: expression(children.one(Rule::expression)),
    }
}

fn inverse(pair: Pair) -> Inverse {
    let mut children = Children::of(pair);
    let mut inverted = Children::of(children.one(Rule::inverted));
    let (group, attribute) = match (inverted.name(), inverted.optional_name()) {
        (group, Some(attribute)) => (Some(group), attribute),
        (attribute, None) => (None, attribute),
    };
    let name = attribute_name(children.one(Rule::attribute_decl));
    Inverse { name, ty: data_type(children.one_of(DATA_TYPES)), group, attribute }
}

fn unique_rule(pair: Pair) -> UniqueRule {
    let mut children = Children::of(pair);
    UniqueRule {
        label: children.names_in(Rule::label).pop(),
        attributes: children.all(Rule::attribute_decl).map(attribute_name).collect(),
    }
}

pub(super) fn where_clause(children: &mut Children) -> Vec<DomainRule> {
    let Some(clause) = children.optional(Rule::where_clause) else { return Vec::new() };
    let rule = |mut parts: Children| DomainRule {
        label: parts.names_in(Rule::label).pop(),
        condition: expression(parts.one(Rule::expression)),
        end: parts.one(Rule::semi).as_span().start(),
    };
    Children::of(clause).all(Rule::domain_rule).map(Children::of).map(rule).collect()
}

fn supertype_expression(pair: Pair) -> SupertypeExpression {
    let join = match pair.as_rule() {
        Rule::id => return SupertypeExpression::Entity(name(pair)),
        Rule::one_of => SupertypeExpression::OneOf,
        Rule::supertype_factor => SupertypeExpression::And,
        _ => SupertypeExpression::AndOr,
    };
    let terms = [Rule::id, Rule::one_of, Rule::supertype_factor, Rule::supertype_expression];
    let mut terms: Vec<_> = Children::of(pair).all_of(&terms).map(supertype_expression).collect();
    if terms.len() == 1 { terms.remove(0) } else { join(terms) }
}

fn subtype_constraint(pair: Pair) -> SubtypeConstraint {
    let mut children = Children::of(pair);
    SubtypeConstraint {
        name: children.name(),
        entity: children.name(),
        is_abstract: children.has(Rule::ABSTRACT),
        total_over: children.names_in(Rule::id_list),
        subtypes: children.optional(Rule::supertype_expression).map(supertype_expression),
    }
}
