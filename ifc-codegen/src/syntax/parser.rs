//! Runs the grammar and words its errors.

use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};

use super::{Declaration, Name, Schema, declarations, nesting};
use crate::{Error, Source};

pub(super) use grammar::Rule;
pub(super) type Pair<'a> = pest::iterators::Pair<'a, Rule>;

#[allow(clippy::upper_case_acronyms)]
mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "syntax/express.pest"]
    pub struct Express;
}

/// Enough for the deepest permitted nesting in an unoptimised build, whatever thread the caller is on.
const STACK: usize = 64 << 20;

pub(crate) fn parse(source: &Source) -> Result<Vec<Schema>, Error> {
    parse_as(source, Rule::syntax, |mut file| file.all(Rule::schema_decl).map(declarations::schema).collect())
}

/// All declarations of a file, inside schemas or not.
pub fn parse_declarations(source: &Source) -> Result<Vec<Declaration>, Error> {
    parse_as(source, Rule::fragment, |mut file| {
        let outside = declarations::declarations(&mut file);
        file.all(Rule::schema_decl).flat_map(|pair| declarations::schema(pair).declarations).chain(outside).collect()
    })
}

fn parse_as<T: Send>(source: &Source, rule: Rule, build: fn(Children) -> Vec<T>) -> Result<Vec<T>, Error> {
    nesting::check(source)?;
    let run = || {
        let pairs = grammar::Express::parse(rule, &source.text).map_err(|error| explain(source, error))?;
        Ok(pairs.map(Children::of).flat_map(build).collect())
    };
    std::thread::scope(|scope| match std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, run) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => run(),
    })
}

fn explain(source: &Source, error: pest::error::Error<Rule>) -> Error {
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    let rules = match error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives,
        ErrorVariant::CustomError { message } => return source.error(at, message),
    };
    let mut expected: Vec<String> = rules.into_iter().map(describe).collect();
    expected.sort();
    expected.dedup();
    let expected = match expected.split_last() {
        Some((last, [])) => last.clone(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
        None => "something else".to_owned(),
    };
    if source.text[at..].trim().is_empty() {
        let message = format!("the file ends where {expected} should follow; check that it is complete");
        return source.error(source.text.trim_end().len(), message);
    }
    let hint = habit(&source.text[at..]).map_or(String::new(), |hint| format!("; {hint}"));
    source.error(at, format!("expected {expected}{hint}"))
}

/// What EXPRESS wants in place of a habit from other languages at the start of the text.
fn habit(text: &str) -> Option<&'static str> {
    Some(match text.as_bytes() {
        [b'!', b'=', ..] => "write `<>` for not equal",
        [b'!', ..] => "write NOT",
        [b'&', ..] => "write AND",
        [b'"', ..] => "put text in single quotes",
        [b'<' | b'>' | b'=', ..] => {
            "compare with a single `=`, and put brackets round each comparison that AND or OR joins"
        }
        _ => return None,
    })
}

fn describe(rule: Rule) -> String {
    let words = match rule {
        Rule::semi | Rule::null_stmt => "`;`",
        Rule::colon => "`:`",
        Rule::comma => "`,`",
        Rule::dot => "`.`",
        Rule::equals => "`=`",
        Rule::assign => "`:=`",
        Rule::open | Rule::id_list | Rule::arguments => "`(`",
        Rule::close => "`)`",
        Rule::close_bracket => "`]`",
        Rule::bound_spec => "bounds",
        Rule::EOI => "the end of the file",
        Rule::syntax | Rule::schema_decl => "SCHEMA",
        Rule::fragment => "SCHEMA or a declaration",
        Rule::id | Rule::label | Rule::import | Rule::variables | Rule::inverted => "a name",
        Rule::attribute_decl => "an attribute",
        Rule::operator | Rule::rel_op | Rule::interval_op => "an operator",
        Rule::attribute_qualifier | Rule::group_qualifier | Rule::index_qualifier => "a qualifier",
        Rule::operand | Rule::expression | Rule::simple_expression | Rule::unary_op => "an expression",
        Rule::aggregate_type | Rule::simple_type | Rule::generic_type => "a type",
        Rule::enumeration_type | Rule::select_type => "a type",
        other => {
            let name = format!("{other:?}");
            return match name.strip_suffix("_decl").or(name.strip_suffix("_stmt")) {
                Some(keyword) => keyword.to_uppercase(),
                None if name.starts_with(char::is_uppercase) => name,
                None => name.replace('_', " "),
            };
        }
    };
    words.to_owned()
}

/// The children of a pair, taken by rule.
pub(super) struct Children<'a>(Vec<Option<Pair<'a>>>);

impl<'a> Children<'a> {
    pub fn of(pair: Pair<'a>) -> Self {
        Self(pair.into_inner().map(Some).collect())
    }

    pub fn all_of(&mut self, rules: &[Rule]) -> impl Iterator<Item = Pair<'a>> {
        self.0.iter_mut().filter_map(|child| child.take_if(|pair| rules.contains(&pair.as_rule())))
    }

    pub fn all(&mut self, rule: Rule) -> impl Iterator<Item = Pair<'a>> {
        self.0.iter_mut().filter_map(move |child| child.take_if(|pair| pair.as_rule() == rule))
    }

    pub fn optional(&mut self, rule: Rule) -> Option<Pair<'a>> {
        self.all(rule).next()
    }

    pub fn has(&mut self, rule: Rule) -> bool {
        self.optional(rule).is_some()
    }

    pub fn one_of(&mut self, rules: &[Rule]) -> Pair<'a> {
        self.all_of(rules).next().expect("the grammar requires this child")
    }

    pub fn one(&mut self, rule: Rule) -> Pair<'a> {
        self.one_of(&[rule])
    }

    pub fn name(&mut self) -> Name {
        name(self.one(Rule::id))
    }

    pub fn optional_name(&mut self) -> Option<Name> {
        self.optional(Rule::id).map(name)
    }

    /// The names inside the first child of this rule.
    pub fn names_in(&mut self, rule: Rule) -> Vec<Name> {
        self.optional(rule).map_or_else(Vec::new, |list| Self::of(list).all(Rule::id).map(name).collect())
    }
}

pub(super) fn name(pair: Pair) -> Name {
    Name { text: pair.as_str().to_owned(), at: pair.as_span().start() }
}
