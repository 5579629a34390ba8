//! Output for people: colour where it is wanted, aligned tables, progress, and models' text made harmless.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::{LazyLock, mpsc};
use std::time::Duration;

use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressStyle};
use unicode_width::UnicodeWidthStr;

pub const PLAIN: Style = Style::new();
pub const HEADING: Style = Style::new().bold();
pub const QUIET: Style = Style::new().dimmed();
pub const NAME: Style = AnsiColor::Cyan.on_default();
pub const GOOD: Style = AnsiColor::Green.on_default();
pub const CAUTION: Style = AnsiColor::Yellow.on_default();
pub const BAD: Style = AnsiColor::Red.on_default().bold();

/// Columns are padded to their widest cell, up to this.
const WIDEST_COLUMN: usize = 48;

static IS_COLOURED: LazyLock<bool> = LazyLock::new(|| AutoStream::choice(&io::stdout()) != ColorChoice::Never);

pub fn stdout() -> BufWriter<Box<dyn Write>> {
    // Without colour nothing needs filtering, which would slow a large dump.
    let stream: Box<dyn Write> = if *IS_COLOURED { Box::new(anstream::stdout()) } else { Box::new(io::stdout()) };
    BufWriter::with_capacity(1 << 16, stream)
}

/// Spells out control characters, so that a model's text cannot move the cursor or start a line.
pub fn harmless(text: &str) -> Cow<'_, str> {
    if !text.contains(char::is_control) {
        return text.into();
    }
    text.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() }).collect()
}

pub fn paint(style: Style, text: impl Display) -> String {
    let style = if *IS_COLOURED { style } else { PLAIN };
    format!("{style}{}{style:#}", harmless(&text.to_string()))
}

fn report(style: Style, label: &str, message: &str) {
    let lines: Vec<_> = message.lines().map(harmless).collect();
    let _ = writeln!(anstream::stderr(), "{style}{label}{style:#}{}", lines.join("\n"));
}

pub fn error(message: &str) {
    report(BAD, "error: ", message);
}

pub fn warn(message: &str) {
    report(CAUTION, "warning: ", message);
}

pub fn note(message: &str) {
    report(PLAIN, "", message);
}

/// Prints rows with aligned columns, each column in its style.
pub fn table<const N: usize>(
    out: &mut dyn Write,
    styles: [Style; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> io::Result<()> {
    let rows: Vec<[String; N]> = rows.into_iter().map(|row| row.map(|cell| harmless(&cell).into_owned())).collect();
    let width =
        |column: usize| rows.iter().map(|row| row[column].width()).filter(|&width| width <= WIDEST_COLUMN).max();
    let widths: [usize; N] = std::array::from_fn(|column| width(column).unwrap_or(0));
    for row in &rows {
        let used = row.iter().rposition(|cell| !cell.is_empty()).unwrap_or(0);
        for (column, cell) in row.iter().enumerate().take(used + 1) {
            let padding = if column == used { 0 } else { widths[column].saturating_sub(cell.width()) };
            write!(out, "  {}{:padding$}", paint(styles[column], cell), "")?;
        }
        writeln!(out)?;
    }
    Ok(())
}

/// Runs `work`, with a moving bar on standard error once it has taken long enough to wonder about.
pub fn with_progress<T>(message: String, work: impl FnOnce() -> T) -> T {
    if !io::stderr().is_terminal() {
        return work();
    }
    let (done, wait) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let is_running =
                |time| wait.recv_timeout(Duration::from_millis(time)) == Err(mpsc::RecvTimeoutError::Timeout);
            if is_running(300) {
                let frames = [
                    "[==    ]", "[ ==   ]", "[  ==  ]", "[   == ]", "[    ==]", "[   == ]", "[  ==  ]", "[ ==   ]", "",
                ];
                let style = ProgressStyle::with_template("{spinner} {msg} {elapsed}")
                    .unwrap_or_else(|_| ProgressStyle::default_spinner());
                let bar = ProgressBar::new_spinner()
                    .with_style(style.tick_strings(&frames))
                    .with_message(harmless(&message).into_owned());
                while is_running(100) {
                    bar.tick();
                }
                bar.finish_and_clear();
            }
        });
        let _done = done;
        work()
    })
}
