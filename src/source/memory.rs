//! How much memory a script needs, and how much there is.

use std::fs;
use std::io::{self, Read};
use std::path::Path;
use std::sync::LazyLock;

use rustix::process::{Resource, getrlimit};

use crate::limits::FILE_BYTES;

/// What `ulimit -v` allows.
static ADDRESS_SPACE: LazyLock<Option<u64>> = LazyLock::new(|| getrlimit(Resource::As).current);

/// An estimate of the memory that normalizing a script of `size` bytes takes.
pub fn working_memory(size: u64) -> u64 {
    size * 8 + 4096
}

/// Half of what the machine, the control group (as in a container or a Slurm job) and `ulimit -v` allow.
pub fn default_memory() -> u64 {
    const UNKNOWN_MACHINE: u64 = 8 << 30;
    let machine = number_in("/proc/meminfo".as_ref()).map_or(UNKNOWN_MACHINE, |kilobytes| kilobytes << 10);
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let group = groups.lines().find_map(|line| line.strip_prefix("0::/")).unwrap_or_default();
    let group = Path::new("/sys/fs/cgroup").join(group);
    let limits = group.ancestors().filter_map(|group| number_in(&group.join("memory.max")));
    limits.chain(*ADDRESS_SPACE).fold(machine, u64::min) / 2
}

fn number_in(path: &Path) -> Option<u64> {
    fs::read_to_string(path).ok()?.split_whitespace().find_map(|word| word.parse().ok())
}

/// Refuses a script that is over the limit, or that would end the process by a failed allocation.
pub fn check_size(size: u64) -> io::Result<()> {
    // Above the most that large scripts were measured to take.
    const MEMORY_PER_BYTE: u64 = 7;
    if size > FILE_BYTES {
        let message = format!("the script is larger than the limit of {} GiB", FILE_BYTES >> 30);
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
    }
    match *ADDRESS_SPACE {
        Some(space) if size > space / MEMORY_PER_BYTE => {
            let message = format!("the script is too large for the memory limit of {} MiB (ulimit -v)", space >> 20);
            Err(io::Error::new(io::ErrorKind::OutOfMemory, message))
        }
        _ => Ok(()),
    }
}

/// An empty buffer for a script of `size` bytes.
pub fn reserve(size: u64) -> io::Result<Vec<u8>> {
    check_size(size)?;
    let mut buffer = Vec::new();
    buffer.try_reserve_exact(size as usize + 1)?;
    Ok(buffer)
}

/// Reads all of `input`, which is expected to hold `size` bytes but is not trusted to.
pub fn read_bounded(mut input: impl Read, size: u64) -> io::Result<Vec<u8>> {
    let mut bytes = reserve(size)?;
    // Asking for one byte more finds the end without growing the buffer.
    let mut step = size + 1;
    while input.by_ref().take(step).read_to_end(&mut bytes)? as u64 == step {
        check_size(bytes.len() as u64)?;
        step = 1 << 20;
        bytes.try_reserve(step as usize)?;
    }
    Ok(bytes)
}
