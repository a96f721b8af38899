//! A command's processes: their processor time, and ending them.

use std::fs;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process, kill_process_group};

struct Process {
    id: Pid,
    parent: Pid,
    /// Its own processor time, and that of the children that it has waited for.
    ticks: u64,
}

/// Kills the group of `leader`, and descendants that have left it, as `timeout` and `setsid` do.
pub fn kill_with_children(leader: Pid) {
    for member in [leader].into_iter().chain(family(leader).iter().map(|member| member.id)) {
        kill_group(member);
        let _ = kill_process(member, Signal::KILL);
    }
}

pub fn kill_group(leader: Pid) {
    // An error means that there is no such group any more.
    let _ = kill_process_group(leader, Signal::KILL);
}

/// User and system time of `leader` and its descendants. `None` where there is no Linux `/proc`.
pub fn processor_time(leader: Pid) -> Option<Duration> {
    let ticks = family(leader).iter().map(|member| member.ticks).reduce(u64::saturating_add)?;
    Some(Duration::from_millis(ticks.saturating_mul(1000) / rustix::param::clock_ticks_per_second().max(1)))
}

/// `leader` and its descendants. Empty where there is no Linux `/proc`.
fn family(leader: Pid) -> Vec<Process> {
    let mut others: Vec<Process> = fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(process).collect();
    let mut family: Vec<Process> = others.extract_if(.., |process| process.id == leader).collect();
    let mut next = 0;
    while let Some(parent) = family.get(next).map(|member| member.id) {
        family.extend(others.extract_if(.., |process| process.parent == parent));
        next += 1;
    }
    family
}

fn process(entry: fs::DirEntry) -> Option<Process> {
    let pid = |text: &str| Pid::from_raw(text.parse().ok()?);
    let id = pid(entry.file_name().to_str()?)?;
    let status = fs::read(entry.path().join("stat")).ok()?;
    let status = String::from_utf8_lossy(&status);
    // The fields follow the name, which is in parentheses and may hold anything.
    let fields: Vec<&str> = status.rsplit_once(") ")?.1.split(' ').collect();
    let ticks = fields.get(11..15)?.iter().filter_map(|field| field.parse::<u64>().ok()).sum();
    Some(Process { id, parent: pid(fields.get(1)?).unwrap_or(id), ticks })
}
