//! What the operating system tells about memory, disk and cores.

use std::fs;
use std::path::Path;

/// The first word after `label` in a file such as `/proc/meminfo`.
fn entry(file: &str, label: &str) -> Option<String> {
    let text = fs::read_to_string(file).ok()?;
    let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
    rest.split_whitespace().next().map(str::to_owned)
}

fn number(file: &str, label: &str) -> Option<f64> {
    entry(file, label)?.parse().ok()
}

/// The most memory that this process has held, in bytes.
pub fn peak_memory() -> f64 {
    number("/proc/self/status", "VmHWM:").map_or(0.0, |kib| kib * 1024.0)
}

/// The memory that this host or its control group offers, in bytes.
pub fn memory_limit() -> f64 {
    let host = number("/proc/meminfo", "MemTotal:").map_or(f64::INFINITY, |kib| kib * 1024.0);
    let group = entry("/proc/self/cgroup", "0::").unwrap_or_default();
    let limits =
        Path::new(&group).ancestors().map(|group| format!("/sys/fs/cgroup{}/memory.max", group.display()));
    limits.filter_map(|file| number(&file, "")).fold(host, f64::min)
}

/// The cores that this process may run on, as the kernel lists them.
pub fn allowed_cores() -> String {
    entry("/proc/self/status", "Cpus_allowed_list:").unwrap_or_default()
}

/// The bytes that may still be written under `folder`.
pub fn free_space(folder: &Path) -> f64 {
    rustix::fs::statvfs(folder).map_or(f64::INFINITY, |disk| disk.f_bavail as f64 * disk.f_frsize as f64)
}

/// A number of bytes in the unit that suits it.
pub fn bytes_text(bytes: f64) -> String {
    match bytes {
        ..1e6 => format!("{:.0} kB", bytes / 1e3),
        ..1e9 => format!("{:.0} MB", bytes / 1e6),
        _ => format!("{:.1} GB", bytes / 1e9),
    }
}
