//! `remote`: the client of `serve`.

use std::io::Write;
use std::path::PathBuf;

use anstyle::Style;
use serde_json::Value;

use crate::client::{Client, Order};
use crate::{Result, Status, changes, json, terminal};

#[derive(clap::Args)]
#[command(after_help = "The token is read from IFC_TOKEN.")]
pub struct Args {
    /// The server's address [default: IFC_SERVER, else port 8080 of this machine]
    #[arg(long, global = true, value_name = "URL")]
    server: Option<String>,
    /// Print the server's answer as JSON
    #[arg(long, global = true)]
    json: bool,
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Args)]
struct Part {
    /// The part that this view keeps
    #[arg(long, value_name = "NAME")]
    view: Option<String>,
    /// The part that the object with this GlobalId needs (repeatable)
    #[arg(long = "id", value_name = "GLOBALID", conflicts_with = "view")]
    ids: Vec<String>,
}

#[derive(clap::Subcommand)]
enum Command {
    /// List your projects
    Projects,
    /// Create a project
    Create { project: String },
    /// Give a project another name
    Rename { project: String, name: String },
    /// Delete a project with all its revisions, for good
    Delete {
        project: String,
        /// Confirm that this cannot be undone
        #[arg(long, required = true)]
        yes: bool,
    },
    /// Check in a model as the next revision, or merge an edited check-out
    CheckIn {
        project: String,
        /// An .ifc or .ifczip file
        file: PathBuf,
        /// What changed
        #[arg(short, long)]
        message: Option<String>,
        /// Merge the changes made since this revision; name the part as at check-out for deletions to count
        #[arg(long, value_name = "N")]
        base: Option<u32>,
        /// The file was checked out whole
        #[arg(long, requires = "base", conflicts_with_all = ["view", "ids"])]
        whole: bool,
        /// Settle conflicts for this side: ours is the file, theirs the newest revision
        #[arg(long, value_name = "SIDE", requires = "base", value_parser = ["ours", "theirs"])]
        prefer: Option<String>,
        #[command(flatten)]
        part: Part,
    },
    /// Save a revision, or a part of it
    CheckOut {
        project: String,
        /// The .ifc file to write
        #[arg(short, long, value_name = "OUT")]
        output: PathBuf,
        /// The revision's number
        #[arg(short, long, value_name = "N", default_value = "latest")]
        revision: String,
        #[command(flatten)]
        part: Part,
    },
    /// List a project's revisions
    Log { project: String },
    /// Compare two revisions by GlobalId
    Diff {
        project: String,
        from: String,
        #[arg(default_value = "latest")]
        to: String,
    },
    /// List the views that a project can be cut to
    Views { project: String },
    /// Add a view to a project, from a TOML file
    AddView { project: String, name: String, file: PathBuf },
    /// List the users, with the numbers of their tokens
    Users,
    /// Make a token for a user, who is added if need be
    Token { user: String },
    /// Revoke a user's token by its number
    Revoke { user: String, token: String },
    /// List who has a role in a project
    Members { project: String },
    /// Set a user's role in a project
    Role {
        project: String,
        user: String,
        #[arg(value_parser = ["reader", "writer", "admin", "none"])]
        role: String,
    },
}

/// The bytes of GlobalIds that an address may have. Proxies refuse addresses over 8 KiB, and escapes triple a byte.
const IDS_IN_ADDRESS: usize = 2_000;

impl Part {
    fn query(&self) -> [(&'static str, Option<String>); 2] {
        let ids = Some(self.ids.join(",")).filter(|ids| (1..=IDS_IN_ADDRESS).contains(&ids.len()));
        [("view", self.view.clone()), ("global_ids", ids)]
    }

    /// The GlobalIds if they must go into the body, and else nothing.
    fn listed(&self) -> String {
        Some(self.ids.join(",")).filter(|ids| ids.len() > IDS_IN_ADDRESS).unwrap_or_default()
    }
}

pub fn run(args: &Args, out: &mut dyn Write) -> Result<Status> {
    let client = Client::new(args.server.as_deref())?;
    let ask = |method, path: &[&str], query: &[_]| client.json(&Order::new(method, path, query));
    let answer = match &args.command {
        Command::Projects => ask("GET", &["projects"], &[])?,
        Command::Create { project } => ask("PUT", &["projects", project], &[])?,
        Command::Rename { project, name } => ask("PATCH", &["projects", project], &[("name", Some(name.clone()))])?,
        Command::Delete { project, .. } => ask("DELETE", &["projects", project], &[])?,
        Command::CheckIn { project, file, message, base, whole, prefer, part } => {
            let [view, ids] = part.query();
            let text = &part.listed();
            let query = &[
                view,
                ids,
                ("listed", (!text.is_empty()).then(|| text.len().to_string())),
                ("message", message.clone()),
                ("base", base.map(|base| base.to_string())),
                ("whole", whole.then(|| "true".to_owned())),
                ("prefer", prefer.clone()),
            ];
            let path = &["projects", project, "revisions"];
            let order = Order { text, file: Some(file), ..Order::new("POST", path, query) };
            client.json(&order).map_err(|it| it.in_file(file))?
        }
        Command::CheckOut { project, output, revision, part } => {
            if output.extension().is_some_and(|it| it.eq_ignore_ascii_case("ifczip")) {
                return Err(format!("{}: a check-out is not zipped; name an .ifc file", output.display()).into());
            }
            let path = &["projects", project, "revisions", revision, "file"];
            let text = &part.listed();
            let method = if text.is_empty() { "GET" } else { "POST" };
            let revision = client.download(&Order { text, ..Order::new(method, path, &part.query()) }, output)?;
            serde_json::json!({ "revision": revision })
        }
        Command::Log { project } => ask("GET", &["projects", project, "revisions"], &[])?,
        Command::Diff { project, from, to } => {
            ask("GET", &["projects", project, "diff"], &[("from", Some(from.clone())), ("to", Some(to.clone()))])?
        }
        Command::Views { project } => ask("GET", &["projects", project, "views"], &[])?,
        Command::AddView { project, name, file } => {
            client.json(&Order { file: Some(file), ..Order::new("PUT", &["projects", project, "views", name], &[]) })?
        }
        Command::Users => ask("GET", &["users"], &[])?,
        Command::Token { user } => {
            ask("PUT", &["users", user], &[]).and_then(|_| ask("POST", &["users", user, "tokens"], &[]))?
        }
        Command::Revoke { user, token } => ask("DELETE", &["users", user, "tokens", token], &[])?,
        Command::Members { project } => ask("GET", &["projects", project, "members"], &[])?,
        Command::Role { project, user, role } if role == "none" => {
            ask("DELETE", &["projects", project, "members", user], &[])?
        }
        Command::Role { project, user, role } => {
            ask("PUT", &["projects", project, "members", user], &[("role", Some(role.clone()))])?
        }
    };
    if args.json { json::line(out, &answer) } else { describe(&args.command, &answer, out) }?;
    let Some(message) = answer["error"].as_str() else { return Ok(Status::Done) };
    out.flush()?;
    terminal::error(message);
    Ok(Status::Faults)
}

fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| if value.is_null() { String::new() } else { value.to_string() }, str::to_owned)
}

fn table<const N: usize>(out: &mut dyn Write, rows: &Value, keys: [&str; N]) -> Result<()> {
    let rows = rows.as_array().into_iter().flatten().map(|row| keys.map(|key| text(&row[key])));
    Ok(terminal::table(out, [Style::new(); N], [keys.map(str::to_uppercase)].into_iter().chain(rows))?)
}

fn describe(command: &Command, answer: &Value, out: &mut dyn Write) -> Result<()> {
    match command {
        _ if answer["conflicts"].is_array() => changes::conflicts(out, &answer["conflicts"]),
        Command::Projects => table(out, &answer["projects"], ["name", "role", "revision"]),
        Command::Log { .. } => {
            table(out, &answer["revisions"], ["revision", "created", "author", "instances", "message"])
        }
        Command::Views { .. } => table(out, &answer["views"], ["name"]),
        Command::Users => table(out, &answer["users"], ["name", "tokens"]),
        Command::Members { .. } => table(out, &answer["members"], ["name", "role"]),
        Command::Diff { .. } => {
            let mut rows = Vec::new();
            for change in ["added", "removed", "changed"] {
                for mut row in answer[change].as_array().into_iter().flatten().filter_map(Value::as_object).cloned() {
                    row.insert("change".to_owned(), change.into());
                    rows.push(row);
                }
            }
            table(out, &rows.into(), ["change", "global_id", "type", "name", "attributes"])
        }
        Command::CheckIn { file: path, .. } | Command::CheckOut { output: path, .. } => {
            changes::conflicts(out, &answer["settled"])?;
            let faults = ["diagnostics", "warnings"].into_iter().filter_map(|key| answer[key].as_array()).flatten();
            faults.for_each(|it| terminal::warn(&format!("{}: {}", path.display(), text(it))));
            Ok(writeln!(out, "revision {}", answer["revision"])?)
        }
        Command::Token { .. } => {
            terminal::note(&format!("Token {} is shown only now", answer["id"]));
            Ok(writeln!(out, "{}", terminal::harmless(&text(&answer["token"])))?)
        }
        _ => {
            terminal::note("Done");
            Ok(())
        }
    }
}
