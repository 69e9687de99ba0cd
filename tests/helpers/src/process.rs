//! Child processes, with their output in files and their vital signs.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::{LazyLock, Once};

use rustix::process::{Pid, Signal, kill_process};
use tempfile::NamedTempFile;
use tokio::signal::unix::SignalKind;

use crate::until;

/// `FRONTPANEL_BIN`, or else a fresh debug build.
static PROGRAMS: LazyLock<PathBuf> = LazyLock::new(|| {
    if let Some(folder) = std::env::var_os("FRONTPANEL_BIN") {
        return folder.into();
    }
    let mut build = Command::new(env!("CARGO"));
    build.args(["build", "--quiet", "--workspace", "--bins", "--examples"]);
    assert!(build.status().unwrap().success(), "the programs did not build");
    std::env::current_exe().unwrap().ancestors().nth(3).unwrap().join("debug")
});

/// A child process, which is killed when this is dropped.
pub struct Process {
    child: Child,
    output: NamedTempFile,
    log: NamedTempFile,
}

#[derive(Debug)]
pub struct Finished {
    /// The exit status, or `None` if a signal ended the process.
    pub code: Option<i32>,
    pub output: String,
    pub log: String,
}

pub fn program(name: &str) -> PathBuf {
    PROGRAMS.join(name)
}

/// `nohup` and a script's background job ignore signals that the tests send. A child inherits that,
/// unless this process handles the signal.
fn stop_passing_on_ignored_signals() {
    let handle = || {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build().unwrap();
        let _entered = runtime.enter();
        for kind in [SignalKind::hangup(), SignalKind::interrupt(), SignalKind::quit()] {
            if is_ignored(kind) {
                _ = tokio::signal::unix::signal(kind).unwrap();
            }
        }
    };
    std::thread::spawn(handle).join().unwrap();
}

fn is_ignored(kind: SignalKind) -> bool {
    let status = fs::read_to_string("/proc/self/status").unwrap();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:\t")).unwrap();
    u128::from_str_radix(mask, 16).unwrap() & (1 << (kind.as_raw_value() - 1)) != 0
}

impl Process {
    pub fn start(command: &mut Command) -> Process {
        Process::start_with(command, |command| command)
    }

    /// Starts a process. `redirect` may take over its standard input or output.
    pub fn start_with(
        command: &mut Command,
        redirect: impl FnOnce(&mut Command) -> &mut Command,
    ) -> Process {
        static SIGNALS_ARE_RESET: Once = Once::new();
        SIGNALS_ARE_RESET.call_once(stop_passing_on_ignored_signals);
        let (output, log) = (NamedTempFile::new().unwrap(), NamedTempFile::new().unwrap());
        command
            .stdin(Stdio::piped())
            .stdout(output.reopen().unwrap())
            .stderr(log.reopen().unwrap());
        let child = redirect(command).spawn();
        Process { child: child.unwrap_or_else(|error| panic!("{command:?}: {error}")), output, log }
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn output(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.output).unwrap()).into()
    }

    pub fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.log).unwrap()).into()
    }

    pub async fn prints(&self, text: &str) -> String {
        until(text, async || (self.output(), self.log()), |(output, _)| output.contains(text))
            .await
            .0
    }

    pub async fn logs(&self, text: &str) -> String {
        self.logs_times(text, 1).await
    }

    pub async fn logs_times(&self, text: &str, count: usize) -> String {
        until(text, async || self.log(), |log| log.matches(text).count() >= count).await
    }

    pub fn type_in(&mut self, bytes: impl AsRef<[u8]>) {
        self.child.stdin.as_mut().unwrap().write_all(bytes.as_ref()).unwrap();
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    pub async fn stop(&mut self, signal: Signal) -> Finished {
        self.signal(signal);
        self.finish().await
    }

    /// Closes the process's input, and waits for it to exit.
    pub async fn finish(&mut self) -> Finished {
        self.child.stdin = None;
        let status =
            until("a process to exit", async || self.child.try_wait().unwrap(), Option::is_some)
                .await;
        Finished { code: status.unwrap().code(), output: self.output(), log: self.log() }
    }

    fn proc_path(&self, entry: &str) -> String {
        format!("/proc/{}/{entry}", self.child.id())
    }

    /// The resident memory, counted page by page. `VmRSS` in `status` lags by up to 64 page faults,
    /// which may be 4 MB.
    pub fn resident_kilobytes(&self) -> u64 {
        self.kilobytes("Rss")
    }

    /// The memory that is this process's alone, such as its heap and its stacks.
    pub fn anonymous_kilobytes(&self) -> u64 {
        self.kilobytes("Anonymous")
    }

    fn kilobytes(&self, field: &str) -> u64 {
        let text = fs::read_to_string(self.proc_path("smaps_rollup")).unwrap();
        let line = text.lines().find(|line| line.starts_with(field)).unwrap();
        line.split_whitespace().nth(1).unwrap().parse().unwrap()
    }

    pub fn descriptors(&self) -> usize {
        fs::read_dir(self.proc_path("fd")).unwrap().count()
    }

    /// What the process's descriptors point to.
    pub fn open_files(&self) -> Vec<PathBuf> {
        let descriptors = fs::read_dir(self.proc_path("fd")).unwrap();
        descriptors.filter_map(|entry| entry.ok()?.path().read_link().ok()).collect()
    }

    /// One of each thread's files in `/proc`.
    pub fn per_thread(&self, entry: &str) -> Vec<String> {
        let threads = fs::read_dir(self.proc_path("task")).unwrap();
        threads
            .filter_map(|thread| fs::read_to_string(thread.ok()?.path().join(entry)).ok())
            .collect()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = (self.child.kill(), self.child.wait());
        if std::thread::panicking() {
            eprintln!("--- the log of process {}:\n{}", self.child.id(), self.log());
        }
    }
}

impl Finished {
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.code, Some(0), "{self:?}");
        self.output
    }

    #[track_caller]
    pub fn fails(self, code: i32, mentioning: &[&str]) {
        assert_eq!(self.code, Some(code), "{self:?}");
        crate::assert_mentions(&self.log, mentioning);
    }
}
