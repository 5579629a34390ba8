//! What a name means where it stands (clause 10).

use ifc_codegen::syntax::{self, Name};
use step_io::Logical;
use step_io::schema::{Entity, Type};

use super::{Compiler, Frame, Variable, code};
use crate::program::{Code, Global, Key};
use crate::run::{Access, Machine, Outcome, Value};

/// Where a variable is: in the current frame, or in that of an enclosing routine.
#[derive(Clone, Copy)]
pub(super) struct Place {
    outer: Option<usize>,
    slot: usize,
}

impl Place {
    #[inline]
    pub fn get<'a, 'm>(self, machine: &'a mut Machine<'m>) -> Outcome<&'a mut Value<'m>> {
        match self.outer {
            None => Ok(machine.variable(self.slot)),
            Some(routine) => machine.outer_variable(routine, self.slot),
        }
    }
}

impl Compiler<'_> {
    pub(super) fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("expressions are compiled inside a frame")
    }

    /// Runs `work` in a new frame, and gives the count of its slots too.
    pub(super) fn in_frame<T>(&mut self, routine: usize, work: impl FnOnce(&mut Self) -> T) -> (T, usize) {
        self.frames.push(Frame { routine, ..Frame::default() });
        (work(self), self.frames.pop().map_or(0, |frame| frame.slots))
    }

    pub(super) fn declare(&mut self, name: &str, ty: Option<&syntax::Type>) -> usize {
        let frame = self.frame();
        frame.variables.push(Variable { name: name.to_ascii_lowercase(), slot: frame.slots, ty: ty.cloned() });
        frame.slots += 1;
        frame.slots - 1
    }

    /// Runs `work` with one more variable in scope, and gives its slot too.
    pub(super) fn with_variable<T>(&mut self, name: &Name, work: impl FnOnce(&mut Self) -> T) -> (T, usize) {
        let slot = self.declare(&name.text, None);
        let result = work(self);
        self.frame().variables.pop();
        (result, slot)
    }

    pub(super) fn variable(&self, name: &Name) -> Option<(Place, Option<syntax::Type>)> {
        self.frames.iter().rev().enumerate().find_map(|(outwards, frame)| {
            let variable = frame.variables.iter().rfind(|variable| name.is(&variable.name))?;
            Some((Place { outer: (outwards > 0).then_some(frame.routine), slot: variable.slot }, variable.ty.clone()))
        })
    }

    pub(super) fn global(&self, name: &Name) -> Option<Global> {
        let key = name.key();
        self.namespaces.iter().rev().find_map(|namespace| namespace.get(&key).cloned())
    }

    pub(super) fn entity_named(&self, name: &Name) -> Option<&'static Entity> {
        if let Some(Global::Type(Type::Entity(entity))) = self.global(name) { Some(entity) } else { None }
    }

    pub(super) fn key(&mut self, key: Key) -> usize {
        *self.keys.entry(key).or_insert_with_key(|key| {
            self.program.keys.push(key.clone());
            self.program.keys.len() - 1
        })
    }

    /// The key of an attribute as `entity` knows it.
    pub(super) fn key_in(&mut self, entity: &Entity, name: &Name) -> Option<usize> {
        Access::find(entity, &Key::Name(name.key())).number().map(|number| self.key(Key::Number(number)))
    }

    /// Whether the name is a variable or an attribute here.
    pub(super) fn is_local(&mut self, name: &Name) -> bool {
        self.variable(name).is_some() || self.entity.and_then(|entity| self.key_in(entity, name)).is_some()
    }

    pub(super) fn name(&mut self, name: &Name) -> Code {
        if let Some((place, _)) = self.variable(name) {
            return code(move |machine| place.get(machine).cloned());
        }
        if let Some(key) = self.entity.and_then(|entity| self.key_in(entity, name)) {
            return code(move |machine| {
                let this = machine.variable(0).clone();
                machine.attribute(&this, key)
            });
        }
        let logical = |value: Logical| code(move |_| Ok(value.into()));
        match (name.key().as_str(), self.global(name)) {
            ("true", _) => logical(Logical::True),
            ("false", _) => logical(Logical::False),
            ("unknown", _) => logical(Logical::Unknown),
            ("pi", _) => code(|_| Value::real(std::f64::consts::PI)),
            ("const_e", _) => code(|_| Value::real(std::f64::consts::E)),
            (_, Some(Global::Constant(routine))) => code(move |machine| machine.constant(routine)),
            (_, Some(Global::Routine(..))) => self.call(name, &[]),
            (_, found) => {
                self.program.schema.types().iter().find_map(|&ty| enumerator(ty, name)).unwrap_or_else(|| {
                    let remedy = if found.is_some() {
                        "only the entities after a rule's FOR stand for values"
                    } else {
                        "check the spelling"
                    };
                    self.mistake(
                        name,
                        format!(
                            "`{}` is no variable, attribute, constant or enumeration item here; {remedy}",
                            name.text
                        ),
                    )
                })
            }
        }
    }
}

/// The item of this name, if `ty` is an enumeration that has it.
pub(super) fn enumerator(ty: Type, name: &Name) -> Option<Code> {
    let Type::Enumeration(enumeration) = ty.base() else { return None };
    let (item, tag) = (*enumeration.items().iter().find(|item| name.is(item))?, ty.index());
    Some(code(move |_| Ok(Value::Enumerator(item, tag))))
}
