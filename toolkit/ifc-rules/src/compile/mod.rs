//! From syntax trees to closures.

mod conditions;
mod declarations;
mod expressions;
mod names;
mod statements;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use ifc_codegen::Source;
use ifc_codegen::syntax::{self, Declaration, Name, Offset};
use step_io::schema::{Entity, Type};

use crate::mistakes::Mistakes;
use crate::program::{Code, Global, Key, Namespace, Program};
use crate::run::{Fault, Machine, Outcome, Value, grow_stack};
use crate::{RuleCounts, review};

pub(crate) use expressions::constant_string;

/// Compiles the declarations of one `SCHEMA`.
struct Compiler<'a> {
    program: &'a mut Program,
    counts: &'a mut RuleCounts,
    source: &'a Source,
    keys: HashMap<Key, usize>,
    /// The names of the unit, and then of each algorithm that is open.
    namespaces: Vec<Namespace>,
    /// The routines that are open, the innermost last.
    frames: Vec<Frame>,
    /// The entity whose attributes are in scope.
    entity: Option<&'static Entity>,
    /// `None` for a schema's own rules.
    own: Option<OwnFile>,
    mistakes: Mistakes,
}

/// A file of users' rules. What its review could not decide is checked as they run.
struct OwnFile {
    source: Arc<Source>,
    /// The right operands of the comparisons that are mistaken for some calls, if those reach them.
    doubts: HashSet<Offset>,
}

#[derive(Default)]
struct Frame {
    routine: usize,
    /// The variables in scope, the innermost last.
    variables: Vec<Variable>,
    slots: usize,
    result: Option<syntax::Type>,
}

struct Variable {
    name: String,
    slot: usize,
    ty: Option<syntax::Type>,
}

/// Gives a closure the signature that holds for every model.
fn code(run: impl for<'m> Fn(&mut Machine<'m>) -> Outcome<Value<'m>> + Send + Sync + 'static) -> Code {
    Box::new(run)
}

/// Compiles all of a schema. A mistake in it spoils only the expression that holds it.
pub fn schema(program: &mut Program, counts: &mut RuleCounts, schema: &ifc_codegen::Schema) {
    let (tables, mut globals) = (program.schema, HashMap::new());
    for (origin, declaration) in schema.scopes.declarations() {
        let unit = schema.scopes.units[origin.unit].tree.name.text.to_uppercase().into();
        let global = match schema.resolved.get(&origin) {
            Some(&ifc_codegen::schema::Type::Entity(index)) => {
                program.entity_schemas[index] = unit;
                Some(Global::Type(Type::Entity(&tables.entities()[index])))
            }
            Some(&ifc_codegen::schema::Type::Named(index)) => {
                program.type_schemas[index] = unit;
                Some(Global::Type(tables.types()[index]))
            }
            _ => declarations::reserve(program, declaration),
        };
        globals.extend(global.map(|global| (origin, global)));
    }
    for unit in &schema.scopes.units {
        let visible = unit.names.iter().filter_map(|(name, origin)| Some((name.clone(), globals.get(origin)?.clone())));
        let namespace: Namespace = visible.collect();
        if unit.tree.name.is(schema.name()) {
            program.namespace.extend(namespace.clone());
        }
        let mut compiler = Compiler::new(program, counts, &unit.source, namespace, None);
        grow_stack(|| unit.tree.declarations.iter().for_each(|declaration| compiler.declaration(declaration)));
        let mistakes = compiler.mistakes;
        counts.mistakes.extend(mistakes.placed(&unit.source));
    }
}

/// Compiles users' rules, all or none.
pub fn own_rules(
    program: &mut Program,
    counts: &mut RuleCounts,
    source: &Arc<Source>,
    declarations: &[Declaration],
) -> Result<(), Mistakes> {
    let mut mistakes = Mistakes::default();
    let mut namespace = program.namespace.clone();
    namespace.extend(own_names(program, declarations, &mut mistakes));
    if !declarations.iter().any(|it| matches!(it, Declaration::Rule(_) | Declaration::Entity(_) | Declaration::Type(_)))
    {
        mistakes.add(0, || "the file holds no rule; add a RULE, or an ENTITY with a WHERE clause".to_owned());
    }
    let doubts = review::declarations(program, declarations, &mut mistakes);

    let lens = |all: &[Vec<_>]| all.iter().map(Vec::len).collect::<Vec<_>>();
    let entities = lens(&program.entity_rules);
    let types = lens(&program.type_rules);
    let globals = program.global_rules.len();
    let mut added = counts.clone();
    let own = OwnFile { source: source.clone(), doubts };
    let mut compiler = Compiler { mistakes, ..Compiler::new(program, &mut added, source, namespace, Some(own)) };
    grow_stack(|| declarations.iter().for_each(|declaration| compiler.declaration(declaration)));
    let mistakes = compiler.mistakes;
    if !mistakes.is_empty() {
        let all = program.entity_rules.iter_mut().zip(entities).chain(program.type_rules.iter_mut().zip(types));
        all.for_each(|(rules, len)| rules.truncate(len));
        program.global_rules.truncate(globals);
        return Err(mistakes);
    }
    *counts = added;
    Ok(())
}

/// The functions, procedures and constants of a file of users' rules.
fn own_names(program: &mut Program, declarations: &[Declaration], mistakes: &mut Mistakes) -> Namespace {
    let mut names = Namespace::new();
    for declaration in declarations {
        let name = declaration.name();
        let global = declarations::reserve(program, declaration);
        if global.and_then(|global| names.insert(name.key(), global)).is_some() {
            mistakes.add(name.at, || format!("`{}` is declared twice; rename or remove one", name.text));
        }
    }
    names
}

impl<'a> Compiler<'a> {
    fn new(
        program: &'a mut Program,
        counts: &'a mut RuleCounts,
        source: &'a Source,
        namespace: Namespace,
        own: Option<OwnFile>,
    ) -> Self {
        let keys = program.keys.iter().cloned().zip(0..).collect();
        Self {
            program,
            counts,
            source,
            keys,
            namespaces: vec![namespace],
            frames: Vec::new(),
            entity: None,
            own,
            mistakes: Mistakes::default(),
        }
    }

    /// Notes a mistake, and gives code that fails with it.
    fn mistake(&mut self, name: &Name, message: String) -> Code {
        self.mistakes.add(name.at, || message.clone());
        code(move |_| Err(Fault::new(format!("the schema has a mistake: {message}"))))
    }
}
