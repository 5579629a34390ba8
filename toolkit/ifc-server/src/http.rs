//! Listens, checks each request's authority and size, and hands it to its route on a thread that may block.

use std::collections::HashMap;
use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::body::{Body, BodyDataStream};
use axum::extract::{Query, RawPathParams, Request};
use axum::http::{HeaderValue, Method, StatusCode, header, request::Parts};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodFilter, on};
use axum::{Json, RequestPartsExt, Router};
use futures_util::StreamExt;
use postgres::Client;
use serde_json::json;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout;

use crate::access::{self, ADMIN, Need};
use crate::api::{CHECK_IN, Call, ROUTES, Route};
use crate::database::{Database, lock_layout};
use crate::error::{Error, OrFail, Result};
use crate::{Cluster, connections};

/// The connections for all requests but check-ins, which have their own.
const CONNECTIONS: usize = 8;
/// The most bytes of a body that is not a model.
const SMALL_BODY: usize = 1 << 20;
/// The most bytes of a list of GlobalIds, which is about 700,000 of them.
const LISTED_IDS: usize = 16 << 20;
/// How long an upload may stall.
const SILENCE: Duration = Duration::from_secs(60);
/// How long a refused upload is read on, and how long requests may go on after the signal to stop.
const GRACE: Duration = Duration::from_secs(5);
/// How often a private cluster is looked after.
const WATCH: Duration = Duration::from_millis(500);

/// The HTTP server. All its state is in the database, so several can share one.
pub struct Server {
    listener: TcpListener,
    state: State,
    cluster: Option<Cluster>,
}

struct State {
    database: Database,
    admin: Option<Vec<u8>>,
    size_limit: usize,
    check_ins: Arc<Semaphore>,
    connections: Arc<Semaphore>,
    /// For the routes that need no token, so that a check of health does not wait behind check-outs.
    open_connections: Arc<Semaphore>,
}

impl Server {
    /// Takes the address, connects to the database and brings its layout up to date. Port 0 is any free one.
    pub fn bind(database_url: &str, address: SocketAddr) -> Result<Self> {
        let busy = |cause| Error::request(format!("cannot listen on {address}: {cause}; choose another port"));
        let (listener, database) = (TcpListener::bind(address).map_err(busy)?, Database::open(database_url)?);
        let [check_ins, connections, open_connections] =
            [2, CONNECTIONS, 1].map(|count| Arc::new(Semaphore::new(count)));
        let state = State { database, admin: None, size_limit: 1 << 30, check_ins, connections, open_connections };
        Ok(Self { listener, state, cluster: None })
    }

    /// Keeps the cluster that it was bound to running, and makes [`serve`](Self::serve) fail if that stops.
    pub fn with_cluster(mut self, cluster: Cluster) -> Self {
        self.cluster = Some(cluster);
        self
    }

    /// Accepts this token as the administrator's, without storing it.
    pub fn admin_token(mut self, token: &str) -> Self {
        self.state.admin = Some(access::hash(token));
        self
    }

    /// The most bytes of a model, zipped and unzipped. The default is 1 GiB.
    pub fn size_limit(mut self, bytes: u64) -> Self {
        self.state.size_limit = usize::try_from(bytes).unwrap_or(usize::MAX);
        self
    }

    /// How many check-ins run at once. The default is 2.
    pub fn check_in_limit(mut self, count: u16) -> Self {
        self.state.check_ins = Arc::new(Semaphore::new(count.into()));
        self
    }

    /// Makes a token for the administrator if there is none. It cannot be read again.
    pub fn first_token(&self) -> Result<Option<String>> {
        self.state.database.with(|client| {
            let mut transaction = lock_layout(client)?;
            let tokens = transaction.query("SELECT FROM ifc.token WHERE account = $1 AND revoked IS NULL", &[&ADMIN]);
            let is_needed = tokens.or_fail()?.is_empty() && self.state.admin.is_none();
            let token = is_needed.then(|| access::issue(&mut transaction, ADMIN)).transpose()?;
            transaction.commit().or_fail()?;
            Ok(token.map(|it| it.1))
        })
    }

    /// Where it listens.
    pub fn address(&self) -> Result<SocketAddr> {
        self.listener.local_addr().or_fail()
    }

    /// Serves until SIGTERM or Ctrl+C. `ready` is called once both requests and signals are handled.
    pub fn serve(mut self, ready: impl FnOnce()) -> Result<()> {
        let (state, runtime) = (Arc::new(self.state), tokio::runtime::Runtime::new().or_fail()?);
        let mut router = Router::new();
        for route in ROUTES {
            let (state, method) = (state.clone(), route.method.parse::<Method>().or_fail()?);
            router = router
                .route(route.path, on(MethodFilter::try_from(method).or_fail()?, move |it| answer(state, route, it)));
        }
        let router = router.fallback(async || refusal(Error::missing("there is no such route; see /api/openapi.json")));
        let served = runtime.block_on(async {
            self.listener.set_nonblocking(true).or_fail()?;
            let listener = tokio::net::TcpListener::from_std(self.listener).or_fail()?;
            let signal = stop_signal::listen(stop_signal::Hangup::IsLeftAlone).or_fail()?;
            ready();
            let stop = async {
                tokio::select! {
                    () = signal => Ok(()),
                    failure = failure_of(self.cluster.as_mut()) => Err(failure),
                }
            };
            connections::serve(listener, router, stop, GRACE).await
        });
        runtime.shutdown_timeout(Duration::from_secs(1));
        served
    }
}

async fn failure_of(cluster: Option<&mut Cluster>) -> Error {
    let Some(cluster) = cluster else { return std::future::pending().await };
    loop {
        match cluster.failure() {
            Some(failure) => return failure,
            None => tokio::time::sleep(WATCH).await,
        }
    }
}

async fn answer(state: Arc<State>, route: &'static Route, request: Request<Body>) -> Response {
    let (started, (mut head, body), mut user) = (Instant::now(), request.into_parts(), None);
    let mut body = body.into_data_stream();
    let result = handle(&state, route, &mut head, &mut body, &mut user).await;
    // A client that is still sending would see a broken connection in place of the answer.
    if result.is_err() && !head.headers.contains_key(header::EXPECT) {
        let _ = timeout(GRACE, async { while let Some(Ok(_)) = body.next().await {} }).await;
    }
    let error = result.as_ref().err().map(ToString::to_string);
    let response = result.unwrap_or_else(refusal);
    let (status, milliseconds) = (response.status().as_u16(), started.elapsed().as_millis() as u64);
    tracing::info!(method = route.method, path = head.uri.path(), status, milliseconds, user, error, "request");
    response
}

async fn handle(
    state: &Arc<State>,
    route: &'static Route,
    head: &mut Parts,
    body: &mut BodyDataStream,
    user: &mut Option<String>,
) -> Result<Response> {
    let path = head.extract::<RawPathParams>().await.map_err(|it| Error::request(it.body_text()))?;
    let path: HashMap<_, _> = path.iter().map(|(key, value)| (key.to_owned(), value.to_owned())).collect();
    let Query(query) =
        Query::<HashMap<String, String>>::try_from_uri(&head.uri).map_err(|it| Error::request(it.body_text()))?;
    if path.values().chain(query.values()).any(|it| it.contains('\0')) {
        return Err(Error::request("the address holds a NUL character; leave it out"));
    }
    let header = |name| head.headers.get(name).and_then(|it| it.to_str().ok());
    let bearer = header(header::AUTHORIZATION)
        .and_then(|it| it.split_once(' '))
        .filter(|it| it.0.eq_ignore_ascii_case("bearer"));
    let (token, admin, name) =
        (bearer.map(|it| it.1.trim().to_owned()), state.admin.clone(), path.get("project").cloned());
    let pool = if route.need == Need::Nothing { &state.open_connections } else { &state.connections };
    let connection = || pool.clone().acquire_owned();
    let (caller, project) = blocking(state, connection().await.or_fail()?, move |client| {
        if route.need == Need::Nothing {
            return Ok((String::new(), 0));
        }
        let user = access::identify(client, token.as_deref(), admin.as_deref())?;
        match route.need {
            Need::Role(role) => access::enter(client, &user, &name.unwrap_or_default(), role).map(|it| (user, it)),
            Need::Administrator if user != ADMIN => {
                Err(Error::new(StatusCode::FORBIDDEN, "only the administrator may do this"))
            }
            _ => Ok((user, 0)),
        }
    })
    .await?;
    *user = Some(caller.clone()).filter(|it| !it.is_empty());
    if let Some(unknown) = query.keys().find(|key| !route.parameters.contains(&key.as_str())) {
        return Err(Error::request(format!(
            "unknown parameter `{unknown}`; this route takes [{}]",
            route.parameters.join(", ")
        )));
    }
    let is_check_in = (route.method, route.path) == CHECK_IN;
    let busy =
        |_| Error::new(StatusCode::TOO_MANY_REQUESTS, "the server is at its limit of check-ins; try again shortly");
    let turn = is_check_in.then(|| state.check_ins.clone().try_acquire_owned()).transpose().map_err(busy)?;
    let size_limit = match route.name {
        _ if is_check_in => state.size_limit,
        "check_out_listed" => LISTED_IDS,
        _ => SMALL_BODY,
    };
    let body = receive(body, header(header::CONTENT_LENGTH).and_then(|it| it.parse().ok()), size_limit).await?;
    let permit = match turn {
        Some(turn) => turn,
        None => connection().await.or_fail()?,
    };
    blocking(state, permit, move |client| {
        (route.run)(Call { client, user: caller, project, path, query, body, size_limit })
    })
    .await
}

/// The permit is held until the work ends, even if the client has gone.
async fn blocking<T: Send + 'static>(
    state: &Arc<State>,
    permit: OwnedSemaphorePermit,
    work: impl FnOnce(&mut Client) -> Result<T> + Send + 'static,
) -> Result<T> {
    let state = state.clone();
    tokio::task::spawn_blocking(move || (state.database.with(work), permit).0).await.or_fail()?
}

async fn receive(body: &mut BodyDataStream, announced: Option<usize>, limit: usize) -> Result<Vec<u8>> {
    let message = format!("the body is over the limit of {} MiB; send less, or have the limit raised", limit >> 20);
    let within = |len| if len <= limit { Ok(len) } else { Err(Error::new(StatusCode::PAYLOAD_TOO_LARGE, &message)) };
    let stalled = |_| Error::new(StatusCode::REQUEST_TIMEOUT, "the upload stalled; send it again");
    let mut bytes = Vec::new();
    bytes.try_reserve(within(announced.unwrap_or(0))?).or_fail()?;
    while let Some(chunk) = timeout(SILENCE, body.next()).await.map_err(stalled)? {
        let chunk = chunk.map_err(|cause| Error::request(format!("the upload broke off: {cause}; send it again")))?;
        within(bytes.len() + chunk.len())?;
        bytes.extend_from_slice(&chunk);
    }
    Ok(bytes)
}

/// The causes of the server's own faults go only to its log.
fn refusal(Error { status, message, conflicts }: Error) -> Response {
    let message =
        if status.is_server_error() { "the server or its database failed; its log says why" } else { &message };
    let mut body = json!({ "error": message });
    if !conflicts.is_empty() {
        body["conflicts"] = json!(conflicts);
    }
    let mut response = (status, Json(body)).into_response();
    let hint = match status {
        StatusCode::UNAUTHORIZED => Some((header::WWW_AUTHENTICATE, "Bearer")),
        StatusCode::TOO_MANY_REQUESTS => Some((header::RETRY_AFTER, "2")),
        _ => None,
    };
    response.headers_mut().extend(hint.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}
