//! A private PostgreSQL cluster, run from the installed binaries.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};

const INSTALL: &str = if cfg!(target_os = "macos") {
    "brew install postgresql@17"
} else {
    "sudo apt-get install postgresql (on Fedora: sudo dnf install postgresql-server)"
};
/// Where packages put the binaries: a folder, and how the names of its versions start.
const HOMES: [(&str, &str); 4] = [
    ("/usr/lib/postgresql", ""),
    ("/usr", "pgsql-"),
    ("/opt/homebrew/opt", "postgresql@"),
    ("/usr/local/opt", "postgresql@"),
];
/// A query on a supertype locks the tables and indexes of all its subtypes.
const SETTINGS: [&str; 4] = ["listen_addresses=", "max_locks_per_transaction=1024", "max_wal_size=4GB", "jit=off"];
/// How long the cluster of a killed server may take to end.
const PATIENCE: Duration = Duration::from_secs(30);

/// A cluster that listens on a Unix socket in its own folder. It stops when this is dropped or the process is killed.
#[derive(Debug)]
pub struct Cluster {
    url: String,
    log: PathBuf,
    postgres: Child,
    /// Stops PostgreSQL when its input closes, which happens however this process ends.
    watcher: Child,
    _held: (File, Folder),
}

impl Cluster {
    /// Starts the cluster in a folder, and creates both at first.
    pub fn start(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref();
        Self::start_in(folder).map_err(|cause| Error::internal(format!("{}: {cause}", folder.display())))
    }

    /// Its address, for [`Server::bind`](crate::Server::bind) in this process.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// Why the server cannot go on, if PostgreSQL has ended.
    pub(crate) fn failure(&mut self) -> Option<Error> {
        self.postgres.try_wait().ok()??;
        // Its number may be another process's by now.
        _ = self.watcher.kill();
        Some(Error::internal(format!("PostgreSQL has stopped; {} says why", self.log.display())))
    }

    fn start_in(folder: &Path) -> io::Result<Self> {
        let (data, log) = (folder.join("postgres"), folder.join("postgres.log"));
        let binaries = binaries(fs::read_to_string(data.join("PG_VERSION")).ok().as_deref().map(str::trim))?;
        fs::create_dir_all(folder)
            .map_err(|cause| io::Error::other(format!("{cause}; name a folder you can write")))?;
        let lock = File::create(folder.join("lock"))?;
        lock.try_lock().map_err(|_| io::Error::other("another server uses this folder; stop it, or name another"))?;
        if !data.exists() {
            create(&binaries, &data)?;
        }
        let (home, started) = (Folder::open(&data)?, Instant::now());
        let host = home.path.to_string_lossy().replace('\\', "\\\\").replace('\'', "\\'");
        let url = format!("host='{host}' user=ifc dbname=postgres");
        loop {
            let mut command = home.command(&binaries.join("postgres"));
            command.arg("-k").arg(&home.path).args(SETTINGS.iter().flat_map(|it| ["-c", it]));
            let output = File::options().create(true).append(true).open(&log)?;
            let mut postgres = command.stdout(Stdio::null()).stderr(output).spawn()?;
            let mut watcher = watch(&postgres)?;
            while postgres.try_wait()?.is_none() {
                // The file names the process on its first line, which tells it from one that is still ending.
                let status = fs::read_to_string(data.join("postmaster.pid")).unwrap_or_default();
                if status.starts_with(&format!("{}\n", postgres.id())) && status.trim_end().ends_with("ready") {
                    return Ok(Self { url, log, postgres, watcher, _held: (lock, home) });
                }
                std::thread::sleep(Duration::from_millis(20));
            }
            watcher.kill().and_then(|()| watcher.wait())?;
            if started.elapsed() > PATIENCE {
                return Err(io::Error::other(format!("PostgreSQL does not start; {} says why", log.display())));
            }
            std::thread::sleep(Duration::from_millis(300));
        }
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        // Waiting closes the watcher's input.
        let _ = self.watcher.wait().and_then(|_| self.postgres.wait());
    }
}

fn watch(postgres: &Child) -> io::Result<Child> {
    let mut command = Command::new("/bin/sh");
    command.args(["-c", "trap '' TERM HUP; read -r _; kill -INT $0"]).arg(postgres.id().to_string());
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()
}

/// The folder of the newest PostgreSQL, or of the version that made the cluster.
fn binaries(version: Option<&str>) -> io::Result<PathBuf> {
    let mut packaged = Vec::new();
    for (home, prefix) in HOMES {
        for entry in fs::read_dir(home).into_iter().flatten().flatten() {
            let number = entry.file_name().to_str().and_then(|name| name.strip_prefix(prefix)?.parse::<u32>().ok());
            packaged.extend(number.map(|number| (number, entry.path().join("bin"))));
        }
    }
    packaged.sort();
    let path = std::env::var_os("PATH").unwrap_or_default();
    let places: Vec<_> = match std::env::var_os("IFC_POSTGRES_BIN") {
        Some(named) => vec![named.into()],
        None => std::env::split_paths(&path).chain(packaged.into_iter().rev().map(|it| it.1)).collect(),
    };
    let fits = |place: &PathBuf| {
        let said = Command::new(place.join("postgres")).arg("--version").output();
        let major =
            |text: &str| Some(text.split_whitespace().nth(2)?.split(|c: char| !c.is_numeric()).next()?.to_owned());
        said.is_ok_and(|it| version.is_none() || major(&String::from_utf8_lossy(&it.stdout)).as_deref() == version)
    };
    let wanted = version.map_or("PostgreSQL".to_owned(), |it| format!("PostgreSQL {it}, which made this cluster,"));
    let missing = format!("{wanted} is not installed; run `{INSTALL}`, or name its folder in IFC_POSTGRES_BIN");
    std::path::absolute(
        places.into_iter().filter(|it| it.join("initdb").is_file()).find(fits).ok_or(io::Error::other(missing))?,
    )
}

/// The cluster gets its name last, so an interrupted start leaves nothing that looks like one.
fn create(binaries: &Path, data: &Path) -> io::Result<()> {
    let draft = data.with_extension("new");
    if draft.exists() {
        fs::remove_dir_all(&draft)?;
    }
    Folder::create(&draft)?;
    let folder = Folder::open(&draft)?;
    let options = ["--username=ifc", "--auth-local=trust", "--auth-host=reject", "--encoding=UTF8", "--locale=C"];
    let output = folder.command(&binaries.join("initdb")).args(options).output()?;
    if !output.status.success() {
        return Err(io::Error::other(format!("initdb failed: {}", String::from_utf8_lossy(&output.stderr).trim())));
    }
    fs::rename(draft, data)
}

/// The cluster's folder, which only its owner can enter. That is what guards the socket.
#[derive(Debug)]
struct Folder {
    /// On Linux this leads through an inherited descriptor. So it is short enough for a socket, and PostgreSQL's user
    /// needs no right to the folders above.
    path: PathBuf,
    #[cfg(unix)]
    descriptor: File,
}

#[cfg(unix)]
impl Folder {
    /// PostgreSQL refuses to run as root, so root hands the folder to another user.
    fn create(path: &Path) -> io::Result<()> {
        std::os::unix::fs::DirBuilderExt::mode(&mut fs::DirBuilder::new(), 0o700).create(path)?;
        if !nix::unistd::geteuid().is_root() {
            return Ok(());
        }
        let user = ["postgres", "nobody"].into_iter().find_map(|name| nix::unistd::User::from_name(name).ok()?);
        let user = user.ok_or(io::Error::other("PostgreSQL cannot run as root; add a user named postgres"))?;
        std::os::unix::fs::chown(path, Some(user.uid.as_raw()), Some(user.gid.as_raw()))
    }

    fn open(path: &Path) -> io::Result<Self> {
        let descriptor =
            File::from(nix::fcntl::open(path, nix::fcntl::OFlag::O_RDONLY, nix::sys::stat::Mode::empty())?);
        let link = PathBuf::from(format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(&descriptor)));
        Ok(Self { path: if link.exists() { link } else { path.canonicalize()? }, descriptor })
    }

    fn command(&self, program: &Path) -> Command {
        use std::os::unix::{fs::MetadataExt, process::CommandExt};
        let mut command = Command::new(program);
        command.arg("-D").arg(&self.path).env_clear().env("LC_ALL", "C").current_dir("/");
        command.stdin(Stdio::null()).process_group(0);
        if let Some(owner) = self.descriptor.metadata().ok().filter(|_| nix::unistd::geteuid().is_root()) {
            command.uid(owner.uid()).gid(owner.gid());
        }
        command
    }
}

#[cfg(not(unix))]
impl Folder {
    fn create(path: &Path) -> io::Result<()> {
        Self::open(path).map(drop)
    }

    fn open(_: &Path) -> io::Result<Self> {
        Err(io::Error::other("a private cluster needs a Unix system; use --database-url"))
    }

    fn command(&self, program: &Path) -> Command {
        Command::new(program)
    }
}
