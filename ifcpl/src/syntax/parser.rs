//! Runs the grammar and words its errors.

use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};

use super::{Module, Name, nesting};
use crate::source::{At, Source};
use crate::{Error, Result};

pub(super) use grammar::Rule;
pub(super) type Pair<'a> = pest::iterators::Pair<'a, Rule>;

#[allow(clippy::upper_case_acronyms)]
mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "syntax/ifcpl.pest"]
    pub struct Ifcpl;
}

/// Turns the pairs of one source into its tree.
pub(super) struct Reader<'a> {
    pub source: &'a Source,
    pub module: Module,
}

pub(crate) fn parse(source: &Source) -> Result<Module> {
    nesting::check(source)?;
    let pairs = grammar::Ifcpl::parse(Rule::program, &source.text).map_err(|error| explain(source, error))?;
    let module = Module { imports: Vec::new(), si_units: None, functions: Vec::new(), statements: Vec::new() };
    let (mut reader, mut statements) = (Reader { source, module }, Vec::new());
    for pair in pairs.flat_map(Pair::into_inner) {
        reader.statement(pair, true, &mut statements)?;
    }
    Ok(Module { statements, ..reader.module })
}

impl Reader<'_> {
    pub fn at(&self, pair: &Pair) -> At {
        self.source.start + pair.as_span().start() as At
    }

    pub fn name(&self, pair: &Pair) -> Name {
        Name { text: pair.as_str().to_owned(), at: self.at(pair) }
    }
}

/// The children of a pair, without punctuation and keywords.
pub(super) fn parts(pair: Pair) -> impl Iterator<Item = Pair> {
    use Rule::*;
    const MUTE: [Rule; 17] = [
        colon,
        comma,
        open,
        close,
        close_bracket,
        open_brace,
        close_brace,
        DO,
        ELSE,
        FOR,
        FUNC,
        IF,
        IMPORT,
        IN,
        RESULT,
        RETURN,
        WHILE,
    ];
    pair.into_inner().filter(|part| !MUTE.contains(&part.as_rule()))
}

pub(super) fn required<'a>(parts: &mut impl Iterator<Item = Pair<'a>>) -> Pair<'a> {
    parts.next().expect("the grammar requires this part")
}

fn explain(source: &Source, error: pest::error::Error<Rule>) -> Error {
    let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
    let at = source.start + offset as At;
    let rules = match error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives,
        ErrorVariant::CustomError { message } => return source.mistake(at, message),
    };
    let mut expected: Vec<&str> = rules.into_iter().filter_map(describe).collect();
    if expected.contains(&"a statement") {
        expected.retain(|words| ["a statement", "`}`"].contains(words));
    }
    expected.sort_unstable();
    expected.dedup();
    let expected = match expected.split_last() {
        Some((last, [])) => (*last).to_owned(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
        None => "a statement".to_owned(),
    };
    if source.text[offset..].trim().is_empty() {
        let message = format!("the program ends where {expected} should follow; check that it is complete");
        return source.mistake(source.start + source.text.trim_end().len() as At, message);
    }
    let word = source.text[offset..].split(|character: char| !character.is_alphanumeric()).next();
    if matches!(word, Some("for" | "while" | "if")) && source.text[..offset].trim_end().ends_with(')') {
        return source.mistake(at, format!("expected {expected}; a loop or branch inside another needs braces"));
    }
    source.mistake(at, format!("expected {expected}"))
}

fn describe(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::semicolon => "`;`",
        Rule::colon => "`:`",
        Rule::comma => "`,`",
        Rule::open => "`(`",
        Rule::close => "`)`",
        Rule::close_bracket => "`]`",
        Rule::open_brace | Rule::block => "`{`",
        Rule::close_brace => "`}`",
        Rule::assign => "`=`",
        Rule::operator => "an operator",
        Rule::name | Rule::parameter => "a name",
        Rule::module => "a file name",
        Rule::IN => "`in`",
        Rule::SI => "`SI`",
        Rule::operand | Rule::operation | Rule::expression | Rule::prefix | Rule::action => "an expression",
        Rule::program | Rule::BREAK | Rule::RETURN => "a statement",
        _ => return None,
    })
}
