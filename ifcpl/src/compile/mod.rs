//! From syntax trees to bytecode.
//!
//! Each function is compiled twice. The first pass only finds its variables and constants, which fixes the frame.

mod calls;
mod expressions;
mod frame;
mod imports;
mod loops;
mod statements;

use std::collections::HashMap;
use std::f64::consts::PI;

use crate::builtin::Math;
use crate::code::{Code, Function, Initial, Op};
use crate::error::brief;
use crate::source::At;
use crate::syntax::{self, Literal, Statement};
use crate::{Compiler, Error, ErrorKind, Program, Result};
use frame::{Frame, Layout};
use imports::File;

/// Enough for the deepest permitted nesting in an unoptimised build, whatever thread the caller is on.
const STACK: usize = 32 << 20;

/// Marks a place in the top level's frame, until the number of statics below it is known.
const TOP_LEVEL: u32 = 1 << 31;

/// What the functions of a program share while they are compiled.
struct Unit<'a> {
    files: &'a [File],
    is_simple: bool,
    /// For each file, whether it sees the functions of each other.
    sees: Vec<Vec<bool>>,
    /// Each function with its file.
    functions: Vec<(usize, &'a syntax::Function)>,
    by_name: HashMap<&'a str, Vec<u32>>,
    top_level: Layout,
    constants: HashMap<Initial, u32>,
    code: Code,
}

pub(crate) fn program(options: &Compiler, name: &str, text: &str) -> Result<Program> {
    stacker::maybe_grow(STACK, STACK, || {
        let files = imports::load(options, name, text)?;
        let mut code = Unit::new(&files, options.is_simple)?.compile()?;
        let local_import = files.iter().find(|file| file.is_local).map(|file| file.source.name.clone());
        code.sources = files.into_iter().map(|file| file.source).collect();
        if let Some(entry) = options.entry.as_deref().filter(|&it| it != "main" && !code.entries.contains_key(it)) {
            let message = format!("there is no function `{}`; name another entry", brief(entry));
            return Err(Error::new(ErrorKind::Compile, message).about(name));
        }
        Ok(Program { code: code.into(), options: options.clone(), local_import })
    })
}

impl<'a> Unit<'a> {
    fn new(files: &'a [File], is_simple: bool) -> Result<Self> {
        let sees = |file| {
            let mut seen = vec![false; files.len()];
            imports::reach(files, file).into_iter().for_each(|other| seen[other] = true);
            seen
        };
        let mut unit = Self {
            files,
            is_simple,
            sees: (0..files.len()).map(sees).collect(),
            functions: Vec::new(),
            by_name: HashMap::new(),
            top_level: Layout::default(),
            constants: HashMap::new(),
            code: Code::default(),
        };
        for (file, File { module, source, .. }) in files.iter().enumerate() {
            module.imports.iter().try_for_each(|import| unit.require_full_level(import.at, "`import`"))?;
            match module.si_units {
                Some(at) if file != 0 => {
                    return Err(source.mistake(at, "`units` belongs in the program; move it there"));
                }
                Some(_) => unit.code.is_si = true,
                None => {}
            }
            for function in &module.functions {
                unit.require_full_level(function.name.at, "functions")?;
                let namesakes = unit.by_name.entry(&function.name.text).or_default();
                if namesakes.last().is_some_and(|&last| unit.functions[last as usize].0 == file) {
                    return Err(source.mistake(function.name.at, "a function has this name already; rename one"));
                }
                namesakes.push(unit.functions.len() as u32);
                unit.functions.push((file, function));
            }
        }
        Ok(unit)
    }

    fn compile(mut self) -> Result<Code> {
        let files = self.files;
        let top_level: Vec<(usize, &[Statement])> =
            imports::reach(files, 0).into_iter().map(|file| (file, &files[file].module.statements[..])).collect();
        self.top_level = Frame::survey(&mut self, &[], &top_level)?;
        for (index, (file, function)) in self.functions.clone().into_iter().enumerate() {
            let (name, parts) = (&function.name, [(file, &function.body[..])]);
            let layout = Frame::survey(&mut self, &function.parameters, &parts)?;
            let end = Op::ReturnMany { first: 0, count: 0 };
            let compiled = Frame::emit(&mut self, layout, &parts, end)?;
            let parameters = function.parameters.iter().map(|name| name.text.clone()).collect();
            self.code.functions.push(Function { name: name.text.clone(), at: name.at, parameters, ..compiled });
            self.code.entries.extend((file == 0).then(|| (name.text.clone(), index as u32)));
        }
        let layout = self.top_level.clone();
        let compiled = Frame::emit(&mut self, layout, &top_level, Op::End)?;
        self.code.functions.push(compiled);
        Ok(self.link())
    }

    /// Puts the top level's variables above the statics.
    fn link(mut self) -> Code {
        let base = self.code.initial.len() as u32;
        self.code.static_count = base as usize;
        for (place, name) in (base..).zip(self.top_level.variables().to_vec()) {
            let initial = self.initial(0, &name);
            self.code.initial.push(initial);
            self.code.globals.insert(name, place);
        }
        let places = self.code.functions.iter_mut().flat_map(|function| &mut function.gather);
        places.filter(|(_, place)| place & TOP_LEVEL != 0).for_each(|(_, place)| *place = base + (*place ^ TOP_LEVEL));
        self.code
    }

    /// The functions of this name that a file can call. Its own hides the imported ones.
    fn functions_named(&self, file: usize, name: &str) -> Vec<u32> {
        let owner = |function: u32| self.functions[function as usize].0;
        let all = self.by_name.get(name).into_iter().flatten().copied();
        match all.clone().find(|&function| owner(function) == file) {
            Some(own) => vec![own],
            None => all.filter(|&function| self.sees[file][owner(function)]).collect(),
        }
    }

    /// What a name stands for until something is assigned to it or injected.
    fn initial(&self, file: usize, name: &str) -> Initial {
        match (&self.functions_named(file, name)[..], name) {
            (&[function], _) => Initial::Function(function),
            (_, "PI") => Initial::Literal(Literal::Real(PI.to_bits())),
            (_, "unset") => Initial::Unset,
            _ => Math::named(name).map_or(Initial::Nothing, Initial::Math),
        }
    }

    fn constant(&mut self, value: Initial) -> u32 {
        *self.constants.entry(value).or_insert_with_key(|value| {
            self.code.initial.push(value.clone());
            self.code.initial.len() as u32 - 1
        })
    }

    /// The place that a function of this file takes a variable's first value from.
    fn global(&mut self, file: usize, name: &str) -> u32 {
        let initial = self.initial(file, name);
        // The program's variables must not replace the functions that an import passes around.
        if file != 0 && matches!(initial, Initial::Function(_) | Initial::Math(_)) {
            return self.constant(initial);
        }
        if let Some(register) = self.top_level.register(name) {
            return TOP_LEVEL | u32::from(register);
        }
        let initial = self.initial(0, name);
        *self.code.globals.entry(name.to_owned()).or_insert_with(|| {
            self.code.initial.push(initial);
            self.code.initial.len() as u32 - 1
        })
    }

    fn mistake(&self, at: At, message: impl Into<String>) -> Error {
        self.files[self.files.partition_point(|file| file.source.start <= at) - 1].source.mistake(at, message)
    }

    fn require_full_level(&self, at: At, feature: &str) -> Result<()> {
        match self.is_simple {
            true => Err(self.mistake(at, format!("SIMPLE_IFCPL_1_0 has no {feature}; use the level IFCPL_1_0"))),
            false => Ok(()),
        }
    }
}
