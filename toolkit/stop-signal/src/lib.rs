//! Waits until a server's process is told to stop.
//!
//! ```no_run
//! # async fn serve() -> std::io::Result<()> {
//! let stop = stop_signal::listen(stop_signal::Hangup::Stops)?;
//! println!("ready");
//! stop.await;
//! # Ok(())
//! # }
//! ```

/// What the closing of the terminal means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hangup {
    /// The same as Ctrl+C.
    Stops,
    /// What it did before, so that `nohup` keeps the process alive.
    IsLeftAlone,
}

/// Handles Ctrl+C and SIGTERM from now on, and gives a future that ends at the first. It needs a tokio runtime.
#[cfg(unix)]
pub fn listen(hangup: Hangup) -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut hangup = (hangup == Hangup::Stops).then(|| signal(SignalKind::hangup())).transpose()?;
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
            Some(()) = async { hangup.as_mut()?.recv().await } => {}
        }
    })
}

/// Gives a future that ends at Ctrl+C. It needs a tokio runtime.
#[cfg(not(unix))]
pub fn listen(_: Hangup) -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { _ = tokio::signal::ctrl_c().await })
}
