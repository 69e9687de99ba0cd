//! Runs a page's command once, and leaves none of its processes behind.

use std::io;
use std::path::Path;
use std::process::Stdio;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use frontpanel_support::input::first_line;
use frontpanel_support::sysfs::{entries, name};
use rustix::process::{Pid, Signal, kill_process, kill_process_group};
use tokio::io::{AsyncRead, AsyncReadExt};
use tokio::process::Command;
use tokio::time::timeout;

use super::readings::MAX_OUTPUT_BYTES;

/// How long to read on after the command exits. Its children may keep the pipe open, so the end may
/// never come.
const DRAIN_TIMEOUT: Duration = Duration::from_millis(50);
/// An environment variable that marks the processes of one run, even those that leave its process
/// group as daemons do.
const RUN_VARIABLE: &str = "FRONTPANEL_PAGE_RUN";

/// All the processes of one run. Dropping this kills them.
struct ProcessTree {
    group: Option<Pid>,
    run_id: String,
}

/// Runs the command, and returns the start of its output. Fails if the command does, or if its
/// first line is empty.
pub async fn output_of(program: &str, arguments: &[String]) -> io::Result<Vec<u8>> {
    static RUNS: AtomicU32 = AtomicU32::new(0);
    let run_id = format!("{}.{}", std::process::id(), RUNS.fetch_add(1, Ordering::Relaxed));
    let mut command = Command::new(program);
    command.args(arguments).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.env(RUN_VARIABLE, &run_id).process_group(0).spawn()?;
    let _tree =
        ProcessTree { group: child.id().and_then(|id| Pid::from_raw(id.cast_signed())), run_id };
    let (mut output, mut errors): (Vec<u8>, Vec<u8>) = (Vec::new(), Vec::new());
    let pipes = (child.stdout.take(), child.stderr.take());
    let status = {
        let mut reading = std::pin::pin!(async {
            tokio::join!(keep_start(pipes.0, &mut output), keep_start(pipes.1, &mut errors))
        });
        tokio::select! {
            status = child.wait() => {
                _ = timeout(DRAIN_TIMEOUT, reading).await;
                status?
            }
            _ = &mut reading => child.wait().await?,
        }
    };
    let reason = match status.success() {
        true if !first_line(&output).trim().is_empty() => return Ok(output),
        true => "it printed nothing".into(),
        false => format!("it ended with {status}"),
    };
    let complaint = first_line(errors.trim_ascii_start());
    Err(io::Error::other(if complaint.is_empty() {
        reason
    } else {
        format!("{reason}, and said: {complaint}")
    }))
}

/// Reads to the end, so that the command never blocks, and keeps the start.
async fn keep_start(pipe: Option<impl AsyncRead + Unpin>, kept: &mut Vec<u8>) -> io::Result<()> {
    if let Some(mut pipe) = pipe {
        (&mut pipe).take(MAX_OUTPUT_BYTES).read_to_end(kept).await?;
        tokio::io::copy(&mut pipe, &mut tokio::io::sink()).await?;
    }
    Ok(())
}

impl Drop for ProcessTree {
    fn drop(&mut self) {
        if let Some(leader) = self.group {
            _ = kill_process_group(leader, Signal::KILL);
        }
        let marker = format!("{RUN_VARIABLE}={}", self.run_id);
        for folder in entries(Path::new("/proc")) {
            let Some(process) = name(&folder).parse().ok().and_then(Pid::from_raw) else {
                continue;
            };
            let variables = std::fs::read(folder.join("environ")).unwrap_or_default();
            if variables.split(|&byte| byte == 0).any(|variable| variable == marker.as_bytes()) {
                _ = kill_process(process, Signal::KILL);
            }
        }
    }
}
