//! A model server on PostgreSQL: revisions, SQL queries, exchange views and merges. `docs/server.md` is its manual.
//!
//! ```no_run
//! use ifc_server::{Cluster, Server};
//!
//! let cluster = Cluster::start("data")?;
//! let server = Server::bind(cluster.url(), ([127, 0, 0, 1], 8080).into())?.admin_token("a long secret");
//! server.serve(|| println!("ready"))?;
//! # Ok::<(), ifc_server::Error>(())
//! ```

mod access;
mod api;
mod check_in;
mod check_out;
mod cluster;
mod connections;
mod database;
mod error;
mod http;
mod numbering;
mod releases;
mod rows;

pub use cluster::Cluster;
pub use error::Error;
pub use http::Server;
