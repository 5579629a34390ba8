//! Listening, and stopping without losing an edit.

use std::io;
use std::net::{Ipv4Addr, TcpListener};
use std::path::PathBuf;
use std::process::Command;
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};
use std::time::Duration;

use ifc_rules::Rules;
use step_io::ifc::GlobalId;

use crate::shapes::Shapes;
use crate::{Document, api, guard, page};

/// Requests that are under way get this long to finish.
const GRACE: Duration = Duration::from_secs(2);

/// Starts a process that calls `tessellate` on its standard streams.
pub(crate) type Mesher = Box<dyn Fn() -> Command + Send + Sync>;

/// The page for one model, listening on 127.0.0.1.
pub struct Browser {
    listener: TcpListener,
    state: State,
}

pub(crate) struct State {
    document: RwLock<Document>,
    pub rules: Rules,
    pub port: u16,
    /// The page sends it with each change. Other sites cannot read it.
    pub token: String,
    pub mesher: Option<Mesher>,
    pub shapes: Shapes,
}

/// An edit is a transaction, so a panic in one leaves the model sound.
impl State {
    pub fn read(&self) -> RwLockReadGuard<'_, Document> {
        self.document.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn write(&self) -> RwLockWriteGuard<'_, Document> {
        self.document.write().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Browser {
    /// Listens on a port, or on any free one for 0.
    pub fn bind(document: Document, port: u16) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
        let (rules, port) = (Rules::structure_only(document.model.schema()), listener.local_addr()?.port());
        let token = GlobalId::random().to_uuid().simple().to_string();
        Ok(Self {
            listener,
            state: State { document: document.into(), rules, port, token, mesher: None, shapes: Shapes::default() },
        })
    }

    /// Shows derived values and the findings of these rules. Without them only the structure is checked.
    pub fn rules(mut self, rules: Rules) -> Self {
        self.state.rules = rules;
        self
    }

    /// Shows shapes. The command must pass its standard input and output to `tessellate`, of the feature `meshes`.
    ///
    /// It is a process of its own so that no shape can take unsaved edits down with it.
    pub fn mesher(mut self, command: impl Fn() -> Command + Send + Sync + 'static) -> Self {
        self.state.mesher = Some(Box::new(command));
        self
    }

    /// The page's address.
    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}/", self.state.port)
    }

    /// Calls `ready`, and answers requests until the process is told to stop.
    ///
    /// Unsaved changes are then written to a new file beside the model's, whose path it gives.
    pub fn serve(self, ready: impl FnOnce()) -> io::Result<Option<PathBuf>> {
        let (state, runtime) =
            (Arc::new(self.state), tokio::runtime::Builder::new_multi_thread().worker_threads(2).enable_all().build()?);
        let guard = axum::middleware::from_fn_with_state(state.clone(), guard::check);
        let routes = api::routes().merge(page::routes()).layer(guard).with_state(state.clone());
        self.listener.set_nonblocking(true)?;
        runtime.block_on(async {
            let (listener, stop) =
                (tokio::net::TcpListener::from_std(self.listener)?, stop_signal::listen(stop_signal::Hangup::Stops)?);
            let listener = axum::serve::ListenerExt::tap_io(listener, |stream| _ = stream.set_nodelay(true));
            ready();
            tokio::select! {
                served = axum::serve(listener, routes) => served,
                () = stop => Ok(()),
            }
        })?;
        state.shapes.stop();
        runtime.shutdown_timeout(GRACE);
        state.write().rescue().map_err(io::Error::other)
    }
}
