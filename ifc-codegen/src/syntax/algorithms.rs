//! Builds the tree of functions, procedures, rules and their statements.

use super::declarations::{DATA_TYPES, data_type, declarations, where_clause};
use super::expressions::{arguments, expression, qualifiers};
use super::parser::{Children, Pair, Rule};
use super::tree::*;

const STATEMENTS: &[Rule] = {
    use Rule::*;
    &[
        if_stmt,
        return_stmt,
        repeat_stmt,
        case_stmt,
        compound_stmt,
        alias_stmt,
        escape_stmt,
        skip_stmt,
        null_stmt,
        name_stmt,
    ]
};

pub(super) fn algorithm(pair: Pair) -> Algorithm {
    let mut children = Children::of(pair);
    let name = children.name();
    let result = children.all_of(DATA_TYPES).next().map(data_type);
    Algorithm {
        name,
        result,
        parameters: children.all(Rule::formal_parameter).flat_map(variables).collect(),
        populations: children.names_in(Rule::id_list),
        declarations: declarations(&mut children),
        locals: children.all(Rule::local_variable).flat_map(variables).collect(),
        body: block(&mut children),
        rules: where_clause(&mut children),
    }
}

fn variables(pair: Pair) -> Vec<Variable> {
    let mut children = Children::of(pair);
    let (by_reference, ty) = (children.has(Rule::VAR), data_type(children.one_of(DATA_TYPES)));
    let value = children.optional(Rule::expression).map(expression);
    let names = children.names_in(Rule::variables).into_iter();
    names.map(|name| Variable { name, ty: ty.clone(), by_reference, value: value.clone() }).collect()
}

fn block(children: &mut Children) -> Vec<Statement> {
    children.optional(Rule::block).map_or_else(Vec::new, |block| block.into_inner().map(statement).collect())
}

fn statement(pair: Pair) -> Statement {
    let rule = pair.as_rule();
    let children = &mut Children::of(pair);
    match rule {
        Rule::if_stmt => Statement::If {
            condition: expression(children.one(Rule::expression)),
            then: block(children),
            otherwise: block(children),
        },
        Rule::return_stmt => Statement::Return(children.optional(Rule::expression).map(expression)),
        Rule::repeat_stmt => Statement::Repeat(Box::new(repeat(children))),
        Rule::case_stmt => case(children),
        Rule::alias_stmt => Statement::Alias {
            name: children.name(),
            target: expression(children.one(Rule::operand)),
            body: block(children),
        },
        Rule::escape_stmt => Statement::Escape,
        Rule::skip_stmt => Statement::Skip,
        Rule::name_stmt => match (children.name(), children.optional(Rule::expression)) {
            (target, Some(value)) => {
                Statement::Assign { target, qualifiers: qualifiers(children), value: expression(value) }
            }
            (procedure, None) => Statement::Call { procedure, arguments: arguments(children).unwrap_or_default() },
        },
        _ => Statement::Block(block(children)),
    }
}

fn repeat(children: &mut Children) -> Repeat {
    let increment = children.optional(Rule::increment_control).map(Children::of).map(|mut control| Increment {
        variable: control.name(),
        from: expression(control.one(Rule::simple_expression)),
        to: expression(control.one(Rule::simple_expression)),
        by: control.optional(Rule::simple_expression).map(expression),
    });
    let [while_condition, until_condition] = [Rule::while_control, Rule::until_control]
        .map(|rule| children.optional(rule).map(|control| expression(Children::of(control).one(Rule::expression))));
    Repeat { increment, while_condition, until_condition, body: block(children) }
}

fn case(children: &mut Children) -> Statement {
    let action = |mut parts: Children| {
        let labels = parts.all(Rule::expression).map(expression).collect();
        (labels, statement(parts.one_of(STATEMENTS)))
    };
    Statement::Case {
        selector: expression(children.one(Rule::expression)),
        actions: children.all(Rule::case_action).map(Children::of).map(action).collect(),
        otherwise: children.optional(Rule::otherwise).map(|pair| Box::new(action(Children::of(pair)).1)),
    }
}
