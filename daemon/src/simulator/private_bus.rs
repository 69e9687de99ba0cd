//! A session bus of the simulator's own, for machines that have none.

use std::io::{BufRead, BufReader};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

use rustix::process::{Pid, Signal, kill_process, set_parent_process_death_signal};

use crate::failure::Failure;

pub struct PrivateBus {
    child: Child,
    pub address: String,
}

impl PrivateBus {
    pub fn start() -> Result<PrivateBus, Failure> {
        let failure = |reason: &dyn std::fmt::Display| {
            Failure::Unavailable(format!(
                "there is no session bus, and starting dbus-daemon failed: {reason}; install the package dbus"
            ))
        };
        let mut command = Command::new("dbus-daemon");
        command.args(["--session", "--nofork", "--print-address"]);
        // In its own process group the bus survives Ctrl-C, so that the daemon can shut down cleanly.
        command.process_group(0).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null());
        // SAFETY: the closure makes one system call, and neither allocates nor locks.
        #[expect(unsafe_code, reason = "nothing else ends the bus when the daemon is killed")]
        unsafe {
            command.pre_exec(|| Ok(set_parent_process_death_signal(Some(Signal::TERM))?));
        }
        let mut bus = PrivateBus {
            child: command.spawn().map_err(|error| failure(&error))?,
            address: String::new(),
        };
        let first_line =
            bus.child.stdout.take().and_then(|output| BufReader::new(output).lines().next());
        bus.address = first_line.ok_or_else(|| failure(&"it printed no address"))??;
        Ok(bus)
    }
}

impl Drop for PrivateBus {
    fn drop(&mut self) {
        // SIGTERM lets dbus-daemon remove its socket.
        if kill_process(Pid::from_child(&self.child), Signal::TERM).is_ok() {
            _ = self.child.wait();
        }
    }
}
