#!/usr/bin/env bash
# Times a newcomer's first verdict and first page, for what is committed and for another commit.
#
#   cold_build.sh COMMIT [verdict]      with `verdict`, the page is left out
#
# Each starts from a fresh clone, with no mdBook and no caches, but with its crates downloaded.
# On a busy machine only the processor times mean anything.
set -euo pipefail
project=$(cd "$(dirname "$0")/../.." && pwd)
other=${1:?name the commit to compare with} last=${2:-page}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset CARGO_TARGET_DIR
TIMEFORMAT='%R %U %S'

# An mdBook that does not run hides any that is installed.
mkdir "$work/bin" && ln -s "$(type -P false)" "$work/bin/mdbook"
export PATH=$work/bin:$PATH

verdict() {
  cargo book exercise start two_bits &&
    cp code/exercises/two_bits/solution.rs answers/two_bits.rs &&
    cargo book exercise check two_bits
}
page() { cargo book build; }

commits=("$other" HEAD)
for side in 0 1; do
  git clone --quiet "$project" "$work/$side" && cd "$work/$side"
  git checkout --quiet --detach "$(git -C "$project" rev-parse "${commits[side]}")"
  cargo fetch --quiet --locked
done

# A machine's speed drifts, so the times that are compared are taken one after the other.
for stage in verdict page; do
  for side in 0 1; do
    cd "$work/$side" && export MUTEX_BOOK_CACHE=$PWD/target/cache
    { printf '%s %s ' "${commits[side]}" $stage; time $stage >"$work/log" 2>&1; } >>"$work/times" 2>&1 ||
      { tail -n 30 "$work/log" >&2; exit 1; }
  done
  [ $stage != "$last" ] || break
done

# A page's time includes the verdict's, which came before it.
awk 'BEGIN { printf "%-10s %-14s %8s %6s %11s %6s\n", "commit", "first", "wall", "ratio", "processor", "ratio" }
  { wall = waited[$1] += $3; cpu = worked[$1] += $4 + $5 }
  !($2 in walls) { walls[$2] = wall; cpus[$2] = cpu }
  { printf "%-10s %-14s %6.0f s %6.2f %9.0f s %6.2f\n", $1, $2, wall, wall / walls[$2], cpu, cpu / cpus[$2] }' "$work/times"
