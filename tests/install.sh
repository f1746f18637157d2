#!/usr/bin/env bash
# Installs the command from git and from its packages, deletes the sources, and uses it as a teacher
# and a student would. It tests what is committed. It needs an mdBook, so run `cargo book build` first.
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'kill $(jobs -p) 2>/dev/null || true; rm -rf "$work"' EXIT
export PATH="$project/target/tools/bin:$PATH" MUTEX_BOOK_CACHE="$work/cache"
# One build folder for all the copies spares compiling their dependencies again.
export CARGO_TARGET_DIR="$work/target"
fail() { echo "install test: $*" >&2; exit 1; }
cd "$work"

echo "-- from git"
git clone --quiet "$project" checkout
cargo install --quiet --locked --debug --git "file://$work/checkout" --root from-git

echo "-- the lock crate as a git dependency"
cargo new --quiet --vcs none user
cargo add --quiet --manifest-path user/Cargo.toml --git "file://$work/checkout" mutex-locks
echo 'fn main() { assert_eq!(*mutex_locks::keeper::Mutex::new(7).lock(), 7) }' > user/src/main.rs
cargo run --quiet --manifest-path user/Cargo.toml

echo "-- from the packages"
(cd checkout && cargo package --quiet --workspace --no-verify --target-dir "$work/packaged")
mkdir unpacked
patches=()
for crate in packaged/package/*.crate; do
  tar -xzf "$crate" -C unpacked
  folder=$(basename "$crate" .crate)
  # The patches stand in for the registry, to which these would be published together.
  if [ "${folder%-*}" = mutex-book ]; then command=$folder
  else patches+=(--config "patch.crates-io.${folder%-*}.path='$work/unpacked/$folder'"); fi
done
cargo install --quiet --debug --path "unpacked/$command" --root from-packages "${patches[@]}"
rm -rf checkout unpacked packaged

for install in from-git from-packages; do
  echo "-- using the command $install"
  book="$work/$install/bin/mutex-book"
  "$book" new "$install course"
  "$book" new "$install course" 2>/dev/null && fail "new wrote into a full folder"
  "$book" check "$install course/code/locks/src/sleeping/handoff.rs" >/dev/null
  (
    cd "$install course"
    "$book" exercise start look_twice >/dev/null
    "$book" exercise check >/dev/null && fail "a starter passed"
    cp code/exercises/look_twice/solution.txt answers/look_twice.txt
    "$book" exercise check
    # The second build need not repeat the first one's checks.
    [ ! -d "$work/from-git course/target" ] || cp -r "$work/from-git course/target" .
    "$book" build
    grep -q 'class="verdict violated"' target/book/attempts.html || fail "the book has no verdicts"
  )
done

echo "-- serving, with live reload"
cd "$install course"
port=$(node -e 'const s = net.createServer().listen(0, "127.0.0.1", () => { console.log(String(s.address().port)); s.close() })')
set -m; "$book" serve --port "$port" >"$work/serve.log" 2>&1 & server=$!; set +m
trap 'kill -- -$server 2>/dev/null || true; rm -rf "$work"' EXIT
served() {
  for _ in $(seq 300); do
    node -e 'fetch(process.argv[1]).then((r) => r.text()).then((t) => process.exit(+!t.includes(process.argv[2])), () => process.exit(1))' \
      "http://127.0.0.1:$port/attempts.html" "$1" && return
    sleep 1
  done
  cat "$work/serve.log"; fail "the served page never had: $1"
}
served "Attempts that fail"
grep -q '?token=' "$work/serve.log" || fail "the server printed no token"
checked=$(ls -li target/checks | grep '\.json$' | grep -v formulas)
sleep 2
printf '\nA sentence added while serving.\n' >> book/attempts.md
served "A sentence added while serving."
[ "$checked" = "$(ls -li target/checks | grep '\.json$' | grep -v formulas)" ] || fail "unchanged locks were checked again"
kill -- -$server

echo "-- a course folder of the second edition, whose theme has no editor"
cp -r . "$work/second edition" && cd "$work/second edition"
rm -r book/theme book/generated && cp -r "$project/tests/fixtures/second_edition/course/." .
"$book" build
grep -q 'data-game="' target/book/bakery.html && ! grep -q data-game-file target/book/bakery.html || fail "its games would not load"
"$book" assign look_twice --out old.zip >/dev/null
unzip -l old.zip | grep read/generated/listings.js >/dev/null || fail "its hand-out has no editor"
cd "$work/$install course"

echo "-- a hand-out, worked elsewhere with only Rust, and graded"
"$book" assign attempts 4 --title "Week 1" --out "week 1.zip"
course=$PWD
mkdir "$work/student" && cd "$work/student" && unzip -q "$course/week 1.zip" && cd "week 1"
[ -z "$(find . -name 'solution*' -o -name wrong -o -name .git)" ] || fail "the hand-out has solutions"
for solution in "$course"/code/exercises/*/solution.*; do
  # Its longest line that the course has nowhere but in solutions and wrong answers.
  line=$(grep -rhI '' "$course/code" "$course/book" --exclude='solution.*' --exclude-dir=wrong |
    awk 'NR == FNR { known[$0]; next } !($0 in known) && length > length(best) { best = $0 } END { sub(/^ */, "", best); print best }' - "$solution")
  [ ${#line} -lt 40 ] || ! grep -rqF -- "$line" . || fail "the hand-out quotes $solution"
done
[ -f read/attempts.html ] && [ ! -e read/bakery.html ] || fail "the hand-out has the wrong chapters"
cp "$course/code/exercises/look_twice/solution.txt" answers/look_twice.txt
cargo book exercise check look_twice
set -m; PATH=${PATH#*:} cargo book serve --port "$port" >"$work/serve.log" 2>&1 & server=$!; set +m
served "data-exercise"
kill -- -$server
cargo check --quiet --tests --manifest-path answers/Cargo.toml 2>/dev/null || fail "an editor would not understand answers/"
cd "$course"
"$book" grade "$work/student" --assignment "week 1.zip"
grep -q '^"week 1",5,' grades/grades.csv || fail "the grade is wrong"
