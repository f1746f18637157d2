#!/usr/bin/env bash
# Times a newcomer's waits, for what is committed and for another commit, one after the other.
#
#   cold_build.sh COMMIT [verdict] [page] [test]      by default, all three
#
# `page` is `cargo book serve` up to its first page, and then five edits of a chapter's prose.
# Each stage starts from a fresh clone, with no mdBook and no caches, but with its crates downloaded.
set -euo pipefail
project=$(cd "$(dirname "$0")/../.." && pwd)
other=${1:?name the commit to compare with} && shift
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset CARGO_TARGET_DIR
PORT=${PORT:-3917}

# An mdBook that does not run hides any that is installed.
mkdir "$work/bin" && ln -s "$(type -P false)" "$work/bin/mdbook"
export PATH=$work/bin:$PATH

# timed NAME COMMAND...
timed() {
  local start=$EPOCHREALTIME
  "${@:2}" >>"$work/log" 2>&1 || { tail -n 30 "$work/log" >&2; exit 1; }
  echo "$1 $commit $start $EPOCHREALTIME" >>"$work/times"
}
shows() {
  until [[ $(curl -s "http://127.0.0.1:$PORT/peterson.html") == *"$1"* ]]; do kill -0 "$server" || return; sleep "$2"; done
}
first_verdict() {
  cargo book exercise start two_bits &&
    cp code/exercises/two_bits/solution.rs answers/two_bits.rs &&
    cargo book exercise check two_bits
}

stage_verdict() { timed verdict first_verdict; }
stage_test() { timed test cargo test; }
stage_page() {
  set -m; cargo book serve --port "$PORT" >>"$work/log" 2>&1 & server=$!; set +m
  timed page shows "Dekker" 0.5
  for edit in 1 2 3 4 5; do
    sleep 3
    printf '\nEdit number %s.\n' $edit >>book/peterson.md
    timed edit shows "Edit number $edit" 0.1
  done
  kill -- -$server && wait $server || true
}

for stage in ${*:-verdict page test}; do
  for commit in "$other" HEAD; do
    rm -rf "$work/clone" && git clone --quiet "$project" "$work/clone" && cd "$work/clone"
    git checkout --quiet --detach "$(git -C "$project" rev-parse "$commit")"
    cargo fetch --quiet --locked
    MUTEX_BOOK_CACHE=$PWD/target/cache "stage_$stage"
    cd "$work"
  done
done

awk -v other="$other" '{ total[$1, $2] += $4 - $3; count[$1, $2]++; stages[$1] }
  END { printf "%-8s %10s %10s %6s\n", "wait", other, "HEAD", "ratio"
        for (stage in stages) {
          before = total[stage, other] / count[stage, other]; now = total[stage, "HEAD"] / count[stage, "HEAD"]
          printf "%-8s %8.1f s %8.1f s %6.2f\n", stage, before, now, now / before } }' "$work/times"
