use std::collections::BTreeMap;
use std::io::Write;
use std::path::PathBuf;

use ifc_rules::{Finding, FindingKind, Rules};
use serde::Serialize;

use crate::terminal::{self, BAD, CAUTION, GOOD, HEADING, PLAIN, QUIET, paint, table};
use crate::{Reading, Result, Status, json, schemas};

/// Findings shown for each rule, without `--all`.
const SHOWN: usize = 5;
/// Characters shown of a rule's text.
const CONDITION_LENGTH: usize = 240;

#[derive(clap::Args)]
pub struct Args {
    /// The model
    file: PathBuf,
    /// Leave out the schema's WHERE rules and global rules
    #[arg(long)]
    structure_only: bool,
    /// Also check your own rules, written in EXPRESS (repeatable)
    #[arg(long, value_name = "OWN.exp")]
    rules: Vec<PathBuf>,
    /// List every finding, not only the first few of each rule
    #[arg(long)]
    all: bool,
    /// Print JSON, with every finding
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Report<'a> {
    rules_checked: bool,
    findings: Vec<Row<'a>>,
}

#[derive(Serialize)]
struct Row<'a> {
    kind: String,
    rule: &'a str,
    id: Option<u64>,
    line: Option<u64>,
    message: &'a str,
}

pub fn run(args: &Args, reading: &Reading, out: &mut dyn Write) -> Result<Status> {
    let model = reading.load(&args.file)?;
    let schema = model.schema();
    let mut rules = if args.structure_only {
        Rules::structure_only(schema)
    } else {
        schemas::rules(reading.schema_files(), schema)?
    };
    args.rules.iter().try_for_each(|file| rules.add_file(file))?;
    reading.threads().into_iter().for_each(|threads| rules.set_threads(threads));
    let findings = terminal::with_progress(format!("Checking {}", args.file.display()), || rules.validate(model))?;
    if args.json {
        let row = |it| {
            let &Finding { kind, ref rule, id, line, ref message, .. } = it;
            Row { kind: kind.to_string(), rule, id, line, message }
        };
        json::line(out, &Report { rules_checked: rules.is_complete(), findings: findings.iter().map(row).collect() })?;
    } else {
        describe(&findings, if args.all { usize::MAX } else { SHOWN }, rules.is_complete(), out)?;
    }
    let is_unchecked = !rules.is_complete() && !args.structure_only;
    if is_unchecked {
        out.flush()?;
        terminal::warn(&format!(
            "the WHERE rules and global rules were NOT checked, since the official file of {} is missing.\n\
             Run `ifc schema fetch` to download it, or set IFC_SCHEMA_DIR to the folder that holds it.",
            schema.name()
        ));
    }
    Ok(match (findings.is_empty(), is_unchecked) {
        (false, _) => Status::Faults,
        (true, true) => Status::RulesNotChecked,
        (true, false) => Status::Done,
    })
}

fn describe(findings: &[Finding], shown: usize, has_rules: bool, out: &mut dyn Write) -> Result<()> {
    let mut groups: BTreeMap<_, Vec<&Finding>> = BTreeMap::new();
    findings.iter().for_each(|it| groups.entry((it.kind, &it.rule, &it.condition)).or_default().push(it));
    for ((kind, rule, condition), group) in &groups {
        let style = if *kind == FindingKind::Error { CAUTION } else { BAD };
        writeln!(out, "{} {}", paint(style, rule), paint(QUIET, format!("({kind}): {}", group.len())))?;
        if let Some(condition) = condition {
            let cut = condition.char_indices().nth(CONDITION_LENGTH).map(|(at, _)| format!("{} ...", &condition[..at]));
            writeln!(out, "  {}", paint(QUIET, cut.as_deref().unwrap_or(condition)))?;
        }
        let row = |it: &&Finding| [it.line.map_or(String::new(), |line| format!("line {line}")), it.message.clone()];
        table(out, [QUIET, PLAIN], group.iter().take(shown).map(row))?;
        if group.len() > shown {
            writeln!(out, "  {}", paint(QUIET, format!("and {} more (--all lists them)", group.len() - shown)))?;
        }
        writeln!(out)?;
    }
    let checked = if has_rules { "structure and rules" } else { "structure only" };
    Ok(match findings.len() {
        0 => writeln!(out, "{}", paint(GOOD, format!("No findings ({checked})"))),
        count => writeln!(out, "{}", paint(HEADING, format!("Findings: {count} ({checked})"))),
    }?)
}
