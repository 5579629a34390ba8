//! Compiles calls: of the program's functions, then built-ins, then `create…`, then functions held in variables.

use super::frame::Frame;
use crate::Result;
use crate::builtin::{Builtin, Math};
use crate::code::{Op, Rare, Register};
use crate::error::brief;
use crate::source::At;
use crate::syntax::{Expression, Form};

impl Frame<'_, '_> {
    pub fn call(&mut self, name: &str, arguments: &[Expression], to: Register, at: At) -> Result<()> {
        let count = arguments.len() as u16;
        let functions = self.unit.functions_named(self.file, name);
        let check = |frame: &Self, (least, most): (usize, usize)| {
            let takes = match most - least {
                _ if (least..=most).contains(&arguments.len()) => return Ok(()),
                0 => least.to_string(),
                1 => format!("{least} or {most}"),
                _ => format!("at least {least}"),
            };
            let noun = if takes == "1" { "argument" } else { "arguments" };
            Err(frame.unit.mistake(at, format!("`{}` takes {takes} {noun}, not {}", brief(name), arguments.len())))
        };
        if let [first, second, ..] = functions[..] {
            let [a, b] = [first, second].map(|it| &self.unit.files[self.unit.functions[it as usize].0].source.name);
            return Err(self.unit.mistake(at, format!("both {a} and {b} have this function; rename one")));
        } else if let [function] = functions[..] {
            let wanted = self.unit.functions[function as usize].1.parameters.len();
            let (is_hidden, first) = (self.layout.is_parameter(name), self.in_a_row(arguments)?);
            if is_hidden {
                let (callee, has_fallback) = (self.variable(name, at)?, wanted == arguments.len());
                self.push(Op::CallValue { has_fallback, to, first, count, callee }, at);
            }
            if !is_hidden || wanted == arguments.len() {
                check(self, (wanted, wanted))?;
                self.push(Op::Call { to, first, function }, at);
            }
        } else if let Some(function) = Math::named(name) {
            check(self, (1, 1))?;
            let a = self.operand(&arguments[0])?;
            self.push(Op::Math { function, to, a }, at);
        } else if let Some(builtin) = Builtin::named(name) {
            check(self, builtin.arguments())?;
            self.builtin(builtin, arguments, to, at)?;
        } else if let Some(ty) = name.strip_prefix("create").filter(|ty| ty.starts_with(char::is_uppercase))
            && !self.layout.is_parameter(name)
        {
            self.unit.require_full_level(at, "IFC types")?;
            check(self, (0, 1))?;
            let (first, name) = (self.in_a_row(arguments)?, self.name(ty));
            self.rare(Rare::Create { to, first, count, name }, at);
        } else if self.is_survey || [&self.layout, &self.unit.top_level].iter().any(|it| it.assigned.contains(name)) {
            let (callee, first) = (self.checked(name, at)?, self.in_a_row(arguments)?);
            self.push(Op::CallValue { has_fallback: false, to, first, count, callee }, at);
        } else {
            let message = format!("there is no function `{}`; check the spelling and the imports", brief(name));
            return Err(self.unit.mistake(at, message));
        }
        Ok(())
    }

    fn builtin(&mut self, builtin: Builtin, arguments: &[Expression], to: Register, at: At) -> Result<()> {
        if builtin.uses_ifc_types() {
            self.unit.require_full_level(at, "IFC types")?;
        }
        let first = match (builtin, arguments) {
            // This asks whether a parameter was given, so it must not fail without one.
            (Builtin::Exists, [Expression { form: Form::Variable(name), at }]) => self.unchecked(name, *at)?,
            (Builtin::Add, [Expression { form: Form::Path(base, steps), at }, member]) => {
                let first = self.temporary(*at)?;
                self.briefly(|frame| frame.path(base, steps, first, true))?;
                self.in_a_row(std::slice::from_ref(member)).map(|_| first)?
            }
            (_, [only]) => self.operand(only)?,
            _ => self.in_a_row(arguments)?,
        };
        self.rare(Rare::Builtin { builtin, to, first, count: arguments.len() as u16 }, at);
        Ok(())
    }
}
