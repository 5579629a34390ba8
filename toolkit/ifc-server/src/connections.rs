//! Accepts connections, up to a limit, and gives each a time in which to send a request's head.

use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use hyper_util::service::TowerToHyperService;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

/// Further clients wait until one closes. It is half the usual limit of open files.
const MOST_CONNECTIONS: usize = 512;
/// How long a request's head may take, and a connection may be idle.
const HEAD_TIME: Duration = Duration::from_secs(10);
/// After a failure to accept, such as a lack of file descriptors.
const PAUSE: Duration = Duration::from_millis(100);

/// Serves until `stop` ends, and gives the requests under way `grace` to finish.
pub(crate) async fn serve<T>(
    listener: TcpListener,
    router: Router,
    stop: impl Future<Output = T>,
    grace: Duration,
) -> T {
    let places = Arc::new(Semaphore::new(MOST_CONNECTIONS));
    let open = GracefulShutdown::new();
    let mut settings = http1::Builder::new();
    settings.timer(TokioTimer::new()).header_read_timeout(HEAD_TIME);
    let mut stop = pin!(stop);
    let outcome = loop {
        let (stream, place) = tokio::select! {
            accepted = accept(&listener, &places) => accepted,
            outcome = &mut stop => break outcome,
        };
        let connection = settings.serve_connection(TokioIo::new(stream), TowerToHyperService::new(router.clone()));
        let connection = open.watch(connection);
        tokio::spawn(async move { drop((connection.await, place)) });
    };
    drop(listener);
    _ = tokio::time::timeout(grace, open.shutdown()).await;
    outcome
}

async fn accept(listener: &TcpListener, places: &Arc<Semaphore>) -> (TcpStream, Option<OwnedSemaphorePermit>) {
    let place = places.clone().acquire_owned().await.ok();
    loop {
        match listener.accept().await {
            Ok((stream, _)) => {
                _ = stream.set_nodelay(true);
                return (stream, place);
            }
            Err(_) => tokio::time::sleep(PAUSE).await,
        }
    }
}
