//! Names the user and the program behind a layer or a grab.

use frontpanel_support::programs::program_name;
use frontpanel_support::users::user_name;
use serde_json::Value;

/// A user and a process for a message, such as `ann (uid 1000) in alarm.py (process 321)`.
pub fn describe(uid: u32, pid: Option<u32>) -> String {
    let user = user_name(uid).map_or(format!("uid {uid}"), |name| format!("{name} (uid {uid})"));
    match pid.map(|pid| (pid, program_name(pid))) {
        Some((pid, Some(program))) => format!("{user} in {program} (process {pid})"),
        Some((pid, None)) => format!("{user} in process {pid}"),
        None => user,
    }
}

pub fn add_to(mut object: Value, uid: u32, pid: Option<u32>) -> Value {
    object["uid"] = uid.into();
    object["user"] = user_name(uid).into();
    object["pid"] = pid.into();
    object["program"] = pid.and_then(program_name).into();
    object
}
