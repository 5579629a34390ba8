//! `serve`.

use std::io::Write;
use std::net::IpAddr;
use std::path::PathBuf;

use ifc_server::{Cluster, Server};

use crate::{Reading, Result, Status};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("database").required(true))]
pub struct Args {
    /// Create and run a private PostgreSQL cluster in this folder
    #[arg(long, value_name = "DIR", group = "database")]
    data: Option<PathBuf>,
    /// Use an existing database, such as postgres://USER:PASSWORD@HOST/DATABASE?sslmode=require
    #[arg(long, value_name = "URL", group = "database")]
    database_url: Option<String>,
    /// The address to listen on
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1")]
    host: IpAddr,
    /// The port; 0 is any free one
    #[arg(long, value_name = "N", default_value_t = 8080)]
    port: u16,
    /// The largest model, zipped or unzipped
    #[arg(long, value_name = "MIB", default_value_t = 1024, value_parser = clap::value_parser!(u64).range(1..=32768))]
    max_upload: u64,
    /// How many check-ins run at once
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = clap::value_parser!(u16).range(1..))]
    max_check_ins: u16,
}

pub fn run(args: &Args, reading: &Reading, out: &mut dyn Write) -> Result<Status> {
    if !reading.schema_files().is_empty() {
        return Err("the server holds the built-in releases only; leave --schema out".to_owned().into());
    }
    tracing_subscriber::fmt().json().flatten_event(true).with_target(false).with_writer(std::io::stderr).init();
    let cluster = args.data.as_ref().map(Cluster::start).transpose()?;
    let url = cluster.as_ref().map(Cluster::url).or(args.database_url.as_deref()).unwrap_or_default();
    let server = Server::bind(url, (args.host, args.port).into())?;
    let server = cluster.into_iter().fold(server, Server::with_cluster);
    let mut server = server.size_limit(args.max_upload << 20).check_in_limit(args.max_check_ins);
    if let Some(token) = std::env::var("IFC_ADMIN_TOKEN").ok().filter(|it| !it.trim().is_empty()) {
        server = server.admin_token(token.trim());
    }
    let token = server.first_token()?.map(|it| format!("The administrator's token, shown only now: {it}\n"));
    let greeting = format!("http://{}\n{}", server.address()?, token.unwrap_or_default());
    server.serve(|| _ = out.write_all(greeting.as_bytes()).and_then(|()| out.flush()))?;
    Ok(Status::Done)
}
