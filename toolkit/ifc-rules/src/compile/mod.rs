//! From syntax trees to closures.

mod conditions;
mod declarations;
mod expressions;
mod names;
mod statements;

use std::collections::HashMap;

use ifc_codegen::syntax::{self, Declaration, Name};
use ifc_codegen::{Error, Source};
use step_io::schema::{Entity, Type};

use crate::RuleCounts;
use crate::program::{Code, Global, Key, Namespace, Program};
use crate::run::{Fault, Machine, Outcome, Value, grow_stack};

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
    /// Whether these are users' rules, which may name types by another release's schema.
    is_own: bool,
    mistakes: Vec<Error>,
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
        let mut compiler = Compiler::new(program, counts, &unit.source, namespace, false);
        grow_stack(|| unit.tree.declarations.iter().for_each(|declaration| compiler.declaration(declaration)));
        let mistakes = compiler.mistakes;
        counts.mistakes.extend(mistakes.iter().map(Error::to_string));
    }
}

/// Compiles users' rules, all or none.
pub fn own_rules(program: &mut Program, counts: &mut RuleCounts, source: &Source) -> Result<(), Error> {
    let declarations = syntax::parse_declarations(source)?;
    let mut own = Namespace::new();
    for declaration in &declarations {
        let (name, global) = (declaration.name(), declarations::reserve(program, declaration));
        if global.and_then(|global| own.insert(name.key(), global)).is_some() {
            return Err(source.error(name.at, format!("`{}` is declared twice; rename or remove one", name.text)));
        }
    }
    if !declarations.iter().any(|it| matches!(it, Declaration::Rule(_) | Declaration::Entity(_) | Declaration::Type(_)))
    {
        return Err(source.error(0, "the file holds no rule; add a RULE, or an ENTITY with a WHERE clause"));
    }
    let namespace = program.namespace.clone().into_iter().chain(own).collect();
    let lens = |all: &[Vec<_>]| all.iter().map(Vec::len).collect::<Vec<_>>();
    let (entities, types, globals) =
        (lens(&program.entity_rules), lens(&program.type_rules), program.global_rules.len());
    let mut added = counts.clone();
    let mut compiler = Compiler::new(program, &mut added, source, namespace, true);
    grow_stack(|| declarations.iter().for_each(|declaration| compiler.declaration(declaration)));
    if let Some(mistake) = compiler.mistakes.into_iter().next() {
        let all = program.entity_rules.iter_mut().zip(entities).chain(program.type_rules.iter_mut().zip(types));
        all.for_each(|(rules, len)| rules.truncate(len));
        program.global_rules.truncate(globals);
        return Err(mistake);
    }
    *counts = added;
    Ok(())
}

impl<'a> Compiler<'a> {
    fn new(
        program: &'a mut Program,
        counts: &'a mut RuleCounts,
        source: &'a Source,
        namespace: Namespace,
        is_own: bool,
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
            is_own,
            mistakes: Vec::new(),
        }
    }

    /// Notes a mistake, and gives code that fails with it.
    fn mistake(&mut self, name: &Name, message: String) -> Code {
        // Placing an error takes a pass over the text, and the first few tell enough.
        if self.mistakes.len() < 100 {
            self.mistakes.push(self.source.error(name.at, &message));
        }
        code(move |_| Err(Fault::new(format!("the schema has a mistake: {message}"))))
    }
}
