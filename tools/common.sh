# shellcheck shell=bash
# What the scripts in tools/ share.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
target=$(realpath -m "${CARGO_TARGET_DIR:-$root/target}" 2>/dev/null || echo "${CARGO_TARGET_DIR:-$root/target}")
# What a log says when a compiler did not fail by its own fault.
exhausted='killed|terminated|SIGKILL|out of memory|cannot allocate|memory exhausted|allocation .* failed|no space left'
export root target exhausted

# The memory that a build may take: what is free, within the limits of the container and of `ulimit -v`.
free_megabytes() {
  local limit least=1000000
  for limit in "$(awk '/^MemAvailable:/ { print $2 }' /proc/meminfo 2>/dev/null)" "$(ulimit -v)" \
    "$(awk '/^[0-9]/ { printf "%.0f", $1 / 1024; exit }' /sys/fs/cgroup/memory.max 2>/dev/null)" \
    "$(awk '{ printf "%.0f", $1 / 1024 }' /sys/fs/cgroup/memory/memory.limit_in_bytes 2>/dev/null)"; do
    if [[ $limit =~ ^[0-9]+$ ]] && ((limit / 1024 < least)); then least=$((limit / 1024)); fi
  done
  echo "$least"
}

# How many compilers may run at once, if each takes so many megabytes.
jobs_within() {
  local cores=${CARGO_BUILD_JOBS:-$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)} fit=$(($(free_megabytes) / $1))
  echo $((fit < 1 ? 1 : fit < cores ? fit : cores))
}
