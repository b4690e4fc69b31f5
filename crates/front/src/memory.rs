//! The memory that this process may still take.

use std::fs;
use std::path::Path;

/// Where each version of control groups is mounted, and its names for the limit, the use, and the
/// cached files among that, which can be dropped.
const GROUPS: [(&str, &str, &str, [&str; 2]); 2] = [
    ("sys/fs/cgroup", "memory.max", "memory.current", ["inactive_file ", "active_file "]),
    (
        "sys/fs/cgroup/memory",
        "memory.limit_in_bytes",
        "memory.usage_in_bytes",
        ["total_inactive_file ", "total_active_file "],
    ),
];

/// What Linux says is available, within what is left of the limit of every control group that the
/// process is in. Elsewhere it is a modest guess.
#[must_use]
pub fn free_memory() -> u64 {
    free_memory_under(Path::new("/"))
}

fn free_memory_under(root: &Path) -> u64 {
    let mut free =
        number_in(&root.join("proc/meminfo"), "MemAvailable:").map_or(4 << 30, |kib| kib << 10);
    let memberships: String = fs::read_to_string(root.join("proc/self/cgroup")).unwrap_or_default();
    // A line is `ID:CONTROLLERS:PATH`, without controllers in version 2.
    let ours = memberships.lines().filter_map(|line| line.split_once(':')?.1.split_once(':'));
    let ours = ours.filter(|(controllers, _)| {
        controllers.split(',').any(|name| name.is_empty() || name == "memory")
    });
    // A container may see only its own group, as the root.
    for path in ours.map(|(_, path)| path.trim_start_matches('/')).chain([""]) {
        for (group, (mount, limit, used, cached)) in
            Path::new(path).ancestors().flat_map(|group| GROUPS.map(|it| (group, it)))
        {
            let number = |file, label| number_in(&root.join(mount).join(group).join(file), label);
            let cached: u64 =
                cached.into_iter().filter_map(|label| number("memory.stat", label)).sum();
            let used = number(used, "").unwrap_or(0).saturating_sub(cached);
            free = number(limit, "").map_or(free, |limit| free.min(limit.saturating_sub(used)));
        }
    }
    free
}

/// The number after `label`, on the first line of a file that starts so.
fn number_in(path: &Path, label: &str) -> Option<u64> {
    let text = fs::read_to_string(path).ok()?;
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn free_with(files: &[(&str, &str)]) -> u64 {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in
            [("proc/meminfo", "MemTotal: 99 kB\nMemAvailable: 10 kB\n")].iter().chain(files)
        {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        free_memory_under(root.path())
    }

    #[test]
    fn a_limit_on_any_enclosing_group_counts_less_what_is_in_use() {
        assert_eq!(free_with(&[]), 10_240);
        assert_eq!(free_with(&[("sys/fs/cgroup/memory.max", "9000\n")]), 9_000);
        let nested = [
            ("proc/self/cgroup", "0::/jobs/7/step\n"),
            ("sys/fs/cgroup/jobs/7/step/memory.max", "max\n"),
            ("sys/fs/cgroup/jobs/7/memory.max", "5000\n"),
            ("sys/fs/cgroup/jobs/7/memory.current", "4000\n"),
            ("sys/fs/cgroup/jobs/7/memory.stat", "anon 3700\ninactive_file 200\nactive_file 100\n"),
        ];
        assert_eq!(free_with(&nested), 1_300);
        let old = [
            ("proc/self/cgroup", "5:cpu:/other\n4:blkio,memory:/yarn/c1\n"),
            ("sys/fs/cgroup/memory/yarn/c1/memory.limit_in_bytes", "3000\n"),
            ("sys/fs/cgroup/memory/yarn/c1/memory.usage_in_bytes", "3500\n"),
        ];
        assert_eq!(free_with(&old), 0);
    }
}
